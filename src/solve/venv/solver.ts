// One venv, solved under whatever constraints its group puts on it. The resolver is asked only about the part that
// the known releases cannot answer.

import { namesNeedingExactPins } from '../../lockfile/line-effects.ts';
import { demandOf, type Pin, pinKey, requirementsOf } from '../../model/pin.ts';
import { isInForce, type Scope } from '../../model/scope.ts';
import { prefersLowest } from '../../project/settings.ts';
import type { Demand } from '../../requirements/flatten.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { formatRequirement } from '../../standards/requirement.ts';
import { compareVersionTexts } from '../../standards/versions.ts';
import { compareText, getOrCompute, unique } from '../../support/collections.ts';
import type { Log } from '../../support/log.ts';
import { plural } from '../../support/words.ts';
import type { Failure, Remark, Resolver, Solution } from '../../tools/resolver/resolver.ts';
import { cachedReleases, releaseFromViaNotes, storeReleases } from './cached-releases.ts';
import { answeredReleases, type KnownRelease, recordedReleases, walk, withReleases } from './known-releases.ts';
import { forEveryMachine } from './machine-markers.ts';
import { sourceConstraints } from './name-sources.ts';
import { blamingSettled, joined, solutionAmong, solveFromKnown } from './partial-solution.ts';
import { recordsNeeds, type VenvProblem } from './problem.ts';
import { solutionOf, type VenvSolution } from './solution.ts';
import { type Resolvers, venvContext } from './venv-context.ts';

/** `isPartial` when the resolver did not see the whole venv, so its explanation may not match the user's lines. */
export type VenvFailure = Failure & { isPartial?: boolean };

export interface VenvSolver extends VenvProblem {
  log: Log;
  resolver(): Promise<Resolver>;
  solve(constraints: Demand[]): Promise<VenvSolution | VenvFailure>;
  /** Resolves one requirement without the venv's others, and keeps the needs that the resolver tells of. */
  solveAlone(requirement: Demand): Promise<Solution | Failure>;
  /** A release with its needs, if those are known by now. */
  knownRelease(pin: Pin): Pin | undefined;
}

/** The order in which the resolvers list them. */
const byNameAndVersion = (a: Pin, b: Pin): number =>
  compareText(a.name, b.name) || compareVersionTexts(a.version ?? '', b.version ?? '');

const remarksOn = (pins: KnownRelease[]): Remark[] => pins.flatMap(({ remarks = [] }) => remarks);

function withExactPins(pins: Pin[], demands: Demand[], scope: Scope): Pin[] {
  const asked = [...demands.filter(({ marker }) => isInForce(scope, marker)), ...pins.flatMap(requirementsOf)];
  const exactNames = namesNeedingExactPins(asked);
  return pins.map((pin) => {
    const isExact = exactNames.has(pin.name) && pin.version !== undefined && !pin.version.includes('+');
    const marker = scope.universal ? pin.marker : undefined;
    return isExact === pin.isExact && marker === pin.marker ? pin : { ...pin, isExact, marker };
  });
}

