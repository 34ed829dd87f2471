import { ParseError } from '../standards/cursor.ts';
import { didYouMean } from '../support/words.ts';

/** pip's options for requirements files, and whether each takes a value. */
const TAKES_VALUE = {
  requirement: true,
  constraint: true,
  editable: true,
  'index-url': true,
  'extra-index-url': true,
  'find-links': true,
  'trusted-host': true,
  'no-binary': true,
  'only-binary': true,
  'all-releases': true,
  'only-final': true,
  'use-feature': true,
  hash: true,
  'config-settings': true,
  'global-option': true,
  'no-index': false,
  pre: false,
  'prefer-binary': false,
  'require-hashes': false,
  'no-require-hashes': false,
} as const;

export type OptionName = keyof typeof TAKES_VALUE;

const NAMES = Object.keys(TAKES_VALUE) as OptionName[];
const ALIASES: Record<string, OptionName> = {
  '-r': 'requirement',
  '-c': 'constraint',
  '-e': 'editable',
  '-i': 'index-url',
  '-f': 'find-links',
  '-C': 'config-settings',
  '--pypi-url': 'index-url',
};

export interface OptionUse {
  name: OptionName;
  value: string;
  offset: number;
}

/** Where options start: at each dash that follows a space outside quotes. */
function optionOffsets(text: string): number[] {
  return [...text.matchAll(/"[^"]*"|(?<!\w)'[^']*'|(?<=^| )-(?=[-a-zA-Z])/g)]
    .filter(([found]) => found === '-')
    .map(({ index }) => index);
}

function nameOf(flag: string, offset: number): OptionName {
  const word = flag.slice(2);
  // pip accepts any unambiguous beginning of a long option.
  const matching = flag.startsWith('--') ? NAMES.filter((name) => name.startsWith(word)) : [];
  const name =
    ALIASES[flag] ?? matching.find((each) => each === word) ?? (matching.length === 1 ? matching[0] : undefined);
  if (name) return name;
  const flags = NAMES.map((each) => `--${each}`);
  const hint =
    didYouMean(flag, flags)[0] ?? 'requirements files take options such as `-r`, `-c`, `-e` and `--index-url`';
  throw new ParseError(`\`${flag}\` is not an option of requirements files`, offset, hint);
}

const unquote = (value: string): string => /^(["'])(.*)\1$/.exec(value)?.[2] ?? value.replaceAll('\\ ', ' ');

/** line = head? (('-' letter | '--' word) ('=' | ' ')? value?)*. A value may hold spaces and backslashes. */
export function splitOptions(text: string): { head: string; options: OptionUse[] } {
  if (!text.startsWith('-') && !text.includes(' -')) return { head: text, options: [] };
  const offsets = optionOffsets(text);
  const options: OptionUse[] = [];
  for (let index = 0; index < offsets.length; index++) {
    const offset = offsets[index] ?? 0;
    const flag = /^(?:--[^ =]*|-.)/.exec(text.slice(offset, offsets[index + 1]))?.[0] ?? '';
    const name = nameOf(flag, offset);
    const valueUpTo = (end?: number): string =>
      text
        .slice(offset + flag.length, end)
        .trim()
        .replace(/^= */, '');
    let value = valueUpTo(offsets[index + 1]);
    // The value itself may start with a dash.
    if (TAKES_VALUE[name] && value === '') value = valueUpTo(offsets[++index + 1]);
    value = unquote(value);
    if (TAKES_VALUE[name] !== (value !== '')) {
      const [problem, hint] = value
        ? ['takes no value', `remove \`${value}\``]
        : ['needs a value', 'add it after a space'];
      throw new ParseError(`\`${flag}\` ${problem}`, offset, hint);
    }
    options.push({ name, value, offset });
  }
  return { head: text.slice(0, offsets[0]).trimEnd(), options };
}

export const formatOption = ({ name, value }: { name: string; value: string }): string =>
  value ? `--${name} ${/\s/.test(value) ? `"${value}"` : value}` : `--${name}`;
