// The search settles several packages at once, and can lower one for the sake of a version that it lowers as well.
// So each package that ended below a venv's own choice is tried higher, with nothing else lowered.

import type { Pin } from '../../model/pin.ts';
import { pinKey } from '../../model/pin.ts';
import { atLeast } from '../preferences/old-pins.ts';
import { isNewer, newestOf } from '../upgrade/held-back-note.ts';
import type { VenvSolution } from '../venv/solution.ts';
import { boundOn, type VenvConstraint, withoutLocalLabel } from './disagreements.ts';
import { demandsOn, type GroupSolution, type Negotiation, negotiate } from './negotiate.ts';

const isFromIndex = ({ version, source }: Pin): boolean => version !== undefined && !source;

const floorsOf = ({ venvs }: GroupSolution): VenvConstraint[] =>
  [...venvs].flatMap(([venv, { pins }]) =>
    pins.filter(isFromIndex).map((pin) => ({ venv, demand: boundOn(pin, atLeast(pin.version ?? '')) })),
  );

const gaveNothingUp = (now: VenvSolution, alone: VenvSolution): boolean =>
  now === alone || String(now.pins.map(pinKey).sort()) === String(alone.pins.map(pinKey).sort());

export async function raiseConceded(terms: Negotiation, agreed: GroupSolution): Promise<GroupSolution> {
  let best = agreed;
  const results = await Promise.all(
    terms.solvers.map((solver) => solver.solve(demandsOn(solver.venv, terms.constraints))),
  );
  const ownChoices = results.filter((result) => result.solved);
  // A venv that has all it would choose alone cannot go higher, which saves nearly every resolver call.
  const isAtItsBest = (pin: Pin): boolean =>
    ownChoices.some((alone) => {
      const now = best.venvs.get(alone.problem.venv);
      return now?.byName.get(pin.name)?.some((each) => each.version === pin.version) && gaveNothingUp(now, alone);
    });
  for (const alone of ownChoices) {
    const { venv } = alone.problem;
    for (const wanted of alone.pins.filter(isFromIndex)) {
      for (;;) {
        const pin = newestOf(best.venvs.get(venv)?.pins ?? [], wanted);
        if (!pin || !isFromIndex(pin) || !isNewer(wanted, pin) || isAtItsBest(pin)) break;
        const higher = boundOn(
          pin,
          { operator: '>', version: withoutLocalLabel(pin.version ?? '') },
          { operator: '<=', version: withoutLocalLabel(wanted.version ?? '') },
        );
        const constraints = [...terms.constraints, ...floorsOf(best), { venv, demand: higher }];
        const trial = await negotiate({ ...terms, constraints, forked: best.forked, mayFork: () => false });
        if (!trial.solved) break;
        best = trial;
      }
    }
  }
  return best;
}
