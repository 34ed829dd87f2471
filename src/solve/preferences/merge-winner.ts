// After a merge, locks may hold two versions of a package. The one that a branch changed it to wins, a downgrade too.

import { parseLock } from '../../lockfile/parse-lock.ts';
import type { StoredLocks } from '../../lockfile/stored-locks.ts';
import type { Lock } from '../../model/lock.ts';
import { pinKey } from '../../model/pin.ts';
import type { Venv } from '../../project/workspace.ts';
import { normalizeName } from '../../standards/names.ts';
import { versionKey } from '../../standards/versions.ts';
import { memoize } from '../../support/collections.ts';
import type { Tools } from '../../tools/tools.ts';
import type { ChangedTo, OldPin } from './old-pins.ts';

const CHANGED_PIN = /^([-+])([\w.-]+)(?:\[[^\]]*\])?===?([^\s;\\]+)/gm;

/** The version that the diff puts in place of another of the contested ones. */
function replacementIn(diff: string, pins: OldPin[]): OldPin | undefined {
  const changes = [...diff.matchAll(CHANGED_PIN)].map(
    ([, sign, name = '', version = '']) => `${sign}${normalizeName(name)} ${versionKey(version)}`,
  );
  const has = (sign: string, pin: OldPin): boolean => changes.includes(sign + pinKey(pin));
  const removed = pins.filter((pin) => has('-', pin) && !has('+', pin));
  return removed.length > 0 ? pins.find((pin) => has('+', pin) && !has('-', pin)) : undefined;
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
    const isOurs = ({ entries }: OldPin): boolean =>
      entries.some((entry) =>
        venv.targets.some((target) => locks.of(target)?.writer === 'reqs' && locks.of(target)?.entries.includes(entry)),
      );
    if (!pins.every(isOurs)) return undefined;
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
