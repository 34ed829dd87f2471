// Users' text goes only into code spans and fences, where it cannot become markup, a link or a mention.
import type { VenvOutcome } from '../../model/outcome.ts';
import { diagnosticLines } from './diagnostic-text.ts';
import { nameOf, noteOn, type RunReport, summaryOf } from './run-report.ts';
import { PLAIN, safe } from './terminal.ts';
import { diffLines } from './text.ts';

function ticksFor(text: string, least: number): string {
  return '`'.repeat((text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length + 1), least));
}

export function code(text: string | undefined): string {
  if (!text) return '';
  const ticks = ticksFor(text, 1);
  const padding = ticks.length > 1 ? ' ' : '';
  return ticks + padding + safe(text) + padding + ticks;
}

function fenced(lines: string[], language: string): string[] {
  const fence = ticksFor(lines.join('\n'), 3);
  return lines.length > 0 ? [fence + language, ...lines, fence, ''] : [];
}

const row = (cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;

/** A venv's heading, and its table if that has rows. */
export function markdownSection(name: string, summary: string | undefined, headings: string[], rows: string[][]) {
  const table = [headings, headings.map(() => '---'), ...rows].map(row);
  return [`### ${code(name)}: ${summary}`, ...(rows.length > 0 ? ['', ...table] : [])];
}

function venvSection(venv: VenvOutcome, report: RunReport): string[] {
  const rows = venv.changes.map((change) => [
    code(nameOf(change)),
    change.change,
    code(change.from),
    code(change.to),
    noteOn(change, code),
  ]);
  const section = markdownSection(
    venv.name,
    summaryOf(venv, report),
    ['Package', 'Change', 'From', 'To', 'Note'],
    rows,
  );
  const files = venv.edits.map(({ label }) => `- ${code(label)}`);
  return [...section, '', ...(files.length > 0 ? [...files, ''] : [])];
}

export function markdownLines(report: RunReport): string[] {
  return [
    `## \`reqs ${report.command}\` ${report.exitCode === 0 ? 'passed' : 'failed'}`,
    '',
    ...report.venvs.flatMap((venv) => venvSection(venv, report)),
    ...report.diagnostics.flatMap((diagnostic) => fenced(diagnosticLines(diagnostic, PLAIN), 'text')),
    ...fenced(diffLines(report.diff, PLAIN), 'diff'),
  ].slice(0, -1);
}
