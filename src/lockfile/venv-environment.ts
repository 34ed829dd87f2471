// Which environment a venv is for, and which its locks were made for. Neither needs Python to be started.

import { machine } from 'node:os';
import type { Lock, LockEnvironment, RecordedEnvironment } from '../model/lock.ts';
import { isComplete, isFor } from '../model/lock.ts';
import type { Scope } from '../model/scope.ts';
import { scopeOf } from '../model/scope.ts';
import { interpreterOf } from '../project/interpreter.ts';
import type { Settings } from '../project/settings.ts';
import type { Target, Venv } from '../project/workspace.ts';
import type { StoredLocks } from './stored-locks.ts';

export function platformOf({ universal, python_platform }: Settings): string {
  return universal ? 'universal' : (python_platform ?? `${process.platform}-${machine().toLowerCase()}`);
}

/** What a resolution would be for now. The Python is unknown while the venv has no `pyvenv.cfg`. */
export const expectedEnvironment = ({
  settings,
  folder,
}: Pick<Venv, 'settings' | 'folder'>): Partial<LockEnvironment> => ({
  python: settings.python_version ?? interpreterOf(folder)?.version,
  platform: platformOf(settings),
});

/** As much as a target's lock says of what one of its venvs was resolved for. */
export function knownEnvironmentIn(
  lock: Lock | undefined,
  target: Target,
  venv: Venv,
): RecordedEnvironment | undefined {
  const found = lock?.environments.find((each) => each.venv === venv.name) ?? lock?.environments[0];
  return found?.isForFirstVenvOnly && target.firstVenv !== venv ? undefined : found;
}

/** The same, if the lock names both the Python and the platform. */
export function environmentIn(lock: Lock | undefined, target: Target, venv: Venv): LockEnvironment | undefined {
  const known = knownEnvironmentIn(lock, target, venv);
  return isComplete(known) ? { python: known.python, platform: known.platform } : undefined;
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
