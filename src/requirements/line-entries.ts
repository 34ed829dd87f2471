// What one logical line says.
import { ParseError, tryParse } from '../standards/cursor.ts';
import type { Requirement } from '../standards/requirement.ts';
import { uniqueBy } from '../support/collections.ts';
import { type Diagnostic, warning } from '../support/diagnostics.ts';
import { type OptionName, type OptionUse, splitOptions } from './options.ts';
import type { Entry, Origin } from './parse.ts';
import { parseLocated, parseRequirementLine } from './requirement-line.ts';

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
  const counts = ({ name }: OptionUse): boolean =>
    hasRequirement ? name === 'hash' || name === 'editable' : !IGNORED.includes(name);
  const ignored = options.filter((option) => !counts(option));
  return {
    entries: entriesOf(head, options.filter(counts), origin, via),
    warnings: uniqueBy(ignored, ({ name }) => name).map((option) => noEffect(option, origin)),
  };
}

/** Throws a `ParseError` for a malformed line. */
export function parseEntries(origin: Origin, via: string | undefined): ParsedLine {
  try {
    return parseText(origin, via);
  } catch (cause) {
    // A URL's fragment starts like `#egg=`. After any other `#`, a line that is sound up to there has a comment.
    const at = origin.text.search(/#(?!\w+=)/);
    const soundStart = at > 0 && tryParse((text) => parseText({ ...origin, text }, via), origin.text.slice(0, at));
    throw soundStart ? new ParseError('a comment needs a space before its `#`', at, 'add the space') : cause;
  }
}
