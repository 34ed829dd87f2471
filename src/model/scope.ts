// The environments that a lock is for, as a marker, and whether other markers hold in them. No Python is started.

import type { Demand } from '../requirements/flatten.ts';
import { canHoldTogether, markersImply, platformMarkers } from '../standards/marker-logic.ts';
import { combine, formatMarker, type Marker } from '../standards/markers.ts';
import type { Requirement } from '../standards/requirement.ts';
import { satisfies } from '../standards/specifiers.ts';
import { groupBy, memoize, sortBy } from '../support/collections.ts';
import type { LockEnvironment } from './lock.ts';
import type { Pin } from './pin.ts';
import { sysPlatformOf } from './platforms.ts';

export interface Scope {
  /** True in those environments. It does not mention what is unknown, such as the kernel's release. */
  marker?: Marker;
  universal: boolean;
  /** For markers that `marker` cannot decide, what the resolver found them to be, by their text. */
  facts?: ReadonlyMap<string, boolean>;
  /** What is asked of a package in place of every requirement on it. */
  overrides?: ReadonlyMap<string, Requirement[]>;
}

export const comparison = (variable: string, operator: string, value: string): Marker => ({
  kind: 'compare',
  variable,
  operator,
  value,
  reversed: false,
});

const scopeByName = memoize((key: string): Scope => {
  const [python, platform = '', processor] = key.split(' ');
  const universal = platform === 'universal';
  const sysPlatform = sysPlatformOf(platform);
  const known = Object.entries(sysPlatform ? platformMarkers(sysPlatform) : {}).map(([name, value]) =>
    comparison(name, '==', value),
  );
  if (processor) known.push(comparison('platform_machine', '==', processor));
  if (python)
    known.push(comparison('python_full_version', universal ? '>=' : '==', universal ? python : `${python}.*`));
  return { universal, marker: known.length > 0 ? combine('and', known) : undefined };
});

export const scopeOf = ({ python = '', platform = '', processor = '' }: Partial<LockEnvironment>): Scope =>
  scopeByName(`${python} ${platform} ${processor}`);

/** A cache of `verdictOn`, since many needs have the same few markers. */
const verdicts = memoize((_within: Marker | undefined) => new Map<string, boolean | undefined>());

function verdictOn(marker: Marker, within: Marker | undefined): boolean | undefined {
  const [known, text] = [verdicts(within), formatMarker(marker)];
  if (!known.has(text))
    known.set(text, canHoldTogether(within, marker) && (markersImply([within], marker) || undefined));
  return known.get(text);
}

export const mayHold = (scope: Scope, marker: Marker | undefined): boolean =>
  !marker || verdictOn(marker, scope.marker) !== false;

/** Whether a line with this marker counts in the scope. `undefined` when only the resolver can tell. */
export function isInForce(scope: Scope, marker: Marker | undefined): boolean | undefined {
  if (!marker || scope.universal) return mayHold(scope, marker);
  return verdictOn(marker, scope.marker) ?? scope.facts?.get(formatMarker(marker));
}

/** Whether only a recorded fact, or the resolver, can tell if the marker holds. */
export const isLeftOpen = (scope: Scope, marker: Marker): boolean =>
  !scope.universal && verdictOn(marker, scope.marker) === undefined;

const CPYTHON = comparison('implementation_name', '==', 'cpython');
const onCPython = memoize((within: Marker | undefined) => (within ? combine('and', [within, CPYTHON]) : CPYTHON));

export const mayHoldOnCPython = (scope: Scope, marker: Marker | undefined): boolean =>
  !marker || verdictOn(marker, onCPython(scope.marker)) !== false;

/** Whether two machines of one listed platform may differ on the marker, as by Python's patch release or the kernel. */
export const variesByMachine = (scope: Scope, marker: Marker | undefined): boolean =>
  marker !== undefined && verdictOn(marker, onCPython(scope.marker)) === undefined;

/** The conditions that make a marker vary by machine, in a fixed order. */
export function machinePartOf(scope: Scope, marker: Marker | undefined): Marker | undefined {
  if (!marker || !variesByMachine(scope, marker)) return undefined;
  if (marker.kind === 'compare') return marker;
  const parts = marker.operands.flatMap((each) => machinePartOf(scope, each) ?? []);
  return combine(marker.kind, sortBy(parts, formatMarker));
}

/** Whether lines with these markers surely apply together, somewhere in the scope that `given` narrows. */
export function applyTogether(scope: Scope, markers: (Marker | undefined)[], given?: Marker): boolean {
  if (!given && markers.every((marker) => !marker)) return true;
  if (!canHoldTogether(scope.marker, given, ...markers)) return false;
  return (
    scope.universal ||
    markers.every((marker) => isInForce(scope, marker) ?? markersImply([scope.marker, given], marker))
  );
}

export const overridesByName = (lines: Requirement[]): Scope['overrides'] =>
  lines.length > 0 ? groupBy(lines, ({ name }) => name) : undefined;

/** An override replaces requirements. Constraints still hold. */
export const isOverridden = ({ overrides }: Pick<Scope, 'overrides'>, { name, role }: Demand): boolean =>
  role === 'requirement' && overrides?.has(name) === true;

/** Whether the line's bounds apply to the pin, and shut its version out. */
export const rulesOut = (scope: Scope, line: Demand, { version, marker }: Pick<Pin, 'version' | 'marker'>): boolean =>
  version !== undefined &&
  !satisfies(version, line.specifiers) &&
  !isOverridden(scope, line) &&
  applyTogether(scope, [line.marker], marker);
