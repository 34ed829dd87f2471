// Which tool made a compiled file. Without a header, the ways in which the two write differently tell.
import { join } from 'node:path';
import type { Tool } from '../../lockfile/formats/compiled/compile-command.ts';
import { notedInput, viaItems } from '../../lockfile/formats/compiled/compiled-file.ts';
import { UNSAFE_PACKAGES } from '../../lockfile/formats/compiled/layout.ts';
import type { RequirementEntry } from '../../requirements/parse.ts';
import { tableAt } from '../../support/collections.ts';
import { isFile } from '../../support/files.ts';
import type { InitContext } from './context.ts';
import { type LockInputs, withIncludedFiles } from './lock-inputs.ts';
import type { FoundLock } from './requirement-files.ts';

export const usesUv = ({ reader, pyproject }: InitContext): boolean =>
  Object.keys(tableAt(pyproject, 'tool', 'uv')).length > 0 ||
  ['uv.toml', 'uv.lock'].some((name) => isFile(join(reader.base, name)));

/** The requirements that the files ask for, with those of the files that they include. */
export function entriesAskedBy({ files }: LockInputs, { reader }: InitContext): RequirementEntry[] {
  return withIncludedFiles(files, reader, '-r')
    .flatMap(({ entries }) => entries)
    .filter((entry) => entry.kind === 'requirement');
}

function toolByContent({ file, lock }: FoundLock, inputs: LockInputs, context: InitContext): Tool | undefined {
  const { text, pins } = lock;
  if (/^# .*(?:considered to be unsafe|were not pinned)/m.test(text)) return 'pip-compile';
  if (/^# .*excluded from the output|^ +# from \S+:\/\//m.test(text)) return 'uv';
  const markers = pins.filter(({ marker }) => marker).map(({ origin }) => origin.text);
  if (markers.length > 0) return markers.some((line) => line.includes('"')) ? 'pip-compile' : 'uv';
  // pip-compile lists these under a heading of their own. `pip freeze`, which writes no notes, does not.
  if (file.annotation && pins.some(({ name }) => UNSAFE_PACKAGES.includes(name))) return 'uv';
  const isUvOrder = (items: string[]): boolean => String(items) !== String(items.toSorted());
  const notes = file.requirements.map(viaItems);
  if (notes.some(isUvOrder) || notes.flat().some((item) => /^[\w.-]+$/.test(notedInput(item)?.part ?? ''))) return 'uv';
  if (pins.some(({ hasExtras }) => hasExtras)) return 'pip-compile';
  // pip-compile copies a line's marker to its pin.
  const pinned = new Set(pins.map(({ name }) => name));
  const asked = file.annotation ? entriesAskedBy(inputs, context).map(({ requirement }) => requirement) : [];
  return asked.some(({ name, marker }) => marker && pinned.has(name)) ? 'uv' : undefined;
}

/** `undefined` for a lock in the style of reqs, or of wreck, whose `.lock` files have no header. */
export function toolOf(found: FoundLock, inputs: LockInputs, context: InitContext): Tool | undefined {
  if (found.lock.writer === 'reqs') return undefined;
  if (found.file.tool) return found.file.tool;
  const byContent = toolByContent(found, inputs, context);
  if (found.path.endsWith('.lock')) return byContent === 'uv' && found.file.annotation ? 'uv' : undefined;
  return byContent ?? (usesUv(context) ? 'uv' : 'pip-compile');
}
