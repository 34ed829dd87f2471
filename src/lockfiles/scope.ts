// Which environments a venv's locks speak for, known without starting Python.
import { machine } from 'node:os';
import { interpreterOf } from '../project/interpreter.ts';
import type { Settings } from '../project/settings.ts';
import type { Venv } from '../project/workspace.ts';
import { canHoldTogether, markersImply, platformMarkers } from '../standards/marker-logic.ts';
import { combine, type Marker } from '../standards/markers.ts';
import { memoize } from '../support/collections.ts';
import type { LockEnvironment } from './lock-format.ts';
import type { StoredLocks } from './stored-locks.ts';

export interface Scope {
  /** True in those environments. What is not known is left open. */
  marker?: Marker;
  universal: boolean;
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

export function scopeOf({ python, platform = '' }: Partial<LockEnvironment>): Scope {
  const universal = platform === 'universal';
  const compare = (variable: string, operator: string, value: string): Marker => ({
    kind: 'compare',
    variable,
    operator,
    value,
    reversed: false,
  });
  const sysPlatform = SYS_PLATFORMS.find(([pattern]) => pattern.test(platform))?.[1];
  const facts = Object.entries(sysPlatform ? platformMarkers(sysPlatform) : {}).map(([name, value]) =>
    compare(name, '==', value),
  );
  if (python)
    facts.push(
      universal ? compare('python_full_version', '>=', python) : compare('python_full_version', '==', `${python}.*`),
    );
  return { universal, marker: facts.length > 0 ? combine('and', facts) : undefined };
}

/** The scope that the venv's own locks were made for. */
export function recordedScope(venv: Venv, locks: StoredLocks): Scope {
  const own = venv.targets.filter(({ venvs }) => venvs[0] === venv);
  const header = own.map((target) => locks.of(target)?.header).find(Boolean);
  return scopeOf(
    header ?? (venv.settings.universal ? { platform: 'universal', python: venv.settings.python_version } : {}),
  );
}

/** Whether lines with these markers surely apply together, somewhere in the scope that `given` narrows. */
export function applyTogether(scope: Scope, markers: (Marker | undefined)[], given?: Marker): boolean {
  if (!given && markers.every((marker) => !marker)) return true;
  if (!canHoldTogether(scope.marker, given, ...markers)) return false;
  return scope.universal || markers.every((marker) => markersImply([scope.marker, given], marker));
}

export const mayHold = (scope: Scope, marker: Marker | undefined): boolean => canHoldTogether(scope.marker, marker);
