// Finds versions that suit all the venvs of a group. They cannot be resolved as one, since their other packages may
// clash. So each is solved alone, and wherever two disagree on a lock that links them, the search tries in turn:
//
//   1. both at or below the lower of the two versions;
//   2. both above it;
//   3. the package leaving that lock, because one of its parents changes. On different Pythons: a line for each.
//
// Every solution lies in one of the three, so the search fails only when there is none.

import { type Pin, releaseDemand } from '../../model/pin.ts';
import type { Target, Venv } from '../../project/workspace.ts';
import type { Demand } from '../../requirements/flatten.ts';
import type { LockLink } from '../../snapshot/venv-groups.ts';
import { fail } from '../../support/diagnostics.ts';
import { listOf, quoted } from '../../support/words.ts';
import type { Failure } from '../../tools/resolver/resolver.ts';
import { sourceConstraints } from '../venv/name-sources.ts';
import { allows, appliesTo } from '../venv/partial-solution.ts';
import type { VenvSolution } from '../venv/solution.ts';
import type { VenvFailure, VenvSolver } from '../venv/solver.ts';
import { boundOn, newestOf } from '../versions.ts';
import { type Disagreement, disagreementsAmong, type VenvConstraint, waysToOneVersion } from './disagreements.ts';
import { solveInstallable } from './installable.ts';

export interface GroupSolution {
  solved: true;
  venvs: Map<Venv, VenvSolution>;
  /** The packages that may have a line for each Python or platform in a shared lock. */
  forked: ReadonlySet<string>;
}

/** A venv that has no solution under its concessions: the constraints that it took on to agree with the others. */
export interface DeadEnd {
  solver: VenvSolver;
  concessions: VenvConstraint[];
  failure: VenvFailure;
}

export interface GroupFailure {
  solved: false;
  deadEnds: DeadEnd[];
}

export interface Negotiation {
  solvers: VenvSolver[];
  links: LockLink[];
  constraints: VenvConstraint[];
  /** Those of `constraints` that the user asked for. */
  required: VenvConstraint[];
  forked: ReadonlySet<string>;
  mayFork(name: string, target: Target): boolean;
}

/** `culprits` are the concessions that the failure depends on. Only for those are alternatives tried. */
type SearchResult = GroupSolution | (GroupFailure & { culprits: Set<VenvConstraint> });

const MAX_ROUNDS = 2_000;

export const demandsOn = (venv: Venv, constraints: VenvConstraint[]): Demand[] =>
  constraints.filter((constraint) => constraint.venv === venv).map(({ demand }) => demand);

/** The venv's newest pin of the same package as `like`, in the same environments. */
export const newestIn = ({ venvs }: GroupSolution, venv: Venv, like: Pin): Pin | undefined =>
  newestOf(venvs.get(venv)?.byName.get(like.name) ?? [], like);

export const meets = ({ byName, problem }: VenvSolution, demand: Demand): boolean =>
  (byName.get(demand.name) ?? []).every(
    (pin) =>
      !appliesTo(demand, pin, problem.scope) ||
      (demand.source ? demand.source.location === pin.source?.location : allows(demand, pin)),
  );

