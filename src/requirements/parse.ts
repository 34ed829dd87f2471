import { ParseError } from '../standards/cursor.ts';
import type { Requirement } from '../standards/requirement.ts';
import { type Diagnostic, error, type Site, warning } from '../support/diagnostics.ts';
import { MAX_ENTRIES, MAX_PROBLEMS_IN_FILE } from '../support/limits.ts';
import { decodeRequirements } from './decode.ts';
import { parseEntries } from './line-entries.ts';
import { joinComments, type LogicalLine, splitLogicalLines } from './logical-lines.ts';
import type { OptionName } from './options.ts';

export type Origin = Site & { line: number; text: string };

export interface RequirementEntry {
  kind: 'requirement';
  requirement: Requirement;
  editable: boolean;
  hashes: string[];
  /** The `# via` note that a tool wrote after it. */
  via?: string;
  origin: Origin;
}

export interface IncludeEntry {
  kind: 'include';
  flag: '-r' | '-c';
  written: string;
  origin: Origin;
}

export interface OptionEntry {
  kind: 'option';
  name: OptionName;
  value: string;
  origin: Origin;
}

export type Entry = RequirementEntry | IncludeEntry | OptionEntry;

export interface ParsedFile {
  entries: Entry[];
  diagnostics: Diagnostic[];
  /** It has `# via` notes, so a tool wrote it. */
  isCompiled: boolean;
}

export const MERGE_MARKER = /^(?:<{7}|={7}|>{7}|\|{7})/;

function rejectForeignText(text: string, guessedEncoding: boolean): void {
  if (MERGE_MARKER.test(text)) throw new ParseError('a git conflict marker', 0, 'finish the merge in this file');
  const foreign = guessedEncoding ? text.search(/[^ -~]/) : -1;
  if (foreign >= 0) {
    const hint = 'save the file as UTF-8, or name its encoding in a first line such as `# coding: cp1252`';
    throw new ParseError('the file is not UTF-8, so this character is ambiguous', foreign, hint);
  }
}

function parseLine({ text, inline, via }: LogicalLine, origin: Origin, guessed: boolean, file: ParsedFile): void {
  try {
    rejectForeignText(text, guessed);
    const { entries, warnings } = parseEntries(origin, via);
    for (const entry of entries) file.entries.push(entry);
    for (const each of warnings) file.diagnostics.push(each);
  } catch (cause) {
    if (!(cause instanceof ParseError)) throw cause;
    const site = { ...origin, comment: undefined, column: cause.offset + 1 };
    file.diagnostics.push(error('malformed-line', cause.message, { sites: [site], hints: [cause.hint] }));
  }
  if (inline?.endsWith('\\')) {
    const message = 'this comment ends in a backslash: pip would drop the next line, which is kept here';
    file.diagnostics.push(warning('ambiguous-line', message, { sites: [origin], hints: ['remove the backslash'] }));
  }
}

export const isPinsFile = (path: string): boolean => /(?:^|[/\\])pins[^/\\]*\.in$/.test(path);

export const tooManyEntries = (subject: string, label: string): Diagnostic =>
  error('limit-exceeded', `${subject} more than ${MAX_ENTRIES} requirements, includes and options`, {
    sites: [{ file: label }],
    hints: ['remove some, or split the project'],
  });

export function parseRequirementsText(text: string, label: string, guessedEncoding = false): ParsedFile {
  const { lines, preamble } = splitLogicalLines(text, MAX_ENTRIES);
  const refusal = (): ParsedFile => ({
    entries: [],
    diagnostics: [tooManyEntries(`\`${label}\` has`, label)],
    isCompiled: false,
  });
  if (lines.length > MAX_ENTRIES) return refusal();
  // A pins file is about one problem, so a comment at its top may speak for all its lines.
  const speaksForAll = isPinsFile(label) && lines.slice(1).every(({ above }) => !above);
  const topic = speaksForAll
    ? [...preamble, lines[0]?.above].findLast((block) => block && !/licen[sc]e|copyright/i.test(block))
    : undefined;
  const file: ParsedFile = { entries: [], diagnostics: [], isCompiled: lines.some(({ via }) => via) };
  for (const line of lines) {
    if (file.diagnostics.length >= MAX_PROBLEMS_IN_FILE) {
      const context = {
        sites: [{ file: label, line: line.line }],
        hints: ['mend those first; is it a requirements file?'],
      };
      file.diagnostics.push(error('limit-exceeded', `reading stopped after ${MAX_PROBLEMS_IN_FILE} problems`, context));
      break;
    }
    const comment = joinComments(line.above, line.inline) ?? topic;
    parseLine(line, { file: label, line: line.line, text: line.text, comment }, guessedEncoding, file);
    if (file.entries.length > MAX_ENTRIES) return refusal();
  }
  return file;
}

export function parseRequirementsFile(bytes: Buffer, label: string): ParsedFile {
  const { text, guessed } = decodeRequirements(bytes, label);
  return parseRequirementsText(text, label, guessed);
}
