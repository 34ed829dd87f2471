// The needs that an entry records: those that apply in the lock's environments, in the spelling that the lock has already.

import { allOf, areApart, markerOfScopes, type PinInEnvironment, routeMarker } from '../model/environments.ts';
import type { Needs, Pin } from '../model/pin.ts';
import { mayHold } from '../model/scope.ts';
import { areSameMarker, canHoldTogether } from '../standards/marker-logic.ts';
import type { Marker } from '../standards/markers.ts';
import { areSameRange } from '../standards/ranges.ts';
import type { Requirement } from '../standards/requirement.ts';
import { memoizeByIdentity, sortedUnique } from '../support/collections.ts';

/** pip and uv spell one need differently: `~=1.4` may come as `>=1.4,<2`. */
export const isSameNeed = (a: Requirement, b: Requirement): boolean =>
  a === b ||
  (a.name === b.name &&
    String(a.extras) === String(b.extras) &&
    areSameRange(a.specifiers, b.specifiers) &&
    areSameMarker(a.marker, b.marker));

const distinct = memoizeByIdentity((needs: Requirement[]): Requirement[] =>
  needs.filter((need, at) => needs.findIndex((other) => isSameNeed(other, need)) === at),
);

function followedNeeds(occurrence: PinInEnvironment, extra: string): Requirement[] {
  const { scope } = occurrence.venvScope;
  const route = scope.universal ? routeMarker(occurrence, extra) : undefined;
  const isOpen = (marker: Needs['where']): boolean =>
    mayHold(scope, marker) && (!route || canHoldTogether(scope.marker, route, marker));
  return (occurrence.node.pin.needs ?? [])
    .filter((list) => list.extra === extra && isOpen(list.where))
    .flatMap(({ requirements }) => requirements.filter(({ marker }) => isOpen(marker)));
}

/** The usual case: no marker touches the needs, and the old lock has no other spelling of them. */
function plainLists({ node: { pin, routes } }: PinInEnvironment, earlier: Pin | undefined): Needs[] | undefined {
  const asked = pin.needs?.filter(({ extra }) => routes.has(extra));
  const isPlain = (list: Needs): boolean =>
    !list.where &&
    !list.requirements.some(({ marker }) => marker) &&
    (!earlier || Boolean(earlier.needs?.includes(list)));
  return asked?.length === routes.size && asked.every(isPlain)
    ? asked.map((list) => ({ ...list, requirements: distinct(list.requirements) }))
    : undefined;
}

/** One list for each extra, or one for each venv where the needs' own markers do not explain how venvs differ. */
function listsUnderMarkers(
  occurrences: PinInEnvironment[],
  earlier: Pin | undefined,
  entryMarker: Marker | undefined,
): Needs[] {
  const spelled = (earlier?.needs ?? []).flatMap(({ requirements }) => requirements);
  const asBefore = (need: Requirement): Requirement => spelled.find((old) => isSameNeed(old, need)) ?? need;
  const venvScopes = occurrences.map(({ venvScope }) => venvScope);
  return sortedUnique(occurrences.flatMap(({ node }) => [...node.routes.keys()])).flatMap((extra) => {
    const asking = occurrences
      .filter(({ node }) => node.routes.has(extra))
      .map((occurrence) => ({ ...occurrence, needs: followedNeeds(occurrence, extra).map(asBefore) }));
    const listOf = (some: typeof asking): Needs => {
      const [first] = some;
      const route = first?.venvScope.scope.universal ? routeMarker(first, extra) : undefined;
      const own = some.map(({ venvScope }) => venvScope);
      const place = some.length < venvScopes.length ? markerOfScopes(own, venvScopes) : undefined;
      const where = allOf([route, place]);
      const within =
        venvScopes.length === 1 && first?.venvScope.scope.universal ? first.venvScope.scope.marker : undefined;
      const spelling = [entryMarker, ...(earlier?.needs ?? []).map((list) => list.where)].find(
        (known) => where && known && areSameMarker(known, where, within),
      );
      return { extra, where: spelling ?? where, requirements: distinct(some.flatMap(({ needs }) => needs)) };
    };
    const whole = listOf(asking);
    const fits = ({ venvScope, needs }: (typeof asking)[number]): boolean =>
      whole.requirements.every(
        (need) => !mayHold(venvScope.scope, need.marker) || needs.some((own) => isSameNeed(own, need)),
      );
    if (asking.length === 1 || asking.every(fits)) return whole;
    const alike = (occurrence: PinInEnvironment): typeof asking =>
      asking.filter(({ venvScope }) => !areApart(venvScope.scope, occurrence.venvScope.scope));
    return asking
      .filter((occurrence) => alike(occurrence)[0] === occurrence)
      .map((occurrence) => listOf(alike(occurrence)));
  });
}

export function needsToRecord(
  occurrences: PinInEnvironment[],
  earlier: Pin | undefined,
  entryMarker: Marker | undefined,
): Needs[] {
  const only = occurrences.length === 1 ? occurrences[0] : undefined;
  const plain = only && !only.venvScope.scope.universal && plainLists(only, earlier);
  return plain || listsUnderMarkers(occurrences, earlier, entryMarker);
}
