// What a compiled file's own text leaves open. Each doubt is worded to follow "kept as it is, unless".
import { type CommandOption, type Tool, valuesOf } from '../../lockfile/formats/compiled/compile-command.ts';
import type { Settings } from '../../project/settings.ts';
import { listOf, plural, quoted } from '../../support/words.ts';
import type { InitContext } from './context.ts';
import type { LockInputs } from './lock-inputs.ts';
import { entriesAskedBy } from './lock-tool.ts';
import type { FoundLock } from './requirement-files.ts';

/** Only the command would show that a package was omitted: old releases of uv, and some bots, write no footer for it. */
export function hiddenCommand({ file }: FoundLock, tool: Tool | undefined, options: CommandOption[]): string[] {
  if (!tool || (file.command && valuesOf(options, 'custom-compile-command').length === 0)) return [];
  return ['it is for another platform, or omits a package such as setuptools (it shows no command to tell)'];
}

/** With neither a command nor notes, a pin may as well come from an input that nothing names. */
export function hiddenInput({ file, lock }: FoundLock, inputs: LockInputs, context: InitContext): string[] {
  if (file.command || file.annotation || lock.writer === 'reqs') return [];
  const asked = new Set(entriesAskedBy(inputs, context).map(({ requirement }) => requirement.name));
  if (lock.pins.every(({ name }) => asked.has(name))) return [];
  const names = inputs.files.map((path) => quoted(context.reader.label(path)));
  return [`it has a pin that ${listOf(names)} does not need: it has no command or notes to tell`];
}

/** Neither tool writes a hash twice. The repeats alone are no reason for `fix` to write. */
export function laterEdit({ lock }: FoundLock): string[] {
  const count = lock.pins.reduce((sum, { hashes }) => sum + hashes.length - new Set(hashes).size, 0);
  if (count === 0) return [];
  return [`the edit that repeated ${plural(count, 'hash line')} also lost a pin (a rewrite drops the repeats)`];
}

/** The tools keep an old pin that still fits, and `fix` looks for the lowest again. */
export const notLowest = ({ resolution = 'highest' }: Partial<Settings>): string[] =>
  resolution === 'highest' ? [] : ['a pin is not the lowest release that fits'];
