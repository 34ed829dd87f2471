// Where old pins come from. In order: a target's own lock; for an added cell of a matrix, the nearest cell's lock;
// then a file that earlier settings left behind, or that another tool wrote under a usual name.

import type { StoredLocks } from '../lockfile/stored-locks.ts';
import type { Lock } from '../model/lock.ts';
import type { Target, Venv, Workspace } from '../project/workspace.ts';
import type { Reader } from '../requirements/reader.ts';
import { memoize } from '../support/collections.ts';
import { formerCellFinder } from './former-cells.ts';
import { movedLockFinder } from './moved-locks.ts';

export interface OldLocks {
  /** The target's lock, or else the file that its lock will replace. */
  ofTarget(target: Target): Lock | undefined;
  /** The locks whose pins the venv keeps. */
  ofVenv(venv: Venv): Lock[];
  /** The file that the target's first lock starts from, if a matrix or `lock_path` has left it behind. */
  leftBehindBy(target: Target): Lock | undefined;
}

export function oldLocks({ targets: all }: Workspace, reader: Reader, locks: StoredLocks): OldLocks {
  const formerCellsOf = formerCellFinder(all);
  const movedLockOf = movedLockFinder(reader, locks);
  const inUse = new Set(all.map(({ lock }) => reader.label(lock)));
  const hasLockedNeighbour = ({ neighbours }: Target): boolean => neighbours.some(locks.of);

  function formerLockOf(target: Target): Lock | undefined {
    const { stem, project, settings, table, firstVenv, earlierLocks } = target;
    const path = [...formerCellsOf(target), ...earlierLocks, `${stem}.lock`, `${stem}.txt`].find((each) =>
      locks.at(each, project),
    );
    if (path) return locks.at(path, project);
    const mayHaveMoved = settings.lock_path || table?.lock_path || firstVenv.cell;
    return mayHaveMoved && !hasLockedNeighbour(target) ? movedLockOf(target) : undefined;
  }
  const ofTarget = memoize((target: Target) => locks.of(target) ?? formerLockOf(target));

  function ofVenv({ targets, cell }: Venv): Lock[] {
    const neighbours = cell && !targets.some(locks.of) ? targets.flatMap((target) => target.neighbours) : [];
    const nearest = neighbours.find(locks.of)?.firstVenv;
    return nearest
      ? neighbours.filter(({ venvs }) => venvs.includes(nearest)).flatMap((target) => locks.of(target) ?? [])
      : targets.flatMap((target) => ofTarget(target) ?? []);
  }

  function leftBehindBy(target: Target): Lock | undefined {
    const start = target.firstVenv.cell && hasLockedNeighbour(target) ? undefined : ofTarget(target);
    const hasOwnPath = target.lock !== target.stem + target.settings.lock_suffix;
    return start && !inUse.has(start.label) && (hasOwnPath || start.writer === 'reqs') ? start : undefined;
  }

  return { ofTarget, ofVenv, leftBehindBy };
}
