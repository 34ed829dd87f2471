// Which environment a venv is for, and which its locks were made for. Neither needs Python to be started.
//
//   expected…   what the settings and the venv's folder give now
//   …In         what one lock says of a venv
//   recorded…   what all of the venv's locks say

import { machine, platform as system } from 'node:os';
import {
  environmentsFor,
  isComplete,
  isFor,
  type Lock,
  type LockEnvironment,
  type RecordedEnvironment,
} from '../model/lock.ts';
import { processorOf } from '../model/platforms.ts';
import { type Scope, scopeOf } from '../model/scope.ts';
import { interpreterOf } from '../project/interpreter.ts';
import type { Target, Venv } from '../project/workspace.ts';
import type { StoredLocks } from './stored-locks.ts';

export const thisMachine = (): string => `${system()}-${machine().toLowerCase()}`;

export function platformOf({ settings: { universal, python_platform }, platform }: Venv): string {
  return platform ?? (universal ? 'universal' : (python_platform ?? thisMachine()));
}

/** The venv's environment on a Python. */
export function environmentOn<Python>(
  python: Python,
  venv: Venv,
): Omit<LockEnvironment, 'python'> & { python: Python } {
  const platform = platformOf(venv);
  return { python, platform, ...(venv.siblings.length > 1 && { processor: processorOf(platform) }) };
}

/** Unknown while the venv has no `pyvenv.cfg`. */
export const expectedPython = ({ settings, folder }: Pick<Venv, 'settings' | 'folder'>): string | undefined =>
  settings.python_version ?? interpreterOf(folder)?.version;

/** What a resolution would be for now. */
export const expectedEnvironment = (venv: Venv): Partial<LockEnvironment> => environmentOn(expectedPython(venv), venv);

/** What a target's lock says that one of its venvs was resolved for, with one item for each platform. */
export function environmentsIn(lock: Lock | undefined, target: Target, venv: Venv): RecordedEnvironment[] {
  const isFirst = target.firstVenv.ownName === venv.ownName;
  return environmentsFor(lock?.environments ?? [], venv.ownName).filter((each) => isFirst || !each.isForFirstVenvOnly);
}

/**
 * The item for the venv's own platform, which may lack the Python or the platform. A venv with one platform gets a
 * list as one name, which equals no platform: such a lock may tell processors apart, and that venv's scope cannot.
 */
export function knownEnvironmentIn(
  lock: Lock | undefined,
  target: Target,
  venv: Venv,
): RecordedEnvironment | undefined {
  const all = environmentsIn(lock, target, venv);
  if (all.length > 1 && venv.siblings.length === 1)
    return { python: all[0]?.python, platform: String(all.map(({ platform }) => platform)) };
  return all.find(({ platform }) => platform === venv.platform) ?? all[0];
}

/** Like `knownEnvironmentIn`, but only if the lock names both the Python and the platform. */
export function environmentIn(lock: Lock | undefined, target: Target, venv: Venv): LockEnvironment | undefined {
  const known = knownEnvironmentIn(lock, target, venv);
  if (!isComplete(known)) return undefined;
  const { python, platform, processor } = known;
  return processor === undefined ? { python, platform } : { python, platform, processor };
}

/** What the venv's locks were made for. The lock that the fewest venvs share is asked first. */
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

/** For locks that do not name both their Python and their platform: the platform that they or the settings give. */
function partlyRecorded(venv: Venv, locks: StoredLocks): Partial<LockEnvironment> {
  const { universal, python_version: python, python_platform } = venv.settings;
  const named = venv.targets.map((target) => knownEnvironmentIn(locks.of(target), target, venv)?.platform);
  const platform = named.find(Boolean) ?? (universal ? 'universal' : python_platform);
  return platform ? { python, platform } : {};
}

export function recordedScope(venv: Venv, locks: StoredLocks): Scope {
  return {
    ...scopeOf(recordedEnvironment(venv, locks) ?? partlyRecorded(venv, locks)),
    facts: recordedFacts(venv, venv.targets.map(locks.of)),
  };
}
