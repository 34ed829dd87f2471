// After a merge, locks may hold two versions of a package. The one that a branch changed it to wins, a downgrade too.

import { parseLock } from '../../lockfile/parse-lock.ts';
import { pinsInDiff } from '../../lockfile/pin-diffs.ts';
import type { StoredLocks } from '../../lockfile/stored-locks.ts';
import type { Lock } from '../../model/lock.ts';
import { pinKey } from '../../model/pin.ts';
import type { Venv } from '../../project/workspace.ts';
import { memoize } from '../../support/collections.ts';
import type { Tools } from '../../tools/tools.ts';
import type { ChangedTo, OldPin } from './old-pins.ts';

/** The version that the diff puts in place of another of the contested ones. */
function replacementIn(diff: string, pins: OldPin[]): OldPin | undefined {
  const [removed, added] = [pinsInDiff(diff, '-'), pinsInDiff(diff, '+')];
  const leaves = (pin: OldPin): boolean => removed.includes(pinKey(pin)) && !added.includes(pinKey(pin));
  const enters = (pin: OldPin): boolean => added.includes(pinKey(pin)) && !removed.includes(pinKey(pin));
  return pins.some(leaves) ? pins.find(enters) : undefined;
}

export function mergeWinner(venv: Venv, locks: StoredLocks, tools: Tools): ChangedTo {
  const history = memoize(async () => {
    const conflicted = venv.targets.filter((target) => locks.of(target)?.mergeMarker);
    const ancestors = conflicted.map(
      async ({ lock, project }): Promise<Lock> => parseLock((await tools.ancestorText(lock)) ?? '', lock, project.root),
    );
    const paths = venv.targets.map(({ lock }) => lock);
    return { ancestors: await Promise.all(ancestors), diffs: await tools.recentDiffs(venv.project.root, paths) };
  });
  return async (pins) => {
    // Locks that another tool keeps drift apart without any merge, and there the higher pin wins.
    const ours = venv.targets.map(locks.of).flatMap((lock) => (lock?.writer === 'reqs' ? lock.entries : []));
    if (!pins.every(({ entries }) => entries.some((entry) => ours.includes(entry)))) return undefined;
    const { ancestors, diffs } = await history(undefined);
    const before = ancestors.flatMap((lock) => lock.pins).filter(({ name }) => name === pins[0]?.name);
    if (before.length > 0) return pins.find((pin) => !before.some((old) => pinKey(old) === pinKey(pin)));
    for (const diff of diffs) {
      const winner = replacementIn(diff, pins);
      if (winner) return winner;
    }
    return undefined;
  };
}
