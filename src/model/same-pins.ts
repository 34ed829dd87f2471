import { areSameMarker } from '../standards/marker-logic.ts';
import type { Marker } from '../standards/markers.ts';
import { groupBy, sortedUnique } from '../support/collections.ts';
import { anyOf } from './environments.ts';
import { type Pin, pinKey } from './pin.ts';

/** Where any of these lines holds. pip takes no marker on an editable. */
export const placeOfPins = (pins: Pin[] = []): Marker | undefined =>
  anyOf(pins.map(({ marker, source }) => (source?.editable ? undefined : marker)));

/** Whether two locks give the same packages from the same files, wherever `within` holds. */
export function installTheSame(before: Pin[], after: Pin[], within: Marker | undefined): boolean {
  const keyOf = (pin: Pin): string =>
    `${pinKey(pin)} ${Boolean(pin.source?.editable)} ${Boolean(pin.isExact)} ${sortedUnique(pin.hashes)}`;
  const [old, now] = [groupBy(before, keyOf), groupBy(after, keyOf)];
  return (
    old.size === now.size &&
    [...now].every(([key, pins]) => old.has(key) && areSameMarker(placeOfPins(old.get(key)), placeOfPins(pins), within))
  );
}
