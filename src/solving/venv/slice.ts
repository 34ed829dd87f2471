import type { Metadata, Pin } from '../../resolvers/resolver.ts';
import { combine, evaluateMarker, formatMarker, type Marker, reduceMarker } from '../../standards/markers.ts';
import { formatRequirement, type Requirement } from '../../standards/requirement.ts';
import { satisfies } from '../../standards/specifiers.ts';
import { fail } from '../../support/diagnostics.ts';

/** The markers met along one route to a package, by their text. */
type Route = ReadonlyMap<string, Marker>;

/** Beyond this many different routes a marker says nothing useful, and leaving it out is always safe. */
const MAX_ROUTES = 12;

const covers = (wide: Route, narrow: Route): boolean => [...wide.keys()].every((key) => narrow.has(key));

function extended(route: Route, marker: Marker | true): Route {
  if (marker === true) return route;
  const parts = marker.kind === 'and' ? marker.operands : [marker];
  return new Map([...route, ...parts.map((part) => [formatMarker(part), part] as const)]);
}

function markerOf(routes: Route[]): Marker | undefined {
  if (routes.some((route) => route.size === 0)) return undefined;
  return combine(
    'or',
    routes.map((route) => combine('and', [...route.values()])),
  );
}

/** The part of a solution that some requirements need, by the packages' own metadata. */
export function slice(roots: Requirement[], pins: Map<string, Pin>, { environment, requires }: Metadata): Pin[] {
  const routes = new Map<string, Route[]>();
  const parents = new Map<Pin, Set<string>>();
  const queue: { name: string; extra: string; route: Route }[] = [];

  function reach(name: string, extra: string, route: Route): void {
    const key = `${name}[${extra}]`;
    const known = routes.get(key) ?? [];
    if (known.some((other) => covers(other, route))) return;
    const added = known.length < MAX_ROUTES ? route : new Map();
    routes.set(key, [...known.filter((other) => !covers(added, other)), added]);
    queue.push({ name, extra, route: added });
  }

  function follow(requirement: Requirement, route: Route, parent?: string, parentExtra = ''): void {
    const { name, extras, specifiers, marker } = requirement;
    const condition = marker ? reduceMarker(marker, { extra: parentExtra }) : true;
    if (condition === false || (condition !== true && !evaluateMarker(condition, environment))) return;
    const pin = pins.get(name);
    // Releases of pip differ on odd markers, and the one that resolved is the one to believe.
    if (!pin && condition !== true) return;
    if (!pin || (pin.version && !satisfies(pin.version, specifiers))) {
      const message = `the resolver's answer does not satisfy \`${formatRequirement(requirement)}\``;
      fail('compile-failed', message, {
        package: name,
        hints: ['upgrade pip and pip-tools, then run `reqs fix --force`'],
      });
    }
    const known = parents.get(pin) ?? new Set();
    parents.set(pin, parent && parent !== name ? known.add(parent) : known);
    for (const extra of ['', ...extras]) reach(name, extra, extended(route, condition));
  }

  for (const root of roots) follow(root, new Map());
  for (const { name, extra, route } of queue) {
    for (const dependency of requires.get(name) ?? []) follow(dependency, route, name, extra);
  }
  return [...parents].map(([pin, names]) => ({
    ...pin,
    parents: [...names],
    marker: markerOf(routes.get(`${pin.name}[]`) ?? []),
  }));
}