export async function createSolver(
  snapshot: Snapshot,
  problem: VenvProblem,
  resolvers: Resolvers,
): Promise<VenvSolver> {
  const { venv, runsOn, scope, upgrade, force, lines, oldLocks } = problem;
  const { tools } = resolvers;
  async function resolver(): Promise<Resolver> {
    const opened = (await resolvers.open(problem)).resolver;
    return venv.siblings.length > 1 ? forEveryMachine(opened, scope, lines) : opened;
  }
  const cache = recordsNeeds(venv) ? undefined : await tools.openNeedsCache(venvContext(snapshot, problem, tools.env));
  const remembered = [
    ...(cache && !force ? cachedReleases(cache, snapshot, problem) : []),
    ...recordedReleases(snapshot, problem),
  ].filter(({ name, isExcluded }) => !(isExcluded && upgrade.moves(name)));
  // Under a lowest resolution it matters which requirements are direct, so the resolver must see them all.
  const solvesInParts = !prefersLowest(runsOn.settings);
  let known = withReleases(new Map(), force ? [] : remembered, scope);
  let hasAnnounced = false;

  async function ask(demands: Demand[]): Promise<(Solution & { pins: KnownRelease[] }) | Failure> {
    if (!hasAnnounced)
      tools.log.step(
        `${venv.name}: resolving ${plural(venv.targets.length, 'target')} with ${runsOn.settings.resolver}`,
      );
    hasAnnounced = true;
    const result = await (await resolver()).solve({ demands });
    if (!result.solved) return result;
    const pins = answeredReleases(result, demands, scope);
    known = withReleases(known, pins, scope);
    if (cache) storeReleases(cache, pins, snapshot, problem);
    return { ...result, pins };
  }

  /** If a locked release failed to build, takes its needs from the lock's notes. True if that is worth another try. */
  function learnsFromViaNotes({ kind, contested: [name = ''] }: Failure): boolean {
    const release =
      cache && !force && kind === 'compile-failed' && !upgrade.moves(name) && releaseFromViaNotes(name, problem);
    if (!release || known.has(pinKey(release))) return false;
    known = withReleases(known, [release], scope);
    return true;
  }

  async function solveDemands(demands: Demand[]): Promise<Solution | VenvFailure> {
    const byUrl = [...oldLocks.flatMap(({ pins }) => pins), ...known.values()].filter(({ source }) => source);
    const progress = solvesInParts ? solveFromKnown(known, demands, scope, byUrl) : undefined;
    if (progress?.kind === 'conflict') return { ...progress.failure, isPartial: true };
    if (progress?.kind === 'solved') return { solved: true, pins: progress.pins, remarks: remarksOn(progress.pins) };
    const part = progress?.settled.reached.size && progress.settled.gaps.length > 0 ? progress : undefined;
    const result = await ask(part?.demands ?? demands);
    if (!result.solved && learnsFromViaNotes(result)) return solveDemands(demands);
    if (!part) return result;
    if (!result.solved) return { ...blamingSettled(result, part.settled, scope), isPartial: true };
    const pins = joined(part.settled, result.pins, demands, scope);
    if (!pins) return ask(demands);
    return { solved: true, pins, remarks: unique([...remarksOn(pins), ...(result.remarks ?? [])]) };
  }

  /** An excluded package holds nothing back, but keeps its recorded version where that fits, so the lock does not change. */
  async function withOldExcluded(first: Solution, demands: Demand[]): Promise<Solution> {
    let best = first;
    for (const old of remembered.filter(({ isExcluded }) => isExcluded)) {
      if (!best.pins.some(({ name, version }) => name === old.name && version !== old.version)) continue;
      const others = best.pins.filter(({ name }) => name !== old.name);
      const swapped = solutionAmong([...others, old], demands, scope);
      if (swapped) best = { ...best, pins: swapped };
      else if (requirementsOf(old).length > 0) {
        // The old release needs other packages than the new one, so the resolver has to find them.
        const shared = walk(others, demands, scope).reached.keys();
        const trial = await solveDemands([...demands, ...[old, ...shared].map((pin) => demandOf(pin, 'constraint'))]);
        if (trial.solved) best = trial;
      }
    }
    return best;
  }

  async function solveAnew(demands: Demand[]): Promise<VenvSolution | VenvFailure> {
    const result = await solveDemands(demands);
    if (!result.solved) return result;
    const { pins, remarks } = await withOldExcluded(result, demands);
    return solutionOf(problem, withExactPins(pins.toSorted(byNameAndVersion), demands, scope), remarks);
  }

  const results = new Map<string, Promise<VenvSolution | VenvFailure>>();
  function solve(constraints: Demand[]): Promise<VenvSolution | VenvFailure> {
    const distinct = new Map(
      constraints.map((each) => [formatRequirement({ ...each, url: each.source?.location }), each]),
    );
    const key = [...distinct.keys()].sort().join('\n');
    return getOrCompute(results, key, () => solveAnew([...lines, ...distinct.values()]));
  }

  const solveAlone = (requirement: Demand) => ask([requirement, ...sourceConstraints(lines)]);
  return { ...problem, log: tools.log, resolver, solve, solveAlone, knownRelease: (pin) => known.get(pinKey(pin)) };
}
