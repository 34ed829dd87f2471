// Which environments a venv's locks speak for, known without starting Python.

import { machine } from 'node:os';
import { interpreterOf } from '../project/interpreter.ts';
import type { Settings } from '../project/settings.ts';
import type { Target, Venv } from '../project/workspace.ts';
import type { Demand } from '../requirements/flatten.ts';
import { canHoldTogether, markersImply, platformMarkers } from '../standards/marker-logic.ts';
import { combine, formatMarker, type Marker } from '../standards/markers.ts';
import type { Requirement } from '../standards/requirement.ts';
import { groupBy, memoize } from '../support/collections.ts';
import { isFor, type Lock, type LockEnvironment } from './lock-format.ts';
import type { StoredLocks } from './stored-locks.ts';

export interface Scope {
  /** True in those environments. What is not known is left open. */
  marker?: Marker;
  universal: boolean;
  /** How markers that `marker` leaves open came out in the one environment, by their text. */
  facts?: ReadonlyMap<string, boolean>;
  /** What is asked of a package in place of every requirement on it. */
  overrides?: ReadonlyMap<string, Requirement[]>;
}

export function platformOf({ universal, python_platform }: Settings): string {
  return universal ? 'universal' : (python_platform ?? `${process.platform}-${machine().toLowerCase()}`);
}

/** What a resolution would be for now. The Python is unknown while the venv has no `pyvenv.cfg`. */
export const expectedEnvironment = memoize(
  ({ settings, folder }: Venv): Partial<LockEnvironment> => ({
    python: settings.python_version ?? interpreterOf(folder)?.version,
    platform: platformOf(settings),
  }),
);

const SYS_PLATFORMS: [RegExp, string][] = [
  [/android/, 'android'],
  [/linux/, 'linux'],
  [/darwin|macos/, 'darwin'],
  [/win32|windows/, 'win32'],
];

export const sysPlatformOf = (platform: string): string | undefined =>
  SYS_PLATFORMS.find(([pattern]) => pattern.test(platform))?.[1];

export const comparison = (variable: string, operator: string, value: string): Marker => ({
  kind: 'compare',
  variable,
  operator,
  value,
  reversed: false,
});

const scopeByName = memoize((key: string): Scope => {
  const [python, platform = ''] = key.split(' ');
  const universal = platform === 'universal';
  const sysPlatform = sysPlatformOf(platform);
  const known = Object.entries(sysPlatform ? platformMarkers(sysPlatform) : {}).map(([name, value]) =>
    comparison(name, '==', value),
  );
  if (python)
    known.push(comparison('python_full_version', universal ? '>=' : '==', universal ? python : `${python}.*`));
  return { universal, marker: known.length > 0 ? combine('and', known) : undefined };
});

export const scopeOf = ({ python = '', platform = '' }: Partial<LockEnvironment>): Scope =>
  scopeByName(`${python} ${platform}`);

/** What a target's lock says that one of its venvs was resolved for. Format 1 knows only of the first. */
export function environmentIn(lock: Lock | undefined, target: Target, venv: Venv): LockEnvironment | undefined {
  const header = lock?.header;
  if (!header || (header.format === 1 && target.firstVenv !== venv)) return undefined;
  return header.otherEnvironments.get(venv.name) ?? { python: header.python, platform: header.platform };
}

/** What the venv's locks were made for. A lock of its own tells best. */
export function recordedEnvironment(venv: Venv, locks: StoredLocks): LockEnvironment | undefined {
  for (const target of venv.targets.toSorted((a, b) => a.venvs.length - b.venvs.length)) {
    const environment = environmentIn(locks.of(target), target, venv);
    if (environment) return environment;
  }
  return undefined;
}

export function recordedFacts(venv: Venv, locks: (Lock | undefined)[]): Map<string, boolean> {
  const facts = locks.flatMap((lock) => lock?.markerFacts ?? []).filter((fact) => isFor(fact, venv.name));
  return new Map(facts.map(({ marker, holds }) => [marker, holds]));
}

export function recordedScope(venv: Venv, locks: StoredLocks): Scope {
  const { universal, python_version } = venv.settings;
  const unlocked = universal ? { platform: 'universal', python: python_version } : {};
  return {
    ...scopeOf(recordedEnvironment(venv, locks) ?? unlocked),
    facts: recordedFacts(venv, venv.targets.map(locks.of)),
  };
}

/** For each scope's marker, what it decides of other markers. Many needs have the same few. */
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
export const isOverridden = ({ overrides }: Scope, { name, role }: Demand): boolean =>
  role === 'requirement' && overrides?.has(name) === true;
