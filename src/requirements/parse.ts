// Parses a requirements file into entries. A malformed line gives a diagnostic, and the rest is still read.
import { ParseError, tryParse } from '../standards/cursor.ts';
import type { Requirement } from '../standards/requirement.ts';
import { uniqueBy } from '../support/collections.ts';
import { type Diagnostic, error, type Site, warning } from '../support/diagnostics.ts';
import { MAX_ENTRIES, MAX_PROBLEMS_IN_FILE } from '../support/limits.ts';
import { decodeRequirements } from './decode.ts';
import type { DirectUrl } from './locations.ts';
import { joinComments, type LogicalLine, splitLogicalLines } from './logical-lines.ts';
import { type OptionName, type OptionUse, splitOptions } from './options.ts';
import type { PackageIndex } from './package-index.ts';
import { parseLocated, parseRequirementLine } from './requirement-line.ts';

export type Origin = Site & { line: number; text: string };

export interface RequirementEntry {
  kind: 'requirement';
  requirement: Requirement;
  editable: boolean;
  hashes: string[];
  /** The `# via` note that a tool wrote after it. */
  via?: string;
  /** What `[tool.uv.sources]` gives it. */
  source?: DirectUrl;
  index?: PackageIndex;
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

interface ParsedLine {
  entries: Entry[];
  warnings: Diagnostic[];
}

/** Options that concern installing or building, and have no place in a lock. */
const IGNORED: OptionName[] = [
  'use-feature',
  'config-settings',
  'global-option',
  'require-hashes',
  'no-require-hashes',
];
/** Options whose values are names of packages or hosts, where a `#` can only be meant as a comment. */
const TAKES_NAMES: OptionName[] = ['no-binary', 'only-binary', 'all-releases', 'only-final', 'trusted-host'];
const HASH = /^(?:sha256:[0-9a-f]{64}|sha384:[0-9a-f]{96}|sha512:[0-9a-f]{128})$/i;

function reject({ offset }: OptionUse, message: string, hint: string): never {
  throw new ParseError(message, offset, hint);
}

function hashOf(option: OptionUse): string {
  if (option.name !== 'hash')
    reject(option, `\`--${option.name}\` cannot follow a requirement`, 'put it on a line of its own');
  if (!HASH.test(option.value)) {
    reject(option, 'malformed hash', 'write `--hash=sha256:` and 64 hex digits, and put any marker before the hashes');
  }
  return option.value.toLowerCase();
}

function parseEditable({ value, offset }: OptionUse, text: string): Requirement {
  try {
    return parseLocated(value);
  } catch (cause) {
    if (!(cause instanceof ParseError)) throw cause;
    throw new ParseError(cause.message, Math.max(offset, text.indexOf(value)) + cause.offset, cause.hint);
  }
}

/** entry = requirement hash* | '-e' located hash* | ('-r' | '-c') file | option+ */
function entriesOf(head: string, options: OptionUse[], origin: Origin, via: string | undefined): Entry[] {
  const first = options[0];
  if (head || first?.name === 'editable') {
    const requirement = head || !first ? parseRequirementLine(head) : parseEditable(first, origin.text);
    const hashes = (head ? options : options.slice(1)).map(hashOf);
    return [{ kind: 'requirement', requirement, editable: !head, hashes, via, origin }];
  }
  return options.map((option): Entry => {
    const { name, value } = option;
    if (name === 'hash') reject(option, '`--hash` follows no requirement', 'end the line before it with ` \\`');
    if (TAKES_NAMES.includes(name) && value.includes('#'))
      reject(option, `\`--${name}\` takes names, and no name has a \`#\``, 'put a space before a comment');
    if (name !== 'requirement' && name !== 'constraint' && name !== 'editable')
      return { kind: 'option', name, value, origin };
    if (options.length > 1)
      reject(option, `\`--${name}\` shares its line with another option`, 'put each on a line of its own');
    return { kind: 'include', flag: name === 'requirement' ? '-r' : '-c', written: value, origin };
  });
}

function noEffect({ name }: OptionUse, origin: Origin): Diagnostic {
  const [place, hint] = IGNORED.includes(name)
    ? [
        'on a lock',
        name === 'require-hashes' ? 'set `hashes = true` in `[tool.wreck]`' : 'pass it to `pip install` instead',
      ]
    : ["on a requirement's line, here as in pip", 'put it on a line of its own'];
  return warning('ignored-option', `\`--${name}\` has no effect ${place}`, { sites: [origin], hints: [hint] });
}

function parseText(origin: Origin, via: string | undefined): ParsedLine {
  const { head, options } = splitOptions(origin.text);
  if (options.length === 0) return { entries: entriesOf(head, options, origin, via), warnings: [] };
  const hasRequirement = head !== '' || options.some(({ name }) => name === 'editable');
  const hasEffect = ({ name }: OptionUse): boolean =>
    hasRequirement ? name === 'hash' || name === 'editable' : !IGNORED.includes(name);
  const ignored = options.filter((option) => !hasEffect(option));
  return {
    entries: entriesOf(head, options.filter(hasEffect), origin, via),
    warnings: uniqueBy(ignored, ({ name }) => name).map((option) => noEffect(option, origin)),
  };
}

/** Throws a `ParseError` for a malformed line. */
function parseEntries(origin: Origin, via: string | undefined): ParsedLine {
  try {
    return parseText(origin, via);
  } catch (cause) {
    // A URL's fragment starts like `#egg=`. If the line is valid up to any other `#`, that one starts a comment.
    const at = origin.text.search(/#(?!\w+=)/);
    const isValidBefore = at > 0 && tryParse((text) => parseText({ ...origin, text }, via), origin.text.slice(0, at));
    throw isValidBefore ? new ParseError('a comment needs a space before its `#`', at, 'add the space') : cause;
  }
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
  // A pins file is about one problem, so a comment at its top may explain all its lines.
  const hasOneComment = isPinsFile(label) && lines.slice(1).every(({ above }) => !above);
  const topic = hasOneComment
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
