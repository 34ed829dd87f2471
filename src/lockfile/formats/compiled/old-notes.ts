// When a lock whose pins are right is rewritten for its `# via` notes or its paths. Old notes alone are no reason,
// since an adopted project may have come with them. They are renewed along with a related lock, and by `--force`.

import type { Target } from '../../../project/workspace.ts';
import { isUrl } from '../../../requirements/locations.ts';
import { sortedUnique } from '../../../support/collections.ts';
import type { RenderContext } from '../../lock-draft.ts';
import { type CompiledFile, viaItems } from './compiled-file.ts';

const notesOf = ({ requirements }: CompiledFile): string =>
  sortedUnique(
    requirements.map((entry) => `${entry.requirement.url ?? entry.requirement.name} ${viaItems(entry).sort()}`),
  ).join('\n');

/** The packages that the lock takes from a relative path, by name. */
const namedPaths = ({ requirements }: CompiledFile): string[] =>
  requirements.flatMap(({ requirement: { name, url } }) => (name && url && !isUrl(url) ? name : []));

export function needsNewNotes(
  target: Target,
  next: CompiledFile,
  { inputs, locks, force }: RenderContext,
  rewritten: Target[],
): boolean {
  const stored = locks.compiledFileOf;
  if (notesOf(next) === notesOf(stored(target))) return false;
  if (force) return true;
  const read = new Set(inputs.ofTarget(target).asWritten.includes.map(({ include }) => include.path));
  const sharesVenv = ({ venvs }: Target): boolean => venvs.some((venv) => target.venvs.includes(venv));
  const related = inputs.workspace.targets.filter(
    (other) => other !== target && (sharesVenv(other) || read.has(other.lock) || read.has(other.input)),
  );
  // Locks that spell one package's path in two ways disagree.
  const respelled = namedPaths(next).filter((name) => !namedPaths(stored(target)).includes(name));
  if (related.some((other) => namedPaths(stored(other)).some((name) => respelled.includes(name)))) return true;
  // A first lock for some `.in` file is part of adopting a project, and leaves the others alone.
  return related.some(
    (other) => rewritten.includes(other) && (respelled.length > 0 || stored(other).requirements.length > 0),
  );
}
