// Adds and removes the lines of a requirements file. Every other character stays.
import { parseRequirementsText } from '../../requirements/parse.ts';
import type { Requirement } from '../../standards/requirement.ts';
import { lineEndOf, terminated } from '../../support/text-file.ts';
import { type Addition, isSameSlot, mergedText, withReason } from './requirement-edit.ts';

/** Each with its line end. */
const physicalLines = (text: string): string[] => text.match(/[^\r\n]*(?:\r\n|\n|\r)|[^\r\n]+/g) ?? [];

const COMMENT = /(?:^|\s+)#.*/;

/** The indexes of the physical lines that the entry on this line takes up. */
function spanAt(lines: string[], line: number): number[] {
  const codeOf = (index: number): string => lines[index]?.replace(COMMENT, '').trim() ?? '';
  const span = [line - 1];
  for (let at = line - 1; codeOf(at).endsWith('\\') && codeOf(at + 1); at++) span.push(at + 1);
  return span;
}

export function requirementsInFile(text: string): { requirement: Requirement; line: number }[] {
  return parseRequirementsText(text, '').entries.flatMap((entry) =>
    entry.kind === 'requirement' ? [{ requirement: entry.requirement, line: entry.origin.line }] : [],
  );
}

function appended(text: string, { text: added, why }: Addition): string {
  const lineEnd = lineEndOf(text);
  // Straight after a comment the line would be taken for its subject, and after a backslash for a continuation.
  const standsApart = /^\s*#|\\\s*$/.test(physicalLines(text).at(-1) ?? '');
  return terminated(text) + (standsApart ? lineEnd : '') + added + withReason('', why) + lineEnd;
}

export function addToFile(text: string, addition: Addition): string {
  const old = requirementsInFile(text).find(({ requirement }) => isSameSlot(requirement, addition));
  if (!old) return appended(text, addition);
  const lines = physicalLines(text);
  const span = spanAt(lines, old.line).map((index) => lines[index] ?? '');
  const [, last = '', lineEnd = ''] = /^([^\r\n]*)(.*)$/s.exec(span.at(-1) ?? '') ?? [];
  const merged = mergedText(old.requirement, addition);
  const comments = (merged ? span : [last]).map((line) => COMMENT.exec(line)?.[0] ?? '').join('');
  const code = merged
    ? (/^\s*/.exec(span[0] ?? '')?.[0] ?? '') + merged
    : span.slice(0, -1).join('') + last.replace(COMMENT, '');
  lines.splice(old.line - 1, span.length, code + withReason(comments, addition.why) + lineEnd);
  return lines.join('');
}

/** Takes out the entries that start on these lines, with the comments beside them. */
export function removeFromFile(text: string, starts: number[]): string {
  const lines = physicalLines(text);
  const gone = new Set(starts.flatMap((line) => spanAt(lines, line)));
  return lines.filter((_, index) => !gone.has(index)).join('');
}
