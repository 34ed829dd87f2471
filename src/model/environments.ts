// A lock that several venvs list holds what each one's Python and platform need.
// Where they differ, a marker keeps each entry to those that have it:
//
//   compat==1 ; python_version < "3.11"      the venv on 3.9
//   compat==3 ; python_version >= "3.11"     the venv on 3.11

import { areSameMarker, canHoldTogether, markersImply } from '../standards/marker-logic.ts';
import { combine, type Marker } from '../standards/markers.ts';
import { compareVersionTexts } from '../standards/versions.ts';
import { groupBy, unique } from '../support/collections.ts';
import { markerOfRoutes, type Reached } from './closure.ts';
import type { LockEnvironment } from './lock.ts';
import type { Pin } from './pin.ts';
import { sysPlatformOf } from './platforms.ts';
import { comparison, mayHold, type Scope } from './scope.ts';

export interface VenvScope {
  venvName: string;
  environment: LockEnvironment;
  scope: Scope;
}

/** A pin, and the routes by which one venv's environment needs it. */
export interface PinInEnvironment {
  venvScope: VenvScope;
  node: Reached<Pin>;
}

export const areApart = (a: Scope, b: Scope): boolean => a.marker !== b.marker && !canHoldTogether(a.marker, b.marker);

/** Leaves out the scopes that a universal one includes. */
export const widestScopes = <V extends VenvScope>(venvScopes: V[]): V[] =>
  venvScopes.filter(
    ({ scope }) =>
      !venvScopes.some(
        (other) =>
          other.scope.universal &&
          other.scope.marker !== scope.marker &&
          markersImply([scope.marker], other.scope.marker),
      ),
  );

export const allOf = (markers: (Marker | undefined)[]): Marker | undefined => {
  const given = markers.filter((marker) => marker !== undefined);
  return given.length > 0 ? combine('and', given) : undefined;
};

export const anyOf = (markers: (Marker | undefined)[]): Marker | undefined =>
  markers.every((marker) => marker !== undefined) ? combine('or', markers) : undefined;

/** Each Python's range runs up to the next one, so that every Python matches some line of the lock. */
function pythonRanges(some: VenvScope[], all: VenvScope[]): Marker | undefined {
  const pythons = unique(all.map(({ environment }) => environment.python)).sort(compareVersionTexts);
  const isIn = pythons.map((python) => some.some(({ environment }) => environment.python === python));
  const bound = (operator: string, python: string | undefined): Marker | undefined =>
    python ? comparison(/\..*\./.test(python) ? 'python_full_version' : 'python_version', operator, python) : undefined;
  const starts = [...pythons.keys()].filter((at) => isIn[at] && !isIn[at - 1]);
  return anyOf(
    starts.map((at) =>
      allOf([bound('>=', at > 0 ? pythons[at] : undefined), bound('<', pythons[isIn.indexOf(false, at)])]),
    ),
  );
}

/** Like `markerOfScopes`, among the venvs of one system. */
function markerOnSystem(some: VenvScope[], all: VenvScope[]): Marker | undefined {
  const processorOf = ({ environment }: VenvScope): string | undefined => environment.processor;
  const byProcessor = groupBy(all, processorOf);
  if (byProcessor.size === 1 || byProcessor.has(undefined) || some.length === all.length)
    return pythonRanges(some, all);
  return anyOf(
    [...groupBy(some, processorOf)].map(([processor = '', own]) =>
      allOf([comparison('platform_machine', '==', processor), pythonRanges(own, byProcessor.get(processor) ?? [])]),
    ),
  );
}

/** A marker that is true in `some` of the venvs, and false in the rest as far as markers can tell them apart. */
export function markerOfScopes(some: VenvScope[], all: VenvScope[]): Marker | undefined {
  const systemOf = ({ environment }: VenvScope): string | undefined => sysPlatformOf(environment.platform);
  const bySystem = groupBy(all, systemOf);
  if (bySystem.has(undefined)) return pythonRanges(some, all);
  if (bySystem.size === 1) return markerOnSystem(some, all);
  return anyOf(
    [...groupBy(some, systemOf)].map(([system = '', own]) =>
      allOf([comparison('sys_platform', '==', system), markerOnSystem(own, bySystem.get(system) ?? [])]),
    ),
  );
}

/** Drops the conditions that the scope or the other conditions make needless. */
function simplified(marker: Marker | undefined, within: Marker | undefined): Marker | undefined {
  if (!marker || markersImply([within], marker)) return undefined;
  if (marker.kind === 'compare') return marker;
  let operands = marker.operands.map((each) => (marker.kind === 'or' && simplified(each, within)) || each);
  for (const operand of operands) {
    const rest = operands.filter((each) => each !== operand);
    if (rest.length > 0 && areSameMarker(combine(marker.kind, rest), marker, within)) operands = rest;
  }
  return combine(marker.kind, operands);
}

/** Where a venv needs the package, or one of its extras. In a universal venv, uv's own spelling is the shortest. */
export function routeMarker(
  { venvScope: { scope }, node: { pin, routes } }: PinInEnvironment,
  extra = '',
): Marker | undefined {
  const marker = markerOfRoutes(routes.get(extra));
  if (!marker || !scope.universal) return marker;
  return areSameMarker(marker, pin.marker, scope.marker) ? pin.marker : simplified(marker, scope.marker);
}

/** An entry's marker is that of its routes, narrowed where it would also hold in a venv that does not need the entry. */
export function entryMarker(occurrences: PinInEnvironment[], venvScopes: VenvScope[]): Marker | undefined {
  const only = venvScopes.length === 1 ? occurrences[0] : undefined;
  return only ? routeMarker(only) : markerAcrossScopes(occurrences, venvScopes);
}

function markerAcrossScopes(occurrences: PinInEnvironment[], venvScopes: VenvScope[]): Marker | undefined {
  const routes = anyOf(occurrences.map((occurrence) => routeMarker(occurrence)));
  if (occurrences.length === venvScopes.length) return routes;
  const present = occurrences.map(({ venvScope }) => venvScope);
  const absent = venvScopes.filter((venvScope) => present.every(({ scope }) => areApart(scope, venvScope.scope)));
  if (!absent.some(({ scope }) => mayHold(scope, routes))) return routes;
  return simplified(allOf([routes, markerOfScopes(present, [...present, ...absent])]), undefined);
}
