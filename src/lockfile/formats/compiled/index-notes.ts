// The `# from URL` notes of `uv pip compile --emit-index-annotation`.
import type { Pin } from '../../../model/pin.ts';
import { groupBy } from '../../../support/collections.ts';
import { switchOf } from './compile-command.ts';
import type { CompiledFile } from './compiled-file.ts';
import type { Layout } from './layout.ts';

/** Gives the text to put after an entry. A package keeps its index, and a new one gets the index that most have. */
export function indexNotes({ indexes, command }: CompiledFile, { tool, options }: Layout): (pin: Pin) => string {
  const isWanted = tool === 'uv' && (switchOf(options, 'emit-index-annotation') ?? !command);
  const [usual] = [...groupBy(indexes.values(), String).values()].sort((a, b) => b.length - a.length)[0] ?? [];
  return ({ name, source }) => {
    const index = isWanted && !source && (indexes.get(name) ?? usual);
    return index ? `\n    # from ${index}` : '';
  };
}
