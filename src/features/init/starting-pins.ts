// Gives each target that has no lock the pins that the project has in another tool's lock.

import { renderStartingPins, type StartingPin } from '../../lockfile/formats/starting-pins.ts';
import { expectedEnvironment } from '../../lockfile/venv-environment.ts';
import { mayHold, scopeOf } from '../../model/scope.ts';
import type { TargetInputs } from '../../project/inputs.ts';
import { targetsOf } from '../../project/target-names.ts';
import type { Target } from '../../project/workspace.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { venvGroups } from '../../snapshot/venv-groups.ts';
import { groupBy, sortedUnique, uniqueBy } from '../../support/collections.ts';
import { warning } from '../../support/diagnostics.ts';
import { type Output, statOf } from '../../support/files.ts';
import { listOf, quoted } from '../../support/words.ts';
import type { InitContext } from './context.ts';
import { type ForeignLock, type ForeignPackage, otherLocks } from './other-locks.ts';

type PackagesByName = Map<string, ForeignPackage[]>;

/** Each package comes from the first lock that has it. */
const firstOfEach = (locks: ForeignLock[]): PackagesByName =>
  new Map(locks.toReversed().flatMap(({ packages }) => [...groupBy(packages, ({ name }) => name)]));

/** The packages that the target may need. Where a list of needs is unknown, that is all of them. */
function reachedBy(
  { lines, unreadMetadata, remoteIncludes }: TargetInputs,
  packages: PackagesByName,
): ForeignPackage[] {
  const names = new Set(lines.filter(({ role }) => role === 'requirement').map(({ name }) => name));
  let isWhole = !names.has('') && unreadMetadata.length + remoteIncludes.length === 0;
  for (const name of names) {
    for (const { needs } of packages.get(name) ?? []) {
      isWhole &&= needs !== undefined;
      for (const need of needs ?? []) names.add(need);
    }
  }
  return (isWhole ? [...names] : [...packages.keys()]).flatMap((name) => packages.get(name) ?? []);
}

function pinsFor({ target }: TargetInputs, reached: ForeignPackage[]): StartingPin[] {
  const scope = scopeOf(expectedEnvironment(target.firstVenv));
  const pins = reached.flatMap(({ pin }) => pin ?? []);
  // A marker is kept only where it tells two versions apart. Without one, the pin serves wherever it is needed.
  return [...groupBy(pins, ({ name }) => name).values()].flatMap((same) => {
    const here = same.filter(({ marker }) => mayHold(scope, marker));
    const versions = uniqueBy(here, ({ version }) => version);
    return versions.length === 1 ? versions.map((pin) => ({ ...pin, marker: undefined })) : here;
  });
}

/** The files that stand in for the first locks. What a lock of a linked venv pins is left to that lock. */
export function startingPinFiles(trial: Snapshot, context: InitContext): Output[] {
  const { inputs, reader } = trial;
  const isNew = (target: Target): boolean => !statOf(target.lock);
  const sources = trial.workspace.targets.some(isNew) ? otherLocks(context) : [];
  if (sources.length === 0) return [];
  const packages = firstOfEach(sources);
  const fromRepositories = new Set<string>();
  const outputs = venvGroups(trial).flatMap(({ venvs }) => {
    const targets = targetsOf(venvs);
    const locked = new Set(trial.locks.pinsOf(targets).map(({ name }) => name));
    return targets.filter(isNew).flatMap((target) => {
      const loaded = inputs.ofTarget(target);
      const reached = reachedBy(loaded, packages).filter(({ name }) => !locked.has(name));
      for (const { name, isFromRepository } of reached) if (isFromRepository) fromRepositories.add(name);
      const pins = pinsFor(loaded, reached).filter(({ name }) => !target.settings.exclude.includes(name));
      const content = renderStartingPins(pins);
      return pins.length > 0 ? { path: target.lock, label: reader.label(target.lock), content } : [];
    });
  });
  if (outputs.length > 0)
    context.found.push(...sources.map(({ label }) => `${label}: the new locks start from its pins`));
  if (fromRepositories.size > 0) {
    const message = `the locked commit of ${listOf(sortedUnique(fromRepositories).map(quoted))} was not carried over`;
    const hints = ['to keep a commit, name it in the requirement'];
    context.warnings.push(warning('not-carried-over', message, { hints }));
  }
  return outputs;
}
