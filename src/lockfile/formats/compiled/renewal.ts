// When a lock whose pins are right is written all the same. Old notes alone are no reason, since nothing tells an edit
// from a project that came with them. They are renewed along with another lock, and by `--force`.
import type { Target } from '../../../project/workspace.ts';
import { isUrl } from '../../../requirements/locations.ts';
import { sortedUnique } from '../../../support/collections.ts';
import { type CompiledFile, viaItems } from './compiled-file.ts';
import type { LockDraft } from './compiled-lock.ts';

/** The locks that each run has found wrong so far. A run is known by its `newTextOf`. */
const rewritten = new WeakMap<LockDraft['newTextOf'], Set<Target>>();

/** To be called before any other lock is asked for, since that lock may want to know. */
export function noteRewrite({ newTextOf, target }: LockDraft): void {
  rewritten.set(newTextOf, (rewritten.get(newTextOf) ?? new Set<Target>()).add(target));
}

/** Makes these locks until one turns out wrong. It stops there, as the rest may include that half-made lock. */
function wrongAmong(others: Target[], { newTextOf }: LockDraft): Target[] {
  const known = (): Target[] => others.filter((other) => rewritten.get(newTextOf)?.has(other));
  for (const other of others) if (known().length === 0) newTextOf(other);
  return known();
}

const bookkeepingOf = ({ requirements }: CompiledFile): string =>
  sortedUnique(
    requirements.map((entry) => `${entry.requirement.url ?? entry.requirement.name} ${viaItems(entry).sort()}`),
  ).join('\n');

/** The packages that the lock takes from a relative path, by name. */
const namedPaths = ({ requirements }: CompiledFile): string[] =>
  requirements.flatMap(({ requirement: { name, url } }) => (name && url && !isUrl(url) ? name : []));

export function isToBeRenewed(draft: LockDraft, stored: (target: Target) => CompiledFile, next: CompiledFile): boolean {
  const { inputs, target, force } = draft;
  if (bookkeepingOf(next) === bookkeepingOf(stored(target))) return false;
  if (force) return true;
  const read = new Set(inputs.ofTarget(target).asWritten.includes.map(({ include }) => include.path));
  const sharesVenv = ({ venvs }: Target): boolean => venvs.some((venv) => target.venvs.includes(venv));
  const others = inputs.workspace.targets.filter(
    (other) => other !== target && (sharesVenv(other) || read.has(other.lock) || read.has(other.input)),
  );
  // Locks that spell one package's path in two ways disagree.
  const respelled = namedPaths(next).filter((name) => !namedPaths(stored(target)).includes(name));
  if (others.some((other) => namedPaths(stored(other)).some((name) => respelled.includes(name)))) return true;
  // A first lock for some `.in` file is part of adopting a project, and leaves the others alone.
  return wrongAmong(others, draft).some((other) => respelled.length > 0 || stored(other).requirements.length > 0);
}
