import type { Outdated, OutdatedPackage } from '../../features/outdated/outdated.ts';
import { type Diagnostic, note, type Site, where } from '../../support/diagnostics.ts';
import { runJson, siteJson } from './json.ts';
import { code, markdownSection } from './markdown.ts';
import { printReport, type ReportOptions } from './print.ts';
import type { RunReport } from './run-report.ts';
import { type Colors, colorsFor, print, safe } from './terminal.ts';
import { venvHeading } from './text.ts';

const HEADINGS = ['Package', 'Locked', 'Fits', 'Newest', 'Held back by'];

const lineWithComment = (site: Site): string =>
  [
    site.venv && `${site.venv}:`,
    where(site),
    site.text,
    site.comment && !site.text?.includes(site.comment) && ` # ${site.comment.replaceAll('\n', ' ')}`,
  ]
    .filter(Boolean)
    .join(' ');

const reasonsOf = ({ heldBy: { sites, details } }: OutdatedPackage): string[] => [
  ...sites.map(lineWithComment),
  ...details,
];

const versionCells = ({ name, locked, fits = 'dropped', newest }: OutdatedPackage): string[] => [
  name,
  locked,
  fits,
  newest,
];

function textTable(packages: OutdatedPackage[], colors: Colors): string[] {
  // A second reason gets a line of its own, under the first.
  const body = packages.flatMap((each) => {
    const [first = '', ...others] = reasonsOf(each);
    return [[...versionCells(each), first], ...others.map((reason) => ['', '', '', '', reason])];
  });
  const rows = [HEADINGS, ...body.map((cells) => cells.map(safe))];
  const widths = HEADINGS.map((_, at) => rows.reduce((widest, cells) => Math.max(widest, cells[at]?.length ?? 0), 0));
  const lines = rows.map((cells) => `  ${cells.map((cell, at) => cell.padEnd(widths[at] ?? 0)).join('  ')}`.trimEnd());
  return lines.map((line, at) => (at === 0 ? colors.dim(line) : line));
}

const markdownCells = (each: OutdatedPackage): string[] => [
  ...versionCells(each).map(code),
  reasonsOf(each).map(code).join('<br>'),
];

function asNote({ venv, name, locked, fits, newest, heldBy }: OutdatedPackage): Diagnostic {
  const verdict = fits ? `${fits} fits` : 'an upgrade would drop it';
  return note('outdated', `\`${name}\` is locked at ${locked}; ${verdict}, and the newest is ${newest}`, {
    venv,
    package: name,
    ...heldBy,
  });
}

const packageJson = ({ venv, name, locked, fits, newest, heldBy }: OutdatedPackage): object => ({
  venv,
  package: name,
  locked,
  fits,
  newest,
  held_back_by: { sites: heldBy.sites.map(siteJson), details: heldBy.details },
});

export function printOutdated(report: RunReport & Partial<Outdated>, options: ReportOptions): void {
  const { packages = [], venvs, summaries, diagnostics } = report;
  const { format, quiet } = options;
  if (format === 'json') {
    print('stdout', [runJson(report, { packages: packages.map(packageJson) })]);
  } else if (format === 'github') {
    printReport({ ...report, diagnostics: [...packages.map(asNote), ...diagnostics] }, options);
  } else {
    printReport({ ...report, venvs: [] }, options);
    const colors = colorsFor('stdout');
    const sections = venvs.flatMap(({ name, status }) => {
      const own = packages.filter(({ venv }) => venv === name);
      if (quiet && status !== 'failed') return [];
      const summary = summaries?.get(name);
      if (format === 'markdown') return ['', ...markdownSection(name, summary, HEADINGS, own.map(markdownCells))];
      return [venvHeading(name, summary, colors), ...(own.length > 0 ? textTable(own, colors) : [])];
    });
    print('stdout', sections);
  }
}
