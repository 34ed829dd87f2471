// What lines decide about a pin besides its version: its source, `===`, and its floor. `fix` writes these, and `check` compares them.
import { prefersLowest, type Settings } from '../project/settings.ts';
import type { Demand, Line } from '../requirements/flatten.ts';
import { type DirectUrl, isMovingRef, splitRef, withRef } from '../requirements/locations.ts';
import type { Requirement } from '../standards/requirement.ts';
import { specifiersKey } from '../standards/specifiers.ts';

export const refOf = (location: string): string => splitRef(location).ref ?? 'HEAD';

/** Whether a line's URL or path is the one that is locked. A branch gives the commit that was taken from it. */
export function givesSource(written: DirectUrl | undefined, locked: DirectUrl | undefined): boolean {
  if (!written || !locked) return false;
  if (written.location === locked.location) return true;
  const isSameRepository = withRef(written.location, undefined) === withRef(locked.location, undefined);
  return isMovingRef(written) && isSameRepository && locked.ref === refOf(written.location);
}

/** The packages of which `==1.0` is not enough, because pip would take `1.0+gpu` for it and something forbids that. */
export function namesNeedingExactPins(asked: Pick<Requirement, 'name' | 'specifiers'>[]): Set<string> {
  const forbidding = asked.filter(({ specifiers }) =>
    specifiers.some(({ operator, version }) => operator === '===' || (operator === '!=' && version.includes('+'))),
  );
  return new Set(forbidding.map(({ name }) => name));
}

/** Under a lowest resolution the lower bound decides the version, so the old pin is not kept. */
export const followsFloor = ({ resolution }: Settings, linesOnIt: Pick<Demand, 'role'>[]): boolean =>
  resolution === 'lowest' || (resolution === 'lowest-direct' && linesOnIt.some(({ role }) => role === 'requirement'));

/** The bounds that a pin follows, for `check` to notice when they are loosened. */
export function floorOf(settings: Settings, linesOnIt: Line[]): string | undefined {
  if (!prefersLowest(settings) || linesOnIt.length === 0) return undefined;
  const bounds = specifiersKey(linesOnIt.flatMap(({ specifiers }) => specifiers));
  return bounds || (followsFloor(settings, linesOnIt) ? 'none' : undefined);
}
