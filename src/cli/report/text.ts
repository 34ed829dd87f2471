import type { VenvOutcome } from '../../model/outcome.ts';
import type { FoldedChange } from './fold-cells.ts';
import { nameOf, noteOn, type RunReport, summaryOf, versionsOf } from './run-report.ts';
import { type Colors, safe } from './terminal.ts';

function changeLine(change: FoldedChange, colors: Colors): string {
  const paint = {
    added: colors.green,
    removed: colors.red,
    upgraded: colors.cyan,
    downgraded: colors.yellow,
    changed: colors.cyan,
  };
  const remarks = safe(noteOn(change));
  const verb = paint[change.change](change.change.padEnd(10));
  return `  ${verb} ${safe([nameOf(change), versionsOf(change)].filter(Boolean).join(' '))}${remarks && colors.dim(` (${remarks})`)}`;
}

/** GitHub's runner would take a line that starts with `::` for a command. */
export const venvHeading = (name: string, summary: string | undefined, colors: Colors): string =>
  `${colors.bold(safe(name).replace(/^\s*::/, ':\\:'))}: ${summary}`;

export function venvLines(venv: VenvOutcome, report: RunReport, colors: Colors): string[] {
  const verb = report.wrote ? 'wrote     ' : 'would write';
  return [
    venvHeading(venv.name, summaryOf(venv, report), colors),
    ...venv.changes.map((change) => changeLine(change, colors)),
    ...(report.command === 'check' ? [] : venv.edits.map(({ label }) => `  ${colors.dim(verb)} ${safe(label)}`)),
  ];
}

export function diffLines(diff: string | undefined, colors: Colors): string[] {
  return (diff?.trimEnd().split('\n') ?? []).map((line) => {
    const paint = line.startsWith('+') ? colors.green : line.startsWith('-') ? colors.red : String;
    return paint(safe(line));
  });
}
