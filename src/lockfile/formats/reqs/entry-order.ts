import type { LockEntry } from '../../../model/lock.ts';
import { formatTail } from '../../../standards/requirement.ts';
import { compareText } from '../../../support/collections.ts';

const tieBreaker = ({ marker, onlyFor }: LockEntry): string => `${formatTail(marker)} ${onlyFor ?? ''}`;

/** By name, with excluded packages last. */
export function compareEntries(a: LockEntry, b: LockEntry): number {
  if (!a.isExcluded !== !b.isExcluded) return a.isExcluded ? 1 : -1;
  if (a.name !== b.name) return a.name < b.name ? -1 : 1;
  return compareText(tieBreaker(a), tieBreaker(b));
}
