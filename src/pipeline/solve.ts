// Solves the stale venvs of a group. Another venv joins them only when a lock that links it to them has to change,
// so that `--venv-relpath` leaves the rest of the project alone where it can.

import { environmentIn, recordedEnvironment } from '../lockfile/venv-environment.ts';
import { isSameEnvironment } from '../model/lock.ts';
import { pinKey } from '../model/pin.ts';
import { mayHold, scopeOf } from '../model/scope.ts';
import { oneSiblingEach } from '../project/siblings.ts';
import type { Target, Venv } from '../project/workspace.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import type { LockLink, VenvGroup } from '../snapshot/venv-groups.ts';
import type { SolvedGroup } from '../solve/group/group-problem.ts';
import { solveGroup } from '../solve/group/solve-group.ts';
import type { Upgrade } from '../solve/upgrade/request.ts';
import { problemOf } from '../solve/venv/problem.ts';
import { pinsToLock, type VenvSolution } from '../solve/venv/solution.ts';
import { createSolver } from '../solve/venv/solver.ts';
import { missingFolder, type Resolvers, type RunsOn } from '../solve/venv/venv-context.ts';
import { compareVersionTexts } from '../standards/versions.ts';
import { memoize, sortedUnique } from '../support/collections.ts';
import { diagnosticsOf, failOnErrors, ReqsError } from '../support/diagnostics.ts';
import { inputProblems } from '../verify/input-problems.ts';
import { mustRewrite } from '../verify/lock-problems.ts';
import { pinsOfOtherPlatforms } from './foreign-pins.ts';
import type { FixRequest } from './plan.ts';
import { onEachFailingPlatform, platformChanges } from './platform-notices.ts';

const OLDEST_PYTHON_OF_UV = '3.8';

/** An upgrade reaches a venv that was not asked for only through the locks that link it to one that was. */
function upgradeOf(
  { oldLocks }: Snapshot,
  { links }: VenvGroup,
  { asked, upgradeAll, packages }: FixRequest,
  venv: Venv,
): Upgrade {
  const reaches = (consumer: Venv, name: string, trail: Venv[]): boolean =>
    asked.includes(consumer) ||
    links.some(
      (link) =>
        link.consumer === consumer &&
        !trail.includes(link.producer) &&
        oldLocks.ofTarget(link.target)?.entries.some((entry) => entry.name === name) &&
        reaches(link.producer, name, [...trail, consumer]),
    );
  return {
    frees: (name) => upgradeAll && reaches(venv, name, []),
    moves: (name) => (upgradeAll || packages.some((demand) => demand.name === name)) && reaches(venv, name, []),
    isAskedFor: upgradeAll || packages.length > 0,
  };
}

/** Where an unasked venv's folder is missing, an asked one's Python stands in. uv can still resolve for the right one. */
function runsOn({ locks }: Snapshot, venv: Venv, asked: Venv[]): RunsOn {
  if (missingFolder(venv).length === 0) return venv;
  const python = recordedEnvironment(venv, locks)?.python;
  const canResolveForIt =
    venv.settings.resolver === 'uv' && python && compareVersionTexts(python, OLDEST_PYTHON_OF_UV) >= 0;
  return {
    folder: asked[0]?.folder ?? venv.folder,
    settings: { ...venv.settings, python_version: canResolveForIt ? python : undefined },
  };
}

function pinsChange({ locks }: Snapshot, target: Target, solution: VenvSolution): boolean {
  const locked = locks.of(target)?.pins.filter(({ marker }) => mayHold(solution.problem.scope, marker));
  const needed = pinsToLock(solution, target);
  return !locked || String(sortedUnique(locked.map(pinKey))) !== String(sortedUnique(needed.map(pinKey)));
}

/** Whether the link's consumer must be solved too. `solution` is the producer's, once there is one. */
function changesForConsumer(
  snapshot: Snapshot,
  { target, producer, consumer, isShared }: LockLink,
  force: boolean,
  solution?: VenvSolution,
): boolean {
  const { locks } = snapshot;
  const lock = locks.of(target);
  if (!isShared) {
    if (!solution || !consumer.targets.some(locks.of)) return false;
    // A digest of the inputs covers the included lock's hashes and markers too.
    const isDigested = consumer.targets.some((each) => locks.of(each)?.inputsDigest !== undefined);
    return pinsChange(snapshot, target, solution) || (isDigested && (force || mustRewrite(snapshot, target)));
  }
  if (mustRewrite(snapshot, target) || (force && !lock?.recordsNeeds)) return true;
  if (!solution) return false;
  const recorded = environmentIn(lock, target, producer);
  return (
    (recorded && !isSameEnvironment(recorded, solution.problem.environment)) || pinsChange(snapshot, target, solution)
  );
}

export async function solveStale(
  snapshot: Snapshot,
  group: VenvGroup,
  stale: Venv[],
  request: FixRequest,
  resolvers: Resolvers,
): Promise<SolvedGroup> {
  const { asked, force } = request;
  const solverFor = memoize(async (venv: Venv) => {
    const isAsked = asked.includes(venv);
    if (!isAsked) failOnErrors(inputProblems(snapshot.inputs, venv, scopeOf(snapshot.environmentOf(venv))));
    const upgrade = upgradeOf(snapshot, group, request, venv);
    const setup = { venv, upgrade, runsOn: runsOn(snapshot, venv, asked), force: force && isAsked };
    return createSolver(snapshot, await problemOf(snapshot, setup, resolvers), resolvers);
  });

  const members = new Set(stale);
  function admitLinked(solved?: SolvedGroup): void {
    for (const venv of members) {
      for (const sibling of venv.siblings) members.add(sibling);
      for (const link of group.links) {
        if (link.consumer === venv && !link.isShared) members.add(link.producer);
        if (
          link.producer === venv &&
          !members.has(link.consumer) &&
          changesForConsumer(snapshot, link, force, solved?.solution.venvs.get(venv))
        )
          members.add(link.consumer);
      }
    }
  }
  admitLinked();
  for (;;) {
    const solvers = await Promise.all(group.venvs.filter((venv) => members.has(venv)).map(solverFor));
    const links = group.links.filter(({ producer, consumer }) => members.has(producer) && members.has(consumer));
    const solved = await solveGroup({ ...request, snapshot, solvers, links, tools: resolvers.tools }).catch(
      async (cause) => {
        throw new ReqsError(...(await onEachFailingPlatform(diagnosticsOf(cause), solvers, request)));
      },
    );
    admitLinked(solved);
    if (members.size > solvers.length) continue;
    const notices = [
      ...oneSiblingEach([...members]).flatMap((venv) => platformChanges(snapshot, venv)),
      ...(await pinsOfOtherPlatforms(snapshot, solved.solution, resolvers)),
    ];
    return { ...solved, diagnostics: [...notices, ...solved.diagnostics] };
  }
}
