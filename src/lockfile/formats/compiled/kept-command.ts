// Bots run the command in a lock's header, so it must follow the settings. Its other words stay as they are.
import { SETTING_RULES, type Settings } from '../../../project/settings.ts';
import { shellWord } from '../../../support/words.ts';
import { parseCommand, switchOf, valuesOf, WORD } from './compile-command.ts';
import type { Layout } from './layout.ts';

/** An option to take out of the command, and the word, if any, to put in. */
export interface CommandEdit {
  name: string;
  word?: string;
}

function switchEdits(name: string, wanted: boolean, { tool, options, configured }: Layout): CommandEdit[] {
  if ((switchOf(options, name) ?? false) === wanted) return [];
  if (wanted) return [{ name, word: `--${name}` }];
  return [{ name, word: tool === 'uv' && switchOf(configured, name) ? `--no-${name}` : undefined }];
}

export const hashEdits = ({ hashes }: Settings, layout: Layout): CommandEdit[] =>
  switchEdits('generate-hashes', hashes, layout);

/** Only uv has options for another environment than the one that it runs in. */
export function environmentEdits(settings: Settings, python: string, layout: Layout): CommandEdit[] {
  const { tool, options } = layout;
  if (tool !== 'uv') return [];
  const { universal, python_platform } = settings;
  const edits = switchEdits('universal', universal, layout);
  if (universal && edits.length > 0 && valuesOf(options, 'python-version').length === 0)
    edits.push({ name: 'python-version', word: `--python-version=${python}` });
  // A platform that `python_platform` cannot express stays in the command.
  if (SETTING_RULES.python_platform.read(valuesOf(options, 'python-platform').at(-1)) !== python_platform)
    edits.push({ name: 'python-platform', word: python_platform && `--python-platform=${shellWord(python_platform)}` });
  return edits;
}

/** A line of a header with these edits. Any line but a real command comes back as it is. */
export function withEdits(line: string, edits: CommandEdit[]): string {
  const [, margin = '', text = ''] = /^(#\s*)(.*)/.exec(line) ?? [];
  const tool = parseCommand(text)?.tool;
  if (!tool || edits.length === 0) return line;
  const words: string[] = [...(text.match(WORD) ?? [])];
  const start = words.findIndex((word) => /compile(?:\.exe)?$/.test(word)) + 1;
  for (const { name, word } of edits) {
    const isNamed = (each: string): boolean => each.replace(/^--(?:no-)?([^=]*).*/, '--$1') === `--${name}`;
    for (let at = words.findIndex(isNamed); at >= 0; at = words.findIndex(isNamed))
      words.splice(at, words[at] === '--python-platform' ? 2 : 1);
    // uv repeats its arguments as given. pip-compile sorts its options, and puts them before the files.
    const comesAfter = (each: string, at: number): boolean =>
      at >= start && (each === '--' || (tool === 'pip-compile' && (!each.startsWith('--') || each > `--${name}`)));
    const place = words.findIndex(comesAfter);
    if (word) words.splice(place < 0 ? words.length : place, 0, word);
  }
  return margin + words.join(' ');
}