/** A venv keeps its `earlier` solution for as long as that meets the constraints. */
export function negotiate(
  { solvers, links, constraints, required, forked: forkedBefore, mayFork }: Negotiation,
  earlier?: GroupSolution,
): Promise<GroupSolution | GroupFailure> {
  let rounds = 0;
  const solve = (solver: VenvSolver, concessions: VenvConstraint[]): Promise<VenvSolution | Failure> =>
    solveInstallable(
      solver,
      demandsOn(solver.venv, [...constraints, ...concessions]),
      demandsOn(solver.venv, required),
    );

  async function deadEndOf(solver: VenvSolver, all: VenvConstraint[], failure: Failure): Promise<DeadEnd> {
    const own = all.filter(({ venv }) => venv === solver.venv);
    const named = own.filter(({ demand }) => failure.involved.includes(demand.name));
    const retried = named.length > 0 && named.length < own.length ? await solve(solver, named) : undefined;
    return retried && !retried.solved
      ? { solver, concessions: named, failure: retried }
      : { solver, concessions: own, failure };
  }

  /** Solves each venv whose last solution does not meet the concessions. */
  async function solveEach(
    concessions: VenvConstraint[],
    forked: ReadonlySet<string>,
    last?: GroupSolution,
  ): Promise<SearchResult> {
    if (++rounds > MAX_ROUNDS) {
      const names = listOf(solvers.map(({ venv }) => quoted(venv.name)));
      fail('limit-exceeded', `no versions that suit ${names} were found in ${MAX_ROUNDS} rounds`, {
        hints: ['put the bounds that they need in a pins file which the shared target includes'],
      });
    }
    const results = await Promise.all(
      solvers.map(async (solver) => {
        const kept = last?.venvs.get(solver.venv);
        const result =
          kept && demandsOn(solver.venv, concessions).every((demand) => meets(kept, demand))
            ? kept
            : await solve(solver, concessions);
        return result.solved ? result : deadEndOf(solver, concessions, result);
      }),
    );
    const deadEnds = results.filter((result) => 'failure' in result);
    if (deadEnds[0]) return { solved: false, deadEnds, culprits: new Set(deadEnds[0].concessions) };
    const solutions = results.filter((result) => 'solved' in result);
    return { solved: true, venvs: new Map(solutions.map((each) => [each.problem.venv, each])), forked };
  }

  const openIn = ({ venvs, forked }: GroupSolution): Disagreement[] =>
    disagreementsAmong(links, venvs).filter(({ canFork, name }) => !(canFork && forked.has(name)));

  /** The third way. One call tells whether the target can do without the package at all, and with which parents. */
  async function waysWithoutPackage({ link, producer }: Disagreement): Promise<VenvConstraint[][]> {
    const solver = solvers.find(({ venv }) => venv === link.producer) as VenvSolver;
    const parents = producer.ancestors.filter(({ version }) => version);
    if (parents.length === 0) return [];
    const demands = [
      ...(solver.linesByTarget.get(link.target) ?? []),
      ...sourceConstraints(solver.lines),
      ...demandsOn(link.producer, constraints),
      // No release meets this, so only a solution without the package passes.
      boundOn(producer.pin, { operator: '<', version: '0.dev0' }),
    ];
    const without = await (await solver.resolver()).solve({ demands, skipNeeds: true });
    if (!without.solved) return [];
    const changed = without.pins.filter(({ name, version }) =>
      parents.some((pin) => pin.name === name && pin.version !== version),
    );
    return [
      changed.map((pin) => releaseDemand(pin, 'constraint')),
      ...parents.map((pin) => [boundOn(pin, { operator: '!=', version: pin.version ?? '' })]),
    ]
      .filter((way) => way.length > 0)
      .map((way) => way.map((demand) => ({ venv: link.producer, demand })));
  }

  async function settle(open: Disagreement, concessions: VenvConstraint[], last: GroupSolution): Promise<SearchResult> {
    const failure = { solved: false as const, deadEnds: [] as DeadEnd[], culprits: new Set<VenvConstraint>() };
    async function tryEach(ways: VenvConstraint[][]): Promise<SearchResult | undefined> {
      for (const way of ways) {
        const outcome = await search([...concessions, ...way], last.forked, last);
        if (outcome.solved || !way.some((constraint) => outcome.culprits.has(constraint))) return outcome;
        failure.deadEnds.push(...outcome.deadEnds);
        for (const constraint of outcome.culprits) if (!way.includes(constraint)) failure.culprits.add(constraint);
      }
      return undefined;
    }
    const agreed = await tryEach(waysToOneVersion(open));
    if (agreed) return agreed;
    if (!open.canFork) return (await tryEach(await waysWithoutPackage(open))) ?? failure;
    return mayFork(open.name, open.link.target)
      ? search(concessions, new Set([...last.forked, open.name]), last)
      : failure;
  }

  async function search(
    concessions: VenvConstraint[],
    forked: ReadonlySet<string>,
    last?: GroupSolution,
  ): Promise<SearchResult> {
    const start = await solveEach(concessions, forked, last);
    const open = start.solved ? openIn(start) : [];
    if (!start.solved || !open[0]) return start;
    if (open.length === 1) return settle(open[0], concessions, start);
    // Venvs on different Pythons differ in many packages at once, and the first way mostly settles them all.
    let [guess, guessed]: [SearchResult, VenvConstraint[]] = [start, concessions];
    for (let left = open; guess.solved; left = guess.solved ? openIn(guess) : []) {
      if (left.length === 0) return guess;
      const nearest = left.filter(
        ({ producer }) => !producer.ancestors.some((parent) => left.some(({ name }) => name === parent.name)),
      );
      guessed = [
        ...guessed,
        ...(nearest.length > 0 ? nearest : left).flatMap((each) => waysToOneVersion(each)[0] ?? []),
      ];
      guess = await solveEach(guessed, forked, guess);
    }
    const blamed = new Set([...guess.culprits].map(({ demand }) => demand.name));
    return settle(open.find(({ name }) => blamed.has(name)) ?? open[0], concessions, start);
  }

  const stillFits = ([venv, solution]: [Venv, VenvSolution]): boolean =>
    demandsOn(venv, constraints).every((demand) => meets(solution, demand));
  return search([], forkedBefore, earlier && { ...earlier, venvs: new Map([...earlier.venvs].filter(stillFits)) });
}
