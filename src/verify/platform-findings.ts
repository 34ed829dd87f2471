// Whether a lock is for the platforms that its venvs list, and whether this machine is among them.

import { environmentsIn } from '../lockfile/venv-environment.ts';
import type { Lock } from '../model/lock.ts';
import { platformWord, sysPlatformOf } from '../model/platforms.ts';
import { oneSiblingEach, platformsInWords, platformsSetting } from '../project/siblings.ts';
import type { Target, Venv } from '../project/workspace.ts';
import { keepsPlatforms, listedPlatforms, servesMachine } from '../snapshot/listed-platforms.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { type Diagnostic, error, warning } from '../support/diagnostics.ts';
import { type Finding, staleLock } from './findings.ts';
import { fixCommand } from './hints.ts';

/** Finds a lock for other platforms than its venvs list. Its needs do not hold here, so it gets no other check. */
export function otherPlatformFindings(target: Target, lock: Lock): Finding[] {
  return oneSiblingEach(target.venvs).flatMap((venv) => {
    const recorded = environmentsIn(lock, target, venv).flatMap(({ platform }) => platform ?? []);
    const listed = listedPlatforms(venv);
    const hasList = listed.length > 1 || recorded.length > 1 || venv.settings.platforms;
    if (lock.writer !== 'reqs' || !hasList || recorded.length === 0 || String(recorded) === String(listed)) return [];
    return staleLock(
      lock,
      `it is for ${platformsInWords(recorded)}, and \`${venv.ownName}\` is for ${platformsInWords(listed)}`,
    );
  });
}

function howToList(venv: Venv, machine: string): string {
  if (!sysPlatformOf(machine)) return '`universal = true` locks for every system, with uv';
  if (!venv.settings.platforms) return `run ${fixCommand(venv)} here to add it`;
  return `set ${platformsSetting([...listedPlatforms(venv), machine])}, and run ${fixCommand(venv)}`;
}

export function unlistedMachine({ machine }: Snapshot, venv: Venv): Diagnostic[] {
  const listed = listedPlatforms(venv);
  if (!keepsPlatforms(venv) || servesMachine(listed, machine)) return [];
  const message = `the locks are for ${platformsInWords(listed)}, so they may lack a package that this machine (${platformWord(machine)}) needs`;
  return [warning('unlisted-platform', message, { venv: venv.name, hints: [howToList(venv, machine)] })];
}

/** A system with no known `sys_platform` cannot be listed beside another: no marker would keep its packages to it. */
export function unnamedSystems(venv: Venv): Diagnostic[] {
  const listed = listedPlatforms(venv);
  const named = listed.filter(sysPlatformOf);
  if (listed.length === 1 || named.length === listed.length) return [];
  const unnamed = platformsInWords(listed.filter((platform) => !named.includes(platform)));
  const hints = [`set \`universal = true\` to lock for every system with uv, or ${platformsSetting(named)} to drop it`];
  return [
    error('unlisted-platform', `the locks are for ${unnamed}, which cannot be listed beside another platform`, {
      venv: venv.name,
      hints,
    }),
  ];
}
