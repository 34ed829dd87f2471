// The one walk from requirements through recorded needs. It slices a solution into locks, and it proves a lock.
import type { Needs, Pin } from '../resolvers/resolver.ts';
import { canHoldTogether, markersImply } from '../standards/marker-logic.ts';
import { combine, formatMarker, type Marker } from '../standards/markers.ts';
import type { Requirement } from '../standards/requirement.ts';
import { satisfies } from '../standards/specifiers.ts';
import { mayHold, type Scope } from './scope.ts';

/** The markers met along one route to a package, by their text. */
type Route = ReadonlyMap<string, Marker>;

export interface Reached<P extends Pin> {
  pin: P;
  /** The package that it was first reached from, which is none for a root. */
  from?: Reached<P>;
  parents: Set<string>;
  /** The routes to the package itself, under `''`, and to each extra that is asked of it. */
  routes: Map<string, Route[]>;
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

/** Beyond this many different routes a marker says nothing useful, and a wider one is always safe. */
const MAX_ROUTES = 12;
const UNCONDITIONAL: Route = new Map();

const covers = (wide: Route, narrow: Route): boolean =>
  wide.size === 0 || [...wide.keys()].every((key) => narrow.has(key));

function extended(route: Route, marker: Marker | undefined): Route {
  if (!marker) return route;
  const parts = marker.kind === 'and' ? marker.operands : [marker];
  return new Map([...route, ...parts.map((part) => [formatMarker(part), part] as const)]);
}

/** Where any of the routes is open. `undefined` is everywhere. */
export function markerOfRoutes(routes: Route[] = []): Marker | undefined {
  if (routes.some((route) => route.size === 0)) return undefined;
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
  const queue: { node: Reached<P>; extra: string; route: Route; need: R | Requirement; parent?: P }[] = [];

  const isOpen = (route: Route, marker: Marker | undefined): boolean =>
    !marker || (scope.universal ? canHoldTogether(scope.marker, marker, ...route.values()) : mayHold(scope, marker));

  function areKnown(lists: Needs[], route: Route): boolean {
    if (!scope.universal || lists.length === 0) return lists.length > 0;
    const places = lists.map(({ where }) => where);
    return (
      !places.every((where) => where !== undefined) ||
      markersImply([scope.marker, ...route.values()], combine('or', places))
    );
  }

  function reach(node: Reached<P>, extra: string, route: Route, need: R | Requirement, parent?: P): void {
    const known = node.routes.get(extra) ?? [];
    if (known.some((other) => covers(other, route))) return;
    const widest = scope.universal ? extended(UNCONDITIONAL, node.pin.marker) : UNCONDITIONAL;
    const isCrowded = known.length >= MAX_ROUTES;
    if (isCrowded && known.some((other) => covers(other, widest))) return;
    const added = isCrowded ? widest : route;
    node.routes.set(extra, [...known.filter((other) => !covers(added, other)), added]);
    queue.push({ node, extra, route: added, need, parent });
  }

  function follow(need: R | Requirement, route: Route, from?: Reached<P>): void {
    const overrides = scope.overrides?.get(need.name);
    if (!overrides) meet(need, route, from);
    for (const override of overrides ?? [])
      if (isOpen(route, override.marker)) meet(override, extended(route, need.marker), from);
  }

  function meet(need: R | Requirement, before: Route, from?: Reached<P>): void {
    const route = extended(before, need.marker);
    const parent = from?.pin;
    const same = pinsByName.get(need.name) ?? [];
    const isForked = scope.universal && same.length > 1;
    const pins = isForked ? same.filter(({ marker }) => isOpen(route, marker)) : same;
    const places = isForked ? pins.map(({ marker }) => marker) : [undefined];
    const isCovered =
      !places.every((each) => each !== undefined) ||
      markersImply([scope.marker, ...route.values()], combine('or', places));
    if (pins.length === 0 || !isCovered) gaps.push({ kind: 'missing', need, parent });
    for (const pin of pins) {
      if (pin.version && !satisfies(pin.version, need.specifiers))
        gaps.push({ kind: 'out-of-range', need, parent, pin });
      const node: Reached<P> = reached.get(pin) ?? { pin, from, parents: new Set(), routes: new Map() };
      reached.set(pin, node);
      if (parent) node.parents.add(parent.name);
      const own = isForked ? extended(route, pin.marker) : route;
      reach(node, '', own, need, parent);
      for (const extra of need.extras) reach(node, extra, own, need, parent);
    }
  }

  for (const root of roots) if (isOpen(UNCONDITIONAL, root.marker)) follow(root, UNCONDITIONAL);
  for (const { node, extra, route, need, parent } of queue) {
    const { pin } = node;
    const lists = (pin.needs ?? []).filter((list) => list.extra === extra && isOpen(route, list.where));
    if (!areKnown(lists, route)) gaps.push({ kind: 'needs-unknown', need, parent, pin, extra });
    for (const { requirements } of lists)
      for (const requirement of requirements) if (isOpen(route, requirement.marker)) follow(requirement, route, node);
  }
  return { reached, gaps };
}

/** The packages that lead to this one, nearest first. */
export function ancestorsOf<P extends Pin>({ from }: Reached<P>): P[] {
  return from ? [from.pin, ...ancestorsOf(from)] : [];
}
