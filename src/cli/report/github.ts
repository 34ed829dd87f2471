// GitHub Actions' workflow commands.
import { resolve } from 'node:path';
import { isRemote } from '../../requirements/locations.ts';
import type { Diagnostic, Site } from '../../support/diagnostics.ts';
import { realPath } from '../../support/files.ts';
import { relativePosix } from '../../support/paths.ts';
import { diagnosticLines } from './diagnostic-text.ts';
import type { RunReport } from './run-report.ts';
import { PLAIN, safe } from './terminal.ts';
import { diffLines, venvLines } from './text.ts';

const escapeData = (lines: string[]): string => lines.join('\n').replaceAll('%', '%25').replaceAll('\n', '%0A');

const escapeProperty = (text: string): string =>
  escapeData([safe(text)])
    .replaceAll(':', '%3A')
    .replaceAll(',', '%2C');

function annotations(diagnostic: Diagnostic, base: string): string[] {
  const { severity, code, sites } = diagnostic;
  // GitHub wants paths from the repository's root, which may be above the project.
  const root = realPath(process.env.GITHUB_WORKSPACE || process.cwd());
  const place = ({ file, line = 1, column }: Site): string =>
    `file=${escapeProperty(relativePosix(root, resolve(base, file)))},line=${line},${column ? `col=${column},` : ''}`;
  const places = sites.filter(({ file }) => !isRemote(file)).map(place);
  const message = escapeData(diagnosticLines(diagnostic, PLAIN)).replace(`${severity}: `, '');
  const level = severity === 'note' ? 'notice' : severity;
  return (places.length > 0 ? places : ['']).map((each) => `::${level} ${each}title=reqs ${code}::${message}`);
}

export function githubLines(report: RunReport): string[] {
  const summary = [...report.venvs.flatMap((venv) => venvLines(venv, report, PLAIN)), ...diffLines(report.diff, PLAIN)];
  const isEventful = report.venvs.some(({ edits }) => edits.length > 0);
  return [
    ...report.diagnostics.flatMap((diagnostic) => annotations(diagnostic, report.base)),
    ...(isEventful ? [`::notice title=reqs ${report.command}::${escapeData(summary)}`] : summary),
  ];
}
