import type { Change, VenvOutcome } from '../../model/outcome.ts';
import type { FoldedChange } from './fold-cells.ts';
import { nameOf, noteOn, type RunReport, summaryOf, versionsOf } from './run-report.ts';
import { changeCounts, isAlwaysListed, isLong } from './summed-up.ts';
import { type Colors, safe } from './terminal.ts';

const CHANGE_COLORS = {
  added: 'green',
  removed: 'red',
  upgraded: 'cyan',
  downgraded: 'yellow',
  changed: 'cyan',
} as const;

const verbOf = (kind: Change['change'], colors: Colors): string => colors[CHANGE_COLORS[kind]](kind.padEnd(10));

function changeLine(change: FoldedChange, colors: Colors): string {
  const remarks = safe(noteOn(change));
  const what = safe([nameOf(change), versionsOf(change)].filter(Boolean).join(' '));
  return `  ${verbOf(change.change, colors)} ${what}${remarks && colors.dim(` (${remarks})`)}`;
}

/** GitHub's runner would take a line that starts with `::` for a command. */
export const headingText = (text: string, colors: Colors): string => colors.bold(safe(text).replace(/^\s*::/, ':\\:'));

export const venvHeading = (name: string, summary: string | undefined, colors: Colors): string =>
  `${headingText(name, colors)}: ${summary}`;

export function venvLines(venv: VenvOutcome, report: RunReport, colors: Colors): string[] {
  const verb = report.wrote ? 'wrote     ' : 'would write';
  return [
    venvHeading(venv.name, summaryOf(venv, report), colors),
    ...venv.changes.map((change) => changeLine(change, colors)),
    ...(report.command === 'check' ? [] : venv.edits.map(({ label }) => `  ${colors.dim(verb)} ${safe(label)}`)),
  ];
}

function summedUpLines(venv: VenvOutcome, report: RunReport, colors: Colors): string[] {
  return [
    venvHeading(venv.name, summaryOf(venv, report), colors),
    ...venv.changes.filter(isAlwaysListed).map((change) => changeLine(change, colors)),
    ...changeCounts(venv).map(([kind, count]) => `  ${verbOf(kind, colors)} ${count}`),
  ];
}

export function outcomeLines(report: RunReport, colors: Colors, verbose = false): string[] {
  if (verbose || !isLong(report)) return report.venvs.flatMap((venv) => venvLines(venv, report, colors));
  return [
    ...report.venvs.flatMap((venv) => summedUpLines(venv, report, colors)),
    colors.dim('a report this long is summed up; with `--verbose` it lists every package and file'),
  ];
}

export function diffLines(diff: string | undefined, colors: Colors): string[] {
  return (diff?.trimEnd().split('\n') ?? []).map((line) => {
    const paint = line.startsWith('+') ? colors.green : line.startsWith('-') ? colors.red : String;
    return paint(safe(line));
  });
}
