// Solves venvs that share targets. Each is solved in turn, held to the shared locks of those before it.
// One that cannot be objects; its objection becomes a bound on the lock's maker, and the round starts again.

import type { StoredLocks } from '../../lockfiles/stored-locks.ts';
import type { Target, Venv } from '../../project/workspace.ts';
import { identityOf, pinKey } from '../../resolvers/pins.ts';
import type { Failure, Pin, Solution } from '../../resolvers/resolver.ts';
import { sortedUnique, unique } from '../../support/collections.ts';
import { fail } from '../../support/diagnostics.ts';
import { listOf, plural, quoted } from '../../support/words.ts';
import type { VenvSolver } from '../venv/solver.ts';
import { targetPins } from '../venv/target-pins.ts';
import { upgrades } from '../venv/upgrade.ts';
import type { DeadEnd } from './explain-failure.ts';
import {
  type Concession,
  heldDemands,
  resolvedObjections,
  type SharedPin,
  sourceObjections,
  waysToAgree,
  writtenObjections,
} from './objections.ts';

export interface Solved {
  solved: true;
  solver: VenvSolver;
  solution: Solution;
  /** For the targets whose locks this venv makes. */
  slices: Map<Target, Pin[]>;
}

const MAX_ROUNDS = 60;

const pinSet = (pins: Pin[] = []): string => sortedUnique(pins.map(pinKey)).join('\n');

export class GroupSearch {
  private rounds = 0;
  private readonly attempts = new Map<string, Solved | Failure>();

  /** Venvs outside `due` are solved only if a lock that they share changes. */
  constructor(
    private readonly group: Venv[],
    private readonly due: Set<Venv>,
    private readonly locks: StoredLocks,
    private readonly solverFor: (venv: Venv) => Promise<VenvSolver>,
  ) {}

  async run(bounds: Concession[] = []): Promise<Solved[] | DeadEnd> {
    if (++this.rounds > MAX_ROUNDS) {
      const names = listOf(this.group.map(({ name }) => quoted(name)));
      fail('limit-exceeded', `no versions that suit ${names} were found in ${MAX_ROUNDS} rounds`, {
        hints: ['put the bounds that they need in a pins file which the shared target includes'],
      });
    }
    const done: Solved[] = [];
    const made = new Map<Target, Pin[]>();
    for (const venv of this.group) {
      const own = bounds.filter((bound) => bound.venv === venv);
      const changed = (target: Target): boolean =>
        made.has(target) && pinSet(made.get(target)) !== pinSet(this.locks.of(target)?.pins);
      if (!this.due.has(venv) && own.length === 0 && !venv.targets.some(changed)) continue;
      const solver = await this.solverFor(venv);
      const outcome = await this.turn(solver, this.heldBy(solver, made), own);
      if (Array.isArray(outcome)) return this.tryEach(outcome, bounds);
      if ('failure' in outcome) return outcome;
      done.push(outcome);
      for (const [target, pins] of outcome.slices) made.set(target, pins);
    }
    return done;
  }

  private async tryEach([first = [], ...others]: Concession[][], bounds: Concession[]): Promise<Solved[] | DeadEnd> {
    const result = await this.run([...bounds, ...first]);
    if (Array.isArray(result) || others.length === 0) return result;
    const other = await this.tryEach(others, bounds);
    return Array.isArray(other) ? other : result;
  }

  private heldBy({ listed, scope }: VenvSolver, made: Map<Target, Pin[]>): SharedPin[] {
    return listed.targets
      .filter(({ venvs }) => venvs[0] !== listed)
      .flatMap((target) =>
        (made.get(target) ?? this.locks.of(target)?.pins ?? [])
          .filter(({ name }) => name)
          .map(
            (pin): SharedPin => ({
              pin: scope.universal ? pin : { ...pin, marker: undefined },
              owner: target.venvs[0],
              role: pin.marker ? 'constraint' : 'requirement',
            }),
          ),
      );
  }

  /** Solves one venv, or gives the sets of bounds, any one of which may let it be solved. */
  private async turn(
    solver: VenvSolver,
    held: SharedPin[],
    bounds: Concession[],
  ): Promise<Solved | DeadEnd | Concession[][]> {
    const written = writtenObjections(solver, held, bounds);
    const evident = written.length > 0 ? [written] : waysToAgree(held);
    if (evident.length > 0) return evident;
    const attempt = await this.attempt(solver, held, bounds);
    if (attempt.solved) {
      const forSources = sourceObjections(solver, held, attempt.solution);
      return forSources.length > 0 ? [forSources] : attempt;
    }
    if (held.length === 0) return { solver, bounds, failure: attempt };
    solver.log.step(`${solver.listed.name}: looking for shared versions that suit it`);
    const free = await solver.resolver.solve({ demands: [...solver.lines, ...bounds.map(({ demand }) => demand)] });
    if (!free.solved) return { solver, bounds, failure: free };
    const ways = await resolvedObjections(solver, held, bounds, attempt, free);
    return ways.length > 0 ? ways : { solver, bounds, failure: attempt };
  }

  private async attempt(solver: VenvSolver, held: SharedPin[], bounds: Concession[]): Promise<Solved | Failure> {
    const { listed, log } = solver;
    const constraints = [...bounds.map(({ demand }) => demand), ...heldDemands(held)];
    const key = JSON.stringify([
      listed.name,
      constraints.map(({ name, specifiers, source, marker }) => [name, specifiers, source, marker]),
    ]);
    const solve = async (borrowed: Pin[]): Promise<Solved | Failure> => {
      log.step(
        `${listed.name}: resolving ${plural(listed.targets.length, 'target')} with ${solver.venv.settings.resolver}`,
      );
      const solution = await solver.solve(constraints, borrowed);
      const own = listed.targets.filter(({ venvs }) => venvs[0] === listed);
      return solution.solved ? { solved: true, solver, solution, slices: targetPins(solver, solution, own) } : solution;
    };
    let result = this.attempts.get(key);
    if (!result) {
      result = await solve([]);
      const borrowed = result.solved ? this.pinsToBorrow(result) : [];
      if (borrowed.length > 0) result = await solve(borrowed);
      this.attempts.set(key, result);
    }
    return result;
  }

  /** A package that is new to a shared lock should take the version that another venv has already. */
  private pinsToBorrow({ solver, slices }: Solved): Pin[] {
    const known = new Set(solver.oldPins.map(({ name }) => name));
    return [...slices].flatMap(([{ venvs }, pins]) => {
      const theirs = unique(venvs.slice(1).flatMap(({ targets }) => targets)).flatMap(
        (target) => this.locks.startingPoint(target)?.pins ?? [],
      );
      return pins
        .filter(({ name }) => !known.has(name) && !upgrades(solver.upgrade, name))
        .flatMap((pin) => {
          const same = theirs.filter(({ name }) => name === pin.name);
          return same.some((other) => identityOf(other) === identityOf(pin)) ? [] : same;
        });
    });
  }
}
