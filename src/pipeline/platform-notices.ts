// What `fix` says of a venv's list of platforms: that it changed, and which of them have no solution.

import { platformOf } from '../lockfile/venv-environment.ts';
import { platformsInWords, platformsSetting } from '../project/siblings.ts';
import type { Venv } from '../project/workspace.ts';
import { keepsPlatforms, listedPlatforms, recordedPlatforms, servesMachine } from '../snapshot/listed-platforms.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import type { VenvSolver } from '../solve/venv/solver.ts';
import { type Diagnostic, isAboutRequirements, note, warning } from '../support/diagnostics.ts';
import type { FixRequest } from './plan.ts';

export function platformChanges({ oldLocks }: Snapshot, venv: Venv): Diagnostic[] {
  const before = recordedPlatforms(oldLocks.ofVenv(venv), venv);
  if (before.length === 0 || venv.settings.universal || (before.length === 1 && !keepsPlatforms(venv))) return [];
  const now = listedPlatforms(venv);
  const added = now.filter((platform) => !servesMachine(before, platform));
  const dropped = before.filter((platform) => !servesMachine(now, platform));
  const context = { venv: venv.ownName };
  const hints = venv.settings.platforms
    ? []
    : [`every \`reqs fix\` keeps them all; ${platformsSetting(now)} declares the list`];
  const notices: Diagnostic[] = [];
  if (added.length > 0) {
    const message = `added ${platformsInWords(added)} to the locks, which are now for ${platformsInWords(now)}`;
    notices.push(note('platform-added', message, { ...context, hints }));
  }
  // The other cells of a matrix may have what this one drops.
  if (dropped.length > 0 && !venv.cell?.platform)
    notices.push(warning('unlisted-platform', `the locks are no longer for ${platformsInWords(dropped)}`, context));
  return notices;
}

/**
 * The search stops at the first platform that fails. This repeats its error for each sibling that fails over the same
 * package, so that a report names the platforms only where some others do have a solution.
 */
export async function onEachFailingPlatform(
  errors: Diagnostic[],
  solvers: VenvSolver[],
  { packages }: FixRequest,
): Promise<Diagnostic[]> {
  const bounds = packages.filter(({ specifiers }) => specifiers.length > 0);
  async function repeated(found: Diagnostic): Promise<Diagnostic[]> {
    const siblings = solvers.find(({ venv }) => venv.name === found.venv)?.venv.siblings ?? [];
    if (siblings.length < 2 || !isAboutRequirements(found)) return [found];
    const others = solvers.filter(({ venv }) => siblings.includes(venv) && venv.name !== found.venv);
    const results = await Promise.all(others.map((solver) => solver.solve(bounds)));
    const solvable = others.filter((_, at) => results[at]?.solved).map(({ venv }) => platformOf(venv));
    const alike = others.filter((_, at) => {
      const result = results[at];
      return result?.solved === false && (solvable.length === 0 || result.involved.includes(found.package ?? ''));
    });
    const hints = [...found.hints, ...(solvable.length > 0 ? [`or lock only for ${platformsSetting(solvable)}`] : [])];
    return [found.venv, ...alike.map(({ venv }) => venv.name)].map((venv) => ({ ...found, venv, hints }));
  }
  return (await Promise.all(errors.map(repeated))).flat();
}
