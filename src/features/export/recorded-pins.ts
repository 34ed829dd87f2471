import { UNSAFE_PACKAGES } from '../../lockfile/formats/compiled/layout.ts';
import type { StoredLocks } from '../../lockfile/stored-locks.ts';
import type { StoredEntry } from '../../model/lock.ts';
import type { Target } from '../../project/workspace.ts';
import { canHoldTogether } from '../../standards/marker-logic.ts';

/** pip and setuptools are excluded by default, since `pip install -r` adds them. A pylock file must supply them itself. */
export const isSupplied = (name: string): boolean => UNSAFE_PACKAGES.includes(name);

/** The entries of a target's pylock file, as far as its lock and the locks that it includes record them. */
export function recordedPins(locks: StoredLocks, target: Target): StoredEntry[] {
  const { pins = [], entries = [] } = locks.of(target) ?? {};
  const supplied = entries.filter(({ name, isExcluded }) => isExcluded && isSupplied(name));
  const all = [...pins];
  // A pylock file may have only one entry of a package for any environment.
  for (const entry of [...locks.includedPins(target), ...supplied]) {
    const isTaken = all.some(
      ({ name, marker }) => name && name === entry.name && canHoldTogether(marker, entry.marker),
    );
    if (!isTaken) all.push(entry);
  }
  return all;
}
