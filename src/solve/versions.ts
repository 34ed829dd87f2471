// Comparing pins, and the ranges that the search puts on a package.

import type { Pin } from '../model/pin.ts';
import type { Demand } from '../requirements/flatten.ts';
import { canHoldTogether } from '../standards/marker-logic.ts';
import type { Specifier } from '../standards/specifiers.ts';
import { compareVersionTexts, isPrereleaseText, withoutLocalLabel } from '../standards/versions.ts';

export const boundOn = ({ name, marker }: Pick<Pin, 'name' | 'marker'>, ...specifiers: Specifier[]): Demand => ({
  name,
  marker,
  specifiers,
  extras: [],
  role: 'constraint',
});

export const atLeast = (version: string): Specifier => ({ operator: '>=', version: withoutLocalLabel(version) });

/** `>1.0` would leave out `1.0.post1`. */
export const above = (version: string): Specifier[] => [
  atLeast(version),
  { operator: '!=', version: withoutLocalLabel(version) },
];

export const isNewer = (a: Pin, b: Pin): boolean => compareVersionTexts(a.version ?? '', b.version ?? '') > 0;

const isPrereleasePin = ({ version = '' }: Pin): boolean => isPrereleaseText(version);

/** A range with no final release left in it lets pre-releases through. They are wanted only if one of `known` is one. */
export const isUnwantedPrerelease = (found: Pin, ...known: Pin[]): boolean =>
  isPrereleasePin(found) && !known.some(isPrereleasePin);

export const newestOf = (pins: Pin[], like: Pin): Pin | undefined =>
  pins
    .filter(({ name, version, marker }) => name === like.name && version && canHoldTogether(marker, like.marker))
    .sort((a, b) => Number(isNewer(b, a)) - Number(isNewer(a, b)))[0];
