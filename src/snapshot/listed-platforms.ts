// Which platforms a venv's locks serve: those of `platforms`, or else those that the locks name already. A command
// that locks adds its own machine to the latter.

import { headerEnvironments } from '../lockfile/parse-lock.ts';
import type { StoredLocks } from '../lockfile/stored-locks.ts';
import { platformOf } from '../lockfile/venv-environment.ts';
import { environmentsFor, type Lock, type RecordedEnvironment } from '../model/lock.ts';
import { haveSameMarkers, isMachineName, sysPlatformOf } from '../model/platforms.ts';
import { withSiblings } from '../project/siblings.ts';
import type { Venv, Workspace } from '../project/workspace.ts';
import type { Reader } from '../requirements/reader.ts';
import { sortedUnique } from '../support/collections.ts';
import { orNothing } from '../support/diagnostics.ts';
import { oldLocks } from './old-locks.ts';

/** Under `universal`, `python_platform` or another tool's style, a lock has no list. */
export const keepsPlatforms = ({ settings, targets }: Venv): boolean =>
  !settings.universal && !settings.python_platform && targets.every((each) => each.settings.lock_style === 'reqs');

/** The platforms that the venv and its siblings are locked for. */
export const listedPlatforms = ({ siblings }: Venv): string[] => siblings.map(platformOf);

export const servesMachine = (platforms: string[], machine: string): boolean =>
  platforms.some((platform) => haveSameMarkers(platform, machine));

/** Leaves out a lone platform that came from `python_platform` or `universal`, since that setting is gone. */
function platformsIn(headers: RecordedEnvironment[][], { ownName }: Venv): string[] {
  const environments = headers.flatMap((header) => environmentsFor(header, ownName));
  return sortedUnique(
    environments.flatMap(({ platform = '', processor }) => (processor || isMachineName(platform) ? platform : [])),
  );
}

/** The list that these locks have for the venv. */
export const recordedPlatforms = (locks: Lock[], venv: Venv): string[] =>
  platformsIn(
    locks.flatMap(({ text }) => headerEnvironments(text)),
    venv,
  );

/** The workspace with a sibling for each platform of each venv. It is the same object when that changes nothing. */
export function withListedPlatforms(
  workspace: Workspace,
  reader: Reader,
  locks: StoredLocks,
  machine: string,
  addsMachine: boolean,
): Workspace {
  const earlier = oldLocks(workspace, reader, locks);
  function recordedFor(venv: Venv): string[] {
    const headers = venv.targets.flatMap(locks.headersOf);
    if (headers.length > 0) return platformsIn(headers, venv);
    // A new cell of a matrix, or a lock at a new path, takes its platforms from where it takes its pins.
    return orNothing(() => recordedPlatforms(earlier.ofVenv(venv), venv));
  }
  function listOf(venv: Venv): string[] {
    const { universal, python_platform, platforms } = venv.settings;
    if (universal || python_platform) return [platformOf(venv)];
    if (platforms) return platforms;
    const recorded = keepsPlatforms(venv) ? recordedFor(venv) : [];
    // No marker could keep a package to a system that has no known name.
    const joins = addsMachine && !servesMachine(recorded, machine) && sysPlatformOf(machine) !== undefined;
    return joins || recorded.length === 0 ? sortedUnique([...recorded, machine]) : recorded;
  }
  const lists = workspace.venvs
    .map((venv) => [venv, listOf(venv)] as const)
    .filter(([venv, list]) => String(list) !== platformOf(venv));
  return lists.length > 0 ? withSiblings(workspace, new Map(lists)) : workspace;
}
