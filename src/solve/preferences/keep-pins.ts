// Solves a group with as few moved pins as it can. Old pins are constraints, so a solution that keeps them all is
// the one found. Otherwise those that a failure blames are let go, upward first, and each that moved is tried again.
import type { Demand } from '../../requirements/flatten.ts';
import type { VenvConstraint } from '../group/disagreements.ts';
import { type GroupFailure, type GroupSolution, meets } from '../group/negotiate.ts';

/** An old pin, as a constraint that is dropped if there is no solution with it. */
export interface PinPreference extends VenvConstraint {
  /** The fallback: this version or a higher one. */
  floor?: Demand;
}

/** Solves under constraints that must hold, and ones that keep old pins. */
export type SolveGroup = (
  required: VenvConstraint[],
  preferred: VenvConstraint[],
  last?: GroupSolution,
) => Promise<GroupSolution | GroupFailure>;

const MAX_FREEING_ROUNDS = 10;

export function isMet({ venvs }: GroupSolution, { venv, demand }: VenvConstraint): boolean {
  const solution = venvs.get(venv);
  return !solution || meets(solution, demand);
}

const isBlamedBy =
  ({ deadEnds }: GroupFailure) =>
  ({ venv, demand: { name } }: VenvConstraint): boolean =>
    deadEnds.some(
      ({ solver, failure, concessions }) =>
        solver.venv === venv &&
        (failure.involved.includes(name) || concessions.some(({ demand }) => demand.name === name)),
    );

async function solveFreeing(
  solve: SolveGroup,
  required: VenvConstraint[],
  preferences: PinPreference[],
  last?: GroupSolution,
): Promise<GroupSolution | GroupFailure> {
  let preferred = preferences;
  for (let round = 1; ; round++) {
    const result = await solve(required, preferred, last);
    if (result.solved || preferred.length === 0) return result;
    const blamed = preferred.filter(isBlamedBy(result));
    const loosened = blamed.some(({ floor }) => floor) ? blamed.filter(({ floor }) => floor) : blamed;
    const next = (preference: PinPreference): PinPreference[] =>
      !loosened.includes(preference)
        ? [preference]
        : preference.floor
          ? [{ venv: preference.venv, demand: preference.floor }]
          : [];
    preferred = blamed.length > 0 && round < MAX_FREEING_ROUNDS ? preferred.flatMap(next) : [];
  }
}

/** No preference that the result leaves unmet could be met as well as those that it does meet. */
export async function solveKeepingPins(
  solve: SolveGroup,
  required: VenvConstraint[],
  preferences: PinPreference[],
  last?: GroupSolution,
): Promise<GroupSolution | GroupFailure> {
  const first = await solveFreeing(solve, required, preferences, last);
  if (!first.solved) return first;
  let best = first;

  /** Tries the constraints on top of those that are met so far, in groups that are halved when they fail. */
  async function restore(candidates: VenvConstraint[], metSoFar: () => VenvConstraint[]): Promise<void> {
    const pending = candidates.filter((constraint) => !isMet(best, constraint));
    if (pending.length === 0) return;
    const kept = metSoFar();
    const trial = await solve(required, [...kept, ...pending], best);
    if (trial.solved) best = trial;
    else if (pending.length > 1) {
      const blamed = pending.filter(({ demand }) =>
        trial.deadEnds.some(({ failure }) => failure.contested.includes(demand.name)),
      );
      const suspects = blamed.length > 0 && blamed.length < pending.length ? blamed : pending.slice(pending.length / 2);
      await restore(
        pending.filter((constraint) => !suspects.includes(constraint)),
        metSoFar,
      );
      await restore(suspects, metSoFar);
    }
  }

  const metSoFar = (constraints: VenvConstraint[]): VenvConstraint[] =>
    constraints.filter((constraint) => isMet(best, constraint));
  await restore(preferences, () => metSoFar(preferences));
  // A pin may have gone down that could as well have gone up.
  const floors = preferences.flatMap((preference) =>
    preference.floor && !isMet(best, preference) ? { ...preference, demand: preference.floor } : [],
  );
  await restore(floors, () => metSoFar([...preferences, ...floors]));
  return best;
}
