// One venv, solved under whatever constraints its group puts on it: from its locks where they know the answer,
// and else by its resolver.

import { namesNeedingExactPins } from '../../lockfile/line-effects.ts';
import type { Pin } from '../../model/pin.ts';
import { requirementsOf } from '../../model/pin.ts';
import { isInForce, type Scope } from '../../model/scope.ts';
import { prefersLowest } from '../../project/settings.ts';
import type { Demand } from '../../requirements/flatten.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { formatRequirement } from '../../standards/requirement.ts';
import type { Log } from '../../support/log.ts';
import { plural } from '../../support/words.ts';
import type { Failure, Resolver } from '../../tools/resolver/resolver.ts';
import type { VenvProblem } from './problem.ts';
import { type RecordedPin, recordedPins, recordedSolution, solutionAmong } from './recorded-solution.ts';
import type { VenvSolution } from './solution.ts';
import { solutionOf } from './solution.ts';
import type { Resolvers } from './venv-context.ts';

export interface VenvSolver extends VenvProblem {
  log: Log;
  resolver(): Promise<Resolver>;
  solve(constraints: Demand[]): Promise<VenvSolution | Failure>;
}

/** An excluded package holds nothing back, but keeps its recorded version where that fits, so the lock does not change. */
function withOldExcluded(pins: Pin[], recorded: RecordedPin[], demands: Demand[], scope: Scope): Pin[] {
  return recorded
    .filter(
      ({ isExcluded, name, version }) => isExcluded && pins.some((pin) => pin.name === name && pin.version !== version),
    )
    .reduce(
      (kept, old) => solutionAmong([...kept.filter(({ name }) => name !== old.name), old], demands, scope) ?? kept,
      pins,
    );
}

function withExactPins(pins: Pin[], demands: Demand[], scope: Scope): Pin[] {
  const asked = [...demands.filter(({ marker }) => isInForce(scope, marker)), ...pins.flatMap(requirementsOf)];
  const exactNames = namesNeedingExactPins(asked);
  return pins.map((pin) => {
    const isExact = exactNames.has(pin.name) && pin.version !== undefined && !pin.version.includes('+');
    const marker = scope.universal ? pin.marker : undefined;
    return isExact === pin.isExact && marker === pin.marker ? pin : { ...pin, isExact, marker };
  });
}

export function createSolver(snapshot: Snapshot, problem: VenvProblem, resolvers: Resolvers): VenvSolver {
  const {
    venv,
    runsOn: { settings },
    scope,
    upgrade,
    force,
    lines,
  } = problem;
  const { log } = resolvers.tools;
  const resolver = async (): Promise<Resolver> => (await resolvers.open(problem)).resolver;
  const recorded = recordedPins(snapshot, problem).filter(
    ({ name, isExcluded }) => !(isExcluded && upgrade.moves(name)),
  );
  const trustsRecord = !force && !prefersLowest(settings);
  const results = new Map<string, Promise<VenvSolution | Failure>>();
  let hasAnnounced = false;

  async function solveAnew(demands: Demand[]): Promise<VenvSolution | Failure> {
    const known = trustsRecord && recordedSolution(recorded, demands, scope);
    if (known) return solutionOf(problem, withExactPins(known, demands, scope));
    if (!hasAnnounced)
      log.step(`${venv.name}: resolving ${plural(venv.targets.length, 'target')} with ${settings.resolver}`);
    hasAnnounced = true;
    const result = await (await resolver()).solve({ demands });
    if (!result.solved) return result;
    return solutionOf(
      problem,
      withExactPins(withOldExcluded(result.pins, recorded, demands, scope), demands, scope),
      result.remarks,
    );
  }

  function solve(constraints: Demand[]): Promise<VenvSolution | Failure> {
    const key = constraints
      .map((each) => formatRequirement({ ...each, url: each.source?.location }))
      .sort()
      .join('\n');
    const result = results.get(key) ?? solveAnew([...lines, ...constraints]);
    results.set(key, result);
    return result;
  }

  return { ...problem, log, resolver, solve };
}
