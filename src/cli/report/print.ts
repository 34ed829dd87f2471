import { type Diagnostic, isError } from '../../support/diagnostics.ts';
import { diagnosticLines } from './diagnostic-text.ts';
import { foldDiagnostics, foldOutcomes } from './fold-cells.ts';
import { githubLines } from './github.ts';
import { runJson } from './json.ts';
import { markdownLines } from './markdown.ts';
import type { Format, RunReport } from './run-report.ts';
import type { Stream } from './streams.ts';
import { colorsFor, print } from './terminal.ts';
import { diffLines, outcomeLines } from './text.ts';

export interface ReportOptions {
  format: Format;
  quiet?: boolean;
  verbose?: boolean;
  hideUnresolvables?: boolean;
  hideFixed?: boolean;
  hideResolvableShared?: boolean;
}

export function printDiagnostics(diagnostics: Diagnostic[], stream: Stream = 'stderr'): void {
  const colors = colorsFor(stream);
  print(
    stream,
    diagnostics.flatMap((diagnostic) => diagnosticLines(diagnostic, colors)),
  );
}

/** The report as people see it: without what the flags hide, and with cells that say the same folded. */
function withoutHidden(report: RunReport, options: ReportOptions): RunReport {
  const isHidden = ({ code }: Diagnostic): boolean =>
    Boolean(
      (options.hideUnresolvables && code === 'conflict') || (options.hideResolvableShared && code === 'shared-target'),
    );
  const shown = {
    ...report,
    diagnostics: report.diagnostics.filter((each) => !isHidden(each) && (!options.quiet || isError(each))),
    venvs: report.venvs.map((venv) => ({
      ...venv,
      changes: venv.changes.filter(({ reason }) => !options.hideFixed || reason !== 'aligned'),
    })),
  };
  return withCellsFolded(shown, options);
}

function withCellsFolded(report: RunReport, { format }: ReportOptions): RunReport {
  const { workspace, venvs, diagnostics } = report;
  if (!workspace?.venvs.some(({ cell }) => cell)) return report;
  return {
    ...report,
    // `summaries` is keyed by cell, so those sections cannot be merged.
    venvs: report.summaries ? venvs : foldOutcomes(workspace, venvs),
    diagnostics: foldDiagnostics(workspace, diagnostics, format === 'github'),
  };
}

export function printReport(whole: RunReport, options: ReportOptions): void {
  const report = options.format === 'json' ? whole : withoutHidden(whole, options);
  if (options.format === 'json') print('stdout', [runJson(report)]);
  else if (options.format === 'github') print('stdout', githubLines(report));
  else if (options.format === 'markdown') print('stdout', markdownLines(report));
  else {
    // Diagnostics are the result of `check` and `audit`, so they go to stdout.
    const isCheck = report.command === 'check' || report.command === 'audit';
    printDiagnostics(report.diagnostics, isCheck && report.venvs.length > 0 ? 'stdout' : 'stderr');
    const colors = colorsFor('stdout');
    const venvs = report.venvs.filter(({ status }) => !options.quiet || status === 'failed');
    print('stdout', [
      ...diffLines(report.diff, colors),
      ...outcomeLines({ ...report, venvs }, colors, options.verbose),
    ]);
  }
}
