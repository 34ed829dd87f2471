// The search settles several packages at once, and can lower one for the sake of a version that it lowers as well.
// So each package that ended below a venv's own choice is tried higher, with nothing else lowered.

import { type Pin, pinKey } from '../../model/pin.ts';
import type { Venv } from '../../project/workspace.ts';
import type { Demand } from '../../requirements/flatten.ts';
import type { LockLink } from '../../snapshot/venv-groups.ts';
import { withoutLocalLabel } from '../../standards/versions.ts';
import { groupBy, memoize } from '../../support/collections.ts';
import type { VenvSolution } from '../venv/solution.ts';
import { atLeast, boundOn, isNewer } from '../versions.ts';
import type { VenvConstraint } from './disagreements.ts';
import { demandsOn, type GroupSolution, type Negotiation, negotiate, newestIn } from './negotiate.ts';

const isFromIndex = ({ version, source }: Pin): boolean => version !== undefined && !source;

const floorsOf = ({ venvs }: GroupSolution): VenvConstraint[] =>
  [...venvs].flatMap(([venv, { pins }]) =>
    pins.filter(isFromIndex).map((pin) => ({ venv, demand: boundOn(pin, atLeast(pin.version ?? '')) })),
  );

export async function raiseConceded(terms: Negotiation, agreed: GroupSolution): Promise<GroupSolution> {
  let best = agreed;
  const results = await Promise.all(
    terms.solvers.map((solver) => solver.solve(demandsOn(solver.venv, terms.constraints))),
  );
  const ownChoices = results.filter((result) => result.solved);
  const releasesOf = memoize(({ pins }: VenvSolution) => String(pins.map(pinKey).sort()));
  const gaveNothingUp = (now: VenvSolution, alone: VenvSolution): boolean =>
    now === alone || releasesOf(now) === releasesOf(alone);
  const linksFrom = groupBy(terms.links, ({ producer }) => producer);
  // A venv that has all it would choose alone cannot go higher, which saves nearly every resolver call.
  const isAtItsBest = (pin: Pin): boolean =>
    ownChoices.some((alone) => {
      const now = best.venvs.get(alone.problem.venv);
      return now?.byName.get(pin.name)?.some((each) => each.version === pin.version) && gaveNothingUp(now, alone);
    });
  /** A linked venv that would not choose a higher version alone, and cannot take one, settles the matter in one call. */
  async function isCapped(venv: Venv, pin: Pin, higher: Demand): Promise<boolean> {
    const holdsIt = ({ target }: LockLink): boolean =>
      best.venvs.get(venv)?.closureOf(target).reached.has(pin) === true;
    const linked = best.forked.has(pin.name)
      ? []
      : (linksFrom.get(venv) ?? []).filter(holdsIt).map(({ consumer }) => consumer);
    const capping = ownChoices.find(
      ({ problem, byName }) =>
        linked.includes(problem.venv) && byName.get(pin.name)?.every((own) => !isNewer(own, pin)),
    );
    const solver = terms.solvers.find((each) => each.venv === capping?.problem.venv);
    return solver !== undefined && !(await solver.solve([...demandsOn(solver.venv, terms.constraints), higher])).solved;
  }
  for (const alone of ownChoices) {
    const { venv } = alone.problem;
    for (const wanted of alone.pins.filter(isFromIndex)) {
      for (;;) {
        const pin = newestIn(best, venv, wanted);
        if (!pin || !isFromIndex(pin) || !isNewer(wanted, pin) || isAtItsBest(pin)) break;
        const higher = boundOn(
          pin,
          { operator: '>', version: withoutLocalLabel(pin.version ?? '') },
          { operator: '<=', version: withoutLocalLabel(wanted.version ?? '') },
        );
        if (await isCapped(venv, pin, higher)) break;
        const constraints = [...terms.constraints, ...floorsOf(best), { venv, demand: higher }];
        const trial = await negotiate({ ...terms, constraints, forked: best.forked, mayFork: () => false }, best);
        if (!trial.solved) break;
        best = trial;
      }
    }
  }
  return best;
}
