// The walk from requirements through the needs of pins. Over a solution it tells what each lock holds; over a lock it
// tells what is missing, out of range or unneeded.

import { canHoldTogether, markersImply } from '../standards/marker-logic.ts';
import { combine, formatMarker, type Marker } from '../standards/markers.ts';
import type { Requirement } from '../standards/requirement.ts';
import { satisfies } from '../standards/specifiers.ts';
import type { Needs, Pin } from './pin.ts';
import { mayHold, type Scope } from './scope.ts';

/** The markers met along one route to a package, by their text. */
type Route = ReadonlyMap<string, Marker>;

export interface Reached<P extends Pin> {
  pin: P;
  /** The package that it was first reached from, which is none for a root. */
  from?: Reached<P>;
  /** A package that needs it twice is named twice. */
  parents: string[];
  /** The routes to the package itself, under `''`, and to each extra that is asked of it. */
  routes: ReadonlyMap<string, Route[]>;
}

/** A requirement that the pins do not meet, or cannot be shown to meet. */
export interface Gap<P extends Pin, R> {
  kind: 'missing' | 'out-of-range' | 'needs-unknown';
  need: R | Requirement;
  /** The release that has the need. A root has none. */
  parent?: P;
  pin?: P;
  extra?: string;
}

export interface Closure<P extends Pin, R> {
  /** Nearest the roots first. */
  reached: Map<P, Reached<P>>;
  gaps: Gap<P, R>[];
}

/** A package, or one of its extras, whose needs are still to be followed. */
interface Step<P extends Pin, R> extends Pick<Gap<P, R>, 'need' | 'parent'> {
  node: Reached<P>;
  extra: string;
  route: Route;
}

/** With more routes than this, the package is taken to be needed everywhere. A marker that is too wide is safe. */
const MAX_ROUTES = 12;
const UNCONDITIONAL: Route = new Map();
const EVERYWHERE = [UNCONDITIONAL];
const NO_ROUTES: Reached<Pin>['routes'] = new Map();
/** Most packages are reached with no marker and no extra, and share this. */
const PLAIN_ROUTES: Reached<Pin>['routes'] = new Map([['', EVERYWHERE]]);

const covers = (wide: Route, narrow: Route): boolean =>
  wide.size === 0 || [...wide.keys()].every((key) => narrow.has(key));

const isCovered = (route: Route, known: Route[]): boolean =>
  known === EVERYWHERE || known.some((other) => covers(other, route));

const withRoute = (route: Route, known: Route[] = []): Route[] => [
  ...known.filter((other) => !covers(route, other)),
  route,
];

const placeOfPin = ({ marker }: Pin): Marker | undefined => marker;
const placeOfNeeds = ({ where }: Needs): Marker | undefined => where;

function extended(route: Route, marker: Marker | undefined): Route {
  if (!marker) return route;
  const parts = marker.kind === 'and' ? marker.operands : [marker];
  return new Map([...route, ...parts.map((part) => [formatMarker(part), part] as const)]);
}

/** Where any of the routes is open. `undefined` is everywhere. */
export function markerOfRoutes(routes: Route[] = []): Marker | undefined {
  if (routes === EVERYWHERE || routes.some((route) => route.size === 0)) return undefined;
  return combine(
    'or',
    routes.map((route) => combine('and', [...route.values()])),
  );
}

