import { dirname } from 'node:path';
import type { Lock, StoredEntry } from '../model/lock.ts';
import type { Target } from '../project/workspace.ts';
import { decodeRequirements } from '../requirements/decode.ts';
import { resolvePath } from '../requirements/locations.ts';
import type { Reader } from '../requirements/reader.ts';
import { memoize } from '../support/collections.ts';
import { diagnosticsOf } from '../support/diagnostics.ts';
import { movedLockFinder } from './moved-locks.ts';
import { parseLock } from './parse-lock.ts';

/** The locks as they are on disk, each read once. */
export interface StoredLocks {
  of(target: Target): Lock | undefined;
  pinsOf(targets: Target[]): StoredEntry[];
  /** The pins of the files that the target's lock includes with `-r`, as pip-compile-multi's do. */
  includedPins(target: Target): StoredEntry[];
  /** The lock, or else a compiled file under the other usual suffix, or where the lock was before a change of the matrix or of `lock_path`. */
  startingPoint(target: Target): Lock | undefined;
}

export function storedLocks(reader: Reader): StoredLocks {
  function read(path: string, { project }: Pick<Target, 'project'>): Lock | undefined {
    const label = reader.label(path);
    const bytes = reader.bytes(path);
    if (!bytes) return undefined;
    try {
      return parseLock(decodeRequirements(bytes, label).text, label, project.root);
    } catch (cause) {
      return { label, entries: [], pins: [], others: [], markerFacts: [], malformed: diagnosticsOf(cause) };
    }
  }
  const of = memoize((target: Target) => read(target.lock, target));

  function includedPins(target: Target): StoredEntry[] {
    const reached = new Map([[target.lock, of(target)]]);
    for (const [path, lock] of reached) {
      for (const entry of lock?.others ?? []) {
        const included = entry.kind === 'include' && entry.flag === '-r' && resolvePath(dirname(path), entry.written);
        if (included && !reached.has(included)) reached.set(included, read(included, target));
      }
    }
    return [...reached.values()].slice(1).flatMap((lock) => lock?.pins ?? []);
  }

  // The cells of a matrix look in the same places.
  const readEarlier = memoize((project: Target['project']) => memoize((path: string) => read(path, { project })));
  const movedLockOf = movedLockFinder(reader, (path, { project }) => readEarlier(project)(path));
  const mayHaveMoved = ({ settings, table, firstVenv, neighbours }: Target): boolean =>
    Boolean(settings.lock_path || table?.lock_path || firstVenv.cell) && !neighbours.some(of);
  const startingPoint = memoize(
    (target: Target) =>
      [...target.earlierLocks, `${target.stem}.lock`, `${target.stem}.txt`].reduce(
        (found, path) => found ?? readEarlier(target.project)(path),
        of(target),
      ) ?? (mayHaveMoved(target) ? movedLockOf(target) : undefined),
  );
  return { of, includedPins, startingPoint, pinsOf: (targets) => targets.flatMap((target) => of(target)?.pins ?? []) };
}
