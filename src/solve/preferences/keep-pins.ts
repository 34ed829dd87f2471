// Solves a group with as few moved pins as it can. Old pins are constraints, so a solution that keeps them all is
// the one found. Otherwise those that a failure blames are let go, upward first, and each that moved is tried again.
import type { Demand } from '../../requirements/flatten.ts';
import type { Limit } from '../group/disagreements.ts';
import { type GroupFailure, type GroupSolution, meets } from '../group/negotiate.ts';

/** A limit that is dropped if it must be. */
export interface Wish extends Limit {
  /** The next best: at least no lower. */
  floor?: Demand;
}

/** Solves under limits that must hold, and ones that keep old pins. */
export type SolveGroup = (
  required: Limit[],
  wished: Limit[],
  last?: GroupSolution,
) => Promise<GroupSolution | GroupFailure>;

const MAX_FREEING_ROUNDS = 10;

export function isGranted({ venvs }: GroupSolution, { venv, demand }: Limit): boolean {
  const solution = venvs.get(venv);
  return !solution || meets(solution, demand);
}

const isBlamedBy =
  ({ deadEnds }: GroupFailure) =>
  ({ venv, demand: { name } }: Limit): boolean =>
    deadEnds.some(
      ({ solver, failure, concessions }) =>
        solver.venv === venv &&
        (failure.involved.includes(name) || concessions.some(({ demand }) => demand.name === name)),
    );

async function solveFreeing(
  solve: SolveGroup,
  required: Limit[],
  wishes: Wish[],
  last?: GroupSolution,
): Promise<GroupSolution | GroupFailure> {
  let wished = wishes;
  for (let round = 1; ; round++) {
    const result = await solve(required, wished, last);
    if (result.solved || wished.length === 0) return result;
    const blamed = wished.filter(isBlamedBy(result));
    const loosened = blamed.some(({ floor }) => floor) ? blamed.filter(({ floor }) => floor) : blamed;
    const next = (wish: Wish): Wish[] =>
      !loosened.includes(wish) ? [wish] : wish.floor ? [{ venv: wish.venv, demand: wish.floor }] : [];
    wished = blamed.length > 0 && round < MAX_FREEING_ROUNDS ? wished.flatMap(next) : [];
  }
}

/** No wish that the result leaves unmet could be met as well as those that it does meet. */
export async function solveKeepingPins(
  solve: SolveGroup,
  required: Limit[],
  wishes: Wish[],
  last?: GroupSolution,
): Promise<GroupSolution | GroupFailure> {
  const first = await solveFreeing(solve, required, wishes, last);
  if (!first.solved) return first;
  let best = first;

  /** Tries the limits on top of those granted so far, in groups that are halved when they fail. */
  async function restore(candidates: Limit[], granted: () => Limit[]): Promise<void> {
    const pending = candidates.filter((limit) => !isGranted(best, limit));
    if (pending.length === 0) return;
    const kept = granted();
    const trial = await solve(required, [...kept, ...pending], best);
    if (trial.solved) best = trial;
    else if (pending.length > 1) {
      const blamed = pending.filter(({ demand }) =>
        trial.deadEnds.some(({ failure }) => failure.contested.includes(demand.name)),
      );
      const suspects = blamed.length > 0 && blamed.length < pending.length ? blamed : pending.slice(pending.length / 2);
      await restore(
        pending.filter((limit) => !suspects.includes(limit)),
        granted,
      );
      await restore(suspects, granted);
    }
  }

  const granted = (limits: Limit[]): Limit[] => limits.filter((limit) => isGranted(best, limit));
  await restore(wishes, () => granted(wishes));
  // A pin may have gone down that could as well have gone up.
  const floors = wishes.flatMap((wish) =>
    wish.floor && !isGranted(best, wish) ? { ...wish, demand: wish.floor } : [],
  );
  await restore(floors, () => granted([...wishes, ...floors]));
  return best;
}