/** The roots must be in force in the scope. For one environment, so must the pins. */
export function closureOf<P extends Pin, R extends Requirement>(
  roots: R[],
  pinsByName: ReadonlyMap<string, P[]>,
  scope: Scope,
): Closure<P, R> {
  const reached = new Map<P, Reached<P>>();
  const gaps: Gap<P, R>[] = [];
  const queue: Step<P, R>[] = [];

  const isOpen = (route: Route, marker: Marker | undefined): boolean =>
    !marker || (scope.universal ? canHoldTogether(scope.marker, marker, ...route.values()) : mayHold(scope, marker));

  /** Whether one of the places holds wherever the route is open. */
  const isWithin = (route: Route, places: (Marker | undefined)[]): boolean =>
    !places.every((place) => place !== undefined) ||
    markersImply([scope.marker, ...route.values()], combine('or', places));

  function reach(node: Reached<P>, extra: string, route: Route, need: R | Requirement, parent?: P): void {
    const known = node.routes.get(extra);
    if (known && isCovered(route, known)) return;
    let added = route;
    if (known && known.length >= MAX_ROUTES) {
      added = extended(UNCONDITIONAL, scope.universal ? node.pin.marker : undefined);
      if (isCovered(added, known)) return;
    }
    const routes = added.size === 0 ? EVERYWHERE : withRoute(added, known);
    const isPlain = node.routes === NO_ROUTES && extra === '' && routes === EVERYWHERE;
    node.routes = isPlain ? PLAIN_ROUTES : new Map(node.routes).set(extra, routes);
    queue.push({ node, extra, route: added, need, parent });
  }

  function take(pin: P, need: R | Requirement, route: Route, from?: Reached<P>): void {
    const parent = from?.pin;
    if (pin.version && !satisfies(pin.version, need.specifiers)) gaps.push({ kind: 'out-of-range', need, parent, pin });
    let node = reached.get(pin);
    if (!node) {
      node = { pin, from, parents: [], routes: NO_ROUTES };
      reached.set(pin, node);
    }
    if (parent) node.parents.push(parent.name);
    reach(node, '', route, need, parent);
    if (need.extras.length > 0) for (const extra of need.extras) reach(node, extra, route, need, parent);
  }

  function meet(need: R | Requirement, before: Route, from?: Reached<P>): void {
    const route = extended(before, need.marker);
    const same = pinsByName.get(need.name);
    if (same?.length === 1) take(same[0] as P, need, route, from);
    else takeEach(same ?? [], need, route, from);
  }

  function takeEach(same: P[], need: R | Requirement, route: Route, from?: Reached<P>): void {
    // A universal solution may have a version for each of several places.
    const pins = same.filter(({ marker }) => !scope.universal || isOpen(route, marker));
    const isMet = pins.length > 0 && (!scope.universal || isWithin(route, pins.map(placeOfPin)));
    if (!isMet) gaps.push({ kind: 'missing', need, parent: from?.pin });
    for (const pin of pins) take(pin, need, scope.universal ? extended(route, pin.marker) : route, from);
  }

  function follow(need: R | Requirement, route: Route, from?: Reached<P>): void {
    if (need.marker && !isOpen(route, need.marker)) return;
    const overrides = scope.overrides?.get(need.name);
    if (!overrides) meet(need, route, from);
    else
      for (const override of overrides)
        if (isOpen(route, override.marker)) meet(override, extended(route, need.marker), from);
  }

  function followNeeds({ node, extra, route, need, parent }: Step<P, R>): void {
    const { pin } = node;
    const lists = pin.needs?.filter((list) => list.extra === extra && isOpen(route, list.where)) ?? [];
    const areKnown = lists.length > 0 && (!scope.universal || isWithin(route, lists.map(placeOfNeeds)));
    if (!areKnown) gaps.push({ kind: 'needs-unknown', need, parent, pin, extra });
    lists.forEach(({ requirements }) => {
      for (let at = 0; at < requirements.length; at++) follow(requirements[at] as Requirement, route, node);
    });
  }

  for (const root of roots) follow(root, UNCONDITIONAL);
  // By index, since `for…of` is slow until V8 has optimized it. The queue grows meanwhile.
  for (let at = 0; at < queue.length; at++) followNeeds(queue[at] as Step<P, R>);
  return { reached, gaps };
}

/** The packages that lead to this one, nearest first. */
export function ancestorsOf<P extends Pin>({ from }: Reached<P>): P[] {
  return from ? [from.pin, ...ancestorsOf(from)] : [];
}
