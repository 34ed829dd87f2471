// The `# from URL` notes of `uv pip compile --emit-index-annotation`.
import type { Pin } from '../../../model/pin.ts';
import type { Inputs } from '../../../project/inputs.ts';
import type { Target } from '../../../project/workspace.ts';
import { isRemote } from '../../../requirements/locations.ts';
import { groupBy } from '../../../support/collections.ts';
import { withoutCredentials } from '../../../support/credentials.ts';
import { switchOf } from './compile-command.ts';
import type { CompiledFile } from './compiled-file.ts';
import type { Layout } from './layout.ts';

const indexInNote = (url: string): string => withoutCredentials(url).replace(/\/+$/, '');

/** The note of each package that has one index of its own, where that is plain to see. */
export function ownIndexNotes(inputs: Inputs, { venvs }: Target): Map<string, string> {
  const own = venvs.flatMap((venv) => inputs.ofVenv(venv).options.flatMap(({ ownIndex }) => ownIndex ?? []));
  return new Map(
    [...groupBy(own, (index) => index.package)].flatMap(([name, same]) => {
      const { url = '' } = same[0];
      const isPlain =
        isRemote(url) && !indexInNote(url).includes('${') && same.every((each) => !each.marker && each.url === url);
      return isPlain ? [[name, indexInNote(url)] as const] : [];
    }),
  );
}

/** Whether the package has an index of its own in `own`, and its note names another or none. */
export const lacksOwnIndex = ({ indexes }: CompiledFile, own: Map<string, string>, name: string): boolean =>
  own.has(name) && indexInNote(indexes.get(name) ?? '') !== own.get(name);

/** Gives the text to put after an entry. A package keeps its index, and a new one gets the index that most have. */
export function indexNotes(
  file: CompiledFile,
  { tool, options }: Layout,
  own: Map<string, string>,
): (pin: Pin) => string {
  const { indexes, command } = file;
  const isWanted = tool === 'uv' && (switchOf(options, 'emit-index-annotation') ?? !command);
  const [usual] = [...groupBy(indexes.values(), String).values()].sort((a, b) => b.length - a.length)[0] ?? [];
  return ({ name, source }) => {
    const index =
      isWanted && !source && (lacksOwnIndex(file, own, name) ? own.get(name) : (indexes.get(name) ?? usual));
    return index ? `\n    # from ${index}` : '';
  };
}
