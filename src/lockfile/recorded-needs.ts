// The needs that an entry records: those that its views follow, in the spelling that the lock has already.

import type { Needs, Pin } from '../model/pin.ts';
import { mayHold } from '../model/scope.ts';
import { allOf, areApart, markerOfViews, routeMarker, type Sighting } from '../model/views.ts';
import { areSameMarker, canHoldTogether } from '../standards/marker-logic.ts';
import type { Marker } from '../standards/markers.ts';
import { areSameRange } from '../standards/ranges.ts';
import type { Requirement } from '../standards/requirement.ts';
import { memoize, sortedUnique } from '../support/collections.ts';

/** pip and uv spell one need differently: `~=1.4` may come as `>=1.4,<2`. */
export const isSameNeed = (a: Requirement, b: Requirement): boolean =>
  a === b ||
  (a.name === b.name &&
    String(a.extras) === String(b.extras) &&
    areSameRange(a.specifiers, b.specifiers) &&
    areSameMarker(a.marker, b.marker));

const distinct = (needs: Requirement[]): Requirement[] =>
  needs.filter((need, at) => needs.findIndex((other) => isSameNeed(other, need)) === at);

function followedNeeds(sighting: Sighting, extra: string): Requirement[] {
  const { scope } = sighting.view;
  const route = scope.universal ? routeMarker(sighting, extra) : undefined;
  const isOpen = (marker: Needs['where']): boolean =>
    mayHold(scope, marker) && (!route || canHoldTogether(scope.marker, route, marker));
  return (sighting.node.pin.needs ?? [])
    .filter((list) => list.extra === extra && isOpen(list.where))
    .flatMap(({ requirements }) => requirements.filter(({ marker }) => isOpen(marker)));
}

/** The usual case, lists that no marker touches. Every lock gets the same array of them, so it is rendered once. */
const plainListsOf = memoize((needs: Needs[]) =>
  memoize((extras: string): { asked: Needs[]; lists: Needs[] } | undefined => {
    const wanted = extras.split(',');
    const asked = needs.filter(({ extra }) => wanted.includes(extra));
    const hasMarker = asked.some(({ where, requirements }) => where || requirements.some(({ marker }) => marker));
    if (hasMarker || asked.length !== wanted.length) return undefined;
    return { asked, lists: asked.map((list) => ({ ...list, requirements: distinct(list.requirements) })) };
  }),
);

function plainLists({ node: { pin, routes } }: Sighting, earlier: Pin | undefined): Needs[] | undefined {
  const plain = pin.needs && plainListsOf(pin.needs)(routes.size > 1 ? [...routes.keys()].join(',') : '');
  return !earlier || plain?.asked.every((list) => earlier.needs?.includes(list)) ? plain?.lists : undefined;
}

/** One list for each extra, or one for each view where the needs' own markers do not explain how views differ. */
function listsUnderMarkers(sightings: Sighting[], earlier: Pin | undefined, entryMarker: Marker | undefined): Needs[] {
  const spelled = (earlier?.needs ?? []).flatMap(({ requirements }) => requirements);
  const asBefore = (need: Requirement): Requirement => spelled.find((old) => isSameNeed(old, need)) ?? need;
  const views = sightings.map(({ view }) => view);
  return sortedUnique(sightings.flatMap(({ node }) => [...node.routes.keys()])).flatMap((extra) => {
    const asking = sightings
      .filter(({ node }) => node.routes.has(extra))
      .map((sighting) => ({ ...sighting, needs: followedNeeds(sighting, extra).map(asBefore) }));
    const listOf = (some: typeof asking): Needs => {
      const [first] = some;
      const route = first?.view.scope.universal ? routeMarker(first, extra) : undefined;
      const own = some.map(({ view }) => view);
      const place = some.length < views.length ? markerOfViews(own, views) : undefined;
      const where = allOf([route, place]);
      const within = views.length === 1 && first?.view.scope.universal ? first.view.scope.marker : undefined;
      const spelling = [entryMarker, ...(earlier?.needs ?? []).map((list) => list.where)].find(
        (known) => where && known && areSameMarker(known, where, within),
      );
      return { extra, where: spelling ?? where, requirements: distinct(some.flatMap(({ needs }) => needs)) };
    };
    const whole = listOf(asking);
    const fits = ({ view, needs }: (typeof asking)[number]): boolean =>
      whole.requirements.every(
        (need) => !mayHold(view.scope, need.marker) || needs.some((own) => isSameNeed(own, need)),
      );
    if (asking.length === 1 || asking.every(fits)) return whole;
    const alike = (sighting: Sighting): typeof asking =>
      asking.filter(({ view }) => !areApart(view.scope, sighting.view.scope));
    return asking.filter((sighting) => alike(sighting)[0] === sighting).map((sighting) => listOf(alike(sighting)));
  });
}

export function needsToRecord(
  sightings: Sighting[],
  earlier: Pin | undefined,
  entryMarker: Marker | undefined,
): Needs[] {
  const only = sightings.length === 1 ? sightings[0] : undefined;
  const plain = only && !only.view.scope.universal && plainLists(only, earlier);
  return plain || listsUnderMarkers(sightings, earlier, entryMarker);
}
