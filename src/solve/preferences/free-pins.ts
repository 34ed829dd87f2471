// Finds some solution by letting go of the old pins that each failure blames.

import { isInForce } from '../../model/scope.ts';
import type { Venv } from '../../project/workspace.ts';
import type { Demand } from '../../requirements/flatten.ts';
import { groupBy, memoize } from '../../support/collections.ts';
import type { VenvConstraint } from '../group/disagreements.ts';
import type { GroupFailure, GroupSolution } from '../group/negotiate.ts';
import type { VenvProblem } from '../venv/problem.ts';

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

/** Solves with these constraints too. Like old pins, they fail before a shared lock gets a line for each Python. */
export const holding =
  (solve: SolveGroup, held: VenvConstraint[]): SolveGroup =>
  (required, preferred, last) =>
    solve(required, [...held, ...preferred], last);

const MAX_FREEING_ROUNDS = 10;

export const namedPackages = (problem: VenvProblem | undefined): Set<string> =>
  new Set(
    problem?.lines
      .filter(({ role, marker }) => role === 'requirement' && isInForce(problem.scope, marker))
      .map(({ name }) => name),
  );

/** What these packages needed in the old locks, directly or not, except for the packages that lines name. */
export function dependenciesOf(problem: VenvProblem | undefined, names: string[]): Set<string> {
  const named = namedPackages(problem);
  const entries = problem?.oldLocks.flatMap((lock) => lock.pins) ?? [];
  const children = groupBy(
    entries.flatMap(({ name, parents }) => parents.map((parent) => ({ parent, name }))),
    ({ parent }) => parent,
  );
  const found = new Set(names);
  for (const parent of found) for (const { name } of children.get(parent) ?? []) if (!named.has(name)) found.add(name);
  return found;
}

/** With `onlyBlamed`, a failure that blames no preference is final. Otherwise the last try has none at all. */
export async function solveFreeing(
  solve: SolveGroup,
  required: VenvConstraint[],
  preferences: PinPreference[],
  { last, onlyBlamed }: { last?: GroupSolution; onlyBlamed?: boolean },
): Promise<GroupSolution | GroupFailure> {
  let preferred = preferences;
  for (let round = 1; ; round++) {
    const result = await solve(required, preferred, last);
    if (result.solved || preferred.length === 0) return result;
    const deadEndsOf = groupBy(result.deadEnds, ({ solver }) => solver.venv);
    const conceded = new Set(
      result.deadEnds.flatMap(({ concessions }) => concessions.map(({ demand }) => demand.name)),
    );
    // A search stops at the first two venvs that cannot agree, but all that have the package must then follow.
    const blamed = preferred.filter(
      ({ venv, demand: { name } }) =>
        conceded.has(name) || deadEndsOf.get(venv)?.some(({ failure }) => failure.involved.includes(name)),
    );
    if (blamed.length === 0 && onlyBlamed) return result;
    if (blamed.length === 0 || round >= MAX_FREEING_ROUNDS) preferred = [];
    else if (blamed.some(({ floor }) => floor))
      preferred = preferred.map((each) =>
        each.floor && blamed.includes(each) ? { venv: each.venv, demand: each.floor } : each,
      );
    else {
      // These may have to go down. If their dependencies stayed, only releases too old to need them would fit.
      const freedIn = memoize((venv: Venv) =>
        dependenciesOf(
          (deadEndsOf.get(venv) ?? result.deadEnds)[0]?.solver,
          blamed.filter((each) => each.venv === venv).map(({ demand }) => demand.name),
        ),
      );
      preferred = preferred.filter(({ venv, demand }) => !freedIn(venv).has(demand.name));
    }
  }
}
