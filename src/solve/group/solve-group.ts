// From a group's old pins and the command line to its new pins: first the requests in the locks, then `-P`.

import type { StoredLocks } from '../../lockfile/stored-locks.ts';
import { demandOf, identityOf } from '../../model/pin.ts';
import type { Inputs } from '../../project/inputs.ts';
import { prefersLowest } from '../../project/settings.ts';
import type { Target, Venv } from '../../project/workspace.ts';
import { siteOf } from '../../requirements/flatten.ts';
import type { Tie } from '../../snapshot/venv-groups.ts';
import { canHoldTogether } from '../../standards/marker-logic.ts';
import { satisfies } from '../../standards/specifiers.ts';
import { groupBy, memoize, unique } from '../../support/collections.ts';
import { type Diagnostic, ReqsError, warning } from '../../support/diagnostics.ts';
import { type SolveGroup, solveKeepingPins, type Wish } from '../preferences/keep-pins.ts';
import { mergeWinner } from '../preferences/merge-winner.ts';
import {
  atLeast,
  type Choice,
  choicesOf,
  lineAgainst,
  type OldPin,
  wishToKeep,
  withinLimit,
} from '../preferences/old-pins.ts';
import type { UpgradeRequest } from '../upgrade/request.ts';
import type { VenvSolver } from '../venv/solver.ts';
import { boundOn, type Limit } from './disagreements.ts';
import { type GroupFailure, type GroupSolution, negotiate } from './negotiate.ts';

export interface GroupProblem extends UpgradeRequest {
  inputs: Inputs;
  locks: StoredLocks;
  env: NodeJS.ProcessEnv;
  solvers: VenvSolver[];
  ties: Tie[];
  /** The venvs that `-P` is for. */
  asked: Venv[];
}

export interface SolvedGroup {
  solution: GroupSolution;
  diagnostics: Diagnostic[];
}

/** A shared lock keeps one line for a package for as long as it can: the pins give way before the line is split. */
function groupSolver({ locks, solvers, ties }: GroupProblem): SolveGroup {
  const versionsIn = memoize((target: Target) => groupBy(locks.startingPoint(target)?.pins ?? [], ({ name }) => name));
  const isForked = (name: string, target: Target): boolean =>
    unique(versionsIn(target).get(name)?.map(identityOf) ?? []).length > 1;
  const forked = new Set(
    unique(ties.filter(({ isShared }) => isShared).map(({ target }) => target)).flatMap((target) =>
      [...versionsIn(target).keys()].filter(
        (name) =>
          isForked(name, target) &&
          !locks.startingPoint(target)?.mergeMarker &&
          !solvers.some(({ upgrade }) => upgrade.frees(name)),
      ),
    ),
  );
  return async (required, wished, last) => {
    const mayFork = (name: string, target: Target): boolean =>
      !versionsIn(target).has(name) || isForked(name, target) || !wished.some(({ demand }) => demand.name === name);
    const terms = {
      solvers,
      ties,
      required,
      limits: [...required, ...wished],
      forked: last?.forked ?? forked,
      mayFork,
    };
    const agreed = await negotiate(terms);
    const wantsNewest = solvers.every(({ runsOn }) => !prefersLowest(runsOn.settings));
    return agreed.solved && ties.length > 0 && wantsNewest
      ? (await import('./raise-conceded.ts')).raiseConceded(terms, agreed)
      : agreed;
  };
}

async function explained(
  problem: GroupProblem,
  failure: GroupFailure,
  required: Limit[],
  asker: string,
): Promise<Diagnostic> {
  return (await import('../explain/explain-failure.ts')).explainFailure(problem, failure, required, asker);
}

function unmetRequest(
  { solver, pins: [pin] }: Choice,
  { sites, details }: Pick<Diagnostic, 'sites' | 'details'>,
): Diagnostic {
  const [entry] = pin.entries;
  return warning('unmet-request', `\`${pin.name}\` cannot be at ${pin.version}, as \`${entry?.origin.file}\` has it`, {
    venv: solver.venv.name,
    package: pin.name,
    sites: [...(entry ? [entry.origin] : []), ...sites],
    details,
  });
}

/** Solves with every request in the locks that can be met, and says why the others cannot. */
async function solveWithRequests(
  problem: GroupProblem,
  solve: SolveGroup,
  flags: Limit[],
  all: Choice[],
): Promise<SolvedGroup> {
  const { limit } = problem;
  const diagnostics: Diagnostic[] = [];
  const linesOn = memoize(({ lines }: VenvSolver) => groupBy(lines, ({ name }) => name));
  const wishes: Wish[] = [];
  const requests: Choice[] = [];
  const isAllowed = (solver: VenvSolver, pin: OldPin): boolean =>
    !lineAgainst(solver, linesOn(solver).get(pin.name) ?? [], pin) &&
    flags.every(
      ({ venv, demand }) =>
        venv !== solver.venv ||
        demand.name !== pin.name ||
        !canHoldTogether(demand.marker, pin.marker) ||
        satisfies(pin.version, demand.specifiers),
    );
  for (const choice of all) {
    const { solver, pins, isRequest } = choice;
    const [best] = pins;
    if (solver.upgrade.frees(best.name)) {
      if (limit)
        wishes.push({
          venv: solver.venv,
          demand: boundOn(best, atLeast(best.version), ...withinLimit(best.version, limit)),
        });
      continue;
    }
    const allowed = pins.filter((pin) => isAllowed(solver, pin));
    const line = isRequest && lineAgainst(solver, linesOn(solver).get(best.name) ?? [], best);
    if (line) diagnostics.push(unmetRequest(choice, { sites: [siteOf(line)], details: [] }));
    if (isRequest && allowed[0] === best) requests.push({ ...choice, pins: [best, ...allowed.slice(1)] });
    else if (allowed[0]) wishes.push(wishToKeep(solver, allowed[0]));
  }

  const limitOf = ({ solver, pins: [pin] }: Choice): Limit => ({
    venv: solver.venv,
    demand: demandOf(pin, 'constraint'),
  });
  const together = await solveKeepingPins(solve, [...flags, ...requests.map(limitOf)], wishes);
  if (together.solved) return { solution: together, diagnostics };
  const bare = requests.length > 0 ? await solve(flags, []) : together;
  if (!bare.solved) throw new ReqsError(await explained(problem, bare, flags, 'the command line'));
  const required = [...flags];
  async function grant(some: Choice[]): Promise<void> {
    const limits = [...required, ...some.map(limitOf)];
    const result = await solve(limits, []);
    const [only, ...others] = some;
    if (result.solved) required.push(...some.map(limitOf));
    else if (only && others.length === 0) {
      diagnostics.push(unmetRequest(only, await explained(problem, result, limits, 'a lock')));
      if (only.pins[1]) wishes.unshift(wishToKeep(only.solver, only.pins[1]));
    } else for (const half of [some.slice(0, some.length / 2), some.slice(some.length / 2)]) await grant(half);
  }
  await grant(requests);
  const solution = await solveKeepingPins(solve, required, wishes);
  if (!solution.solved) throw new ReqsError(await explained(problem, solution, required, 'a lock'));
  return { solution, diagnostics };
}

/** Where a venv reads another's lock and the two have drifted apart, the lock that is read decides. */
function followingIncludedLocks(choices: Choice[], { ties, locks }: GroupProblem): Choice[] {
  const read = ties.filter(({ isShared }) => !isShared);
  return choices.map((choice) => {
    const { solver, pins } = choice;
    if (choice.isRequest || solver.scope.universal || read.length === 0) return choice;
    const theirs = read
      .filter(({ other }) => other === solver.venv)
      .flatMap(({ target }) => locks.startingPoint(target)?.pins ?? [])
      .filter(({ name, marker }) => name === pins[0].name && !marker);
    const version = unique(theirs.map(identityOf)).length === 1 ? theirs[0]?.version : undefined;
    return version ? { ...choice, pins: [{ ...pins[0], version }, ...pins] } : choice;
  });
}

export async function solveGroup(problem: GroupProblem): Promise<SolvedGroup> {
  const { solvers, asked, packages, locks, env } = problem;
  const solve = groupSolver(problem);
  const flags = solvers
    .filter(({ venv }) => asked.includes(venv))
    .flatMap(({ venv }) =>
      packages.filter(({ specifiers }) => specifiers.length > 0).map((demand) => ({ venv, demand })),
    );
  const choices = await Promise.all(solvers.map((solver) => choicesOf(solver, mergeWinner(solver.venv, locks, env))));
  const kept = await solveWithRequests(problem, solve, flags, followingIncludedLocks(choices.flat(), problem));
  if (packages.length === 0) return kept;
  const { upgradePackages } = await import('../upgrade/upgrade-packages.ts');
  const { solution, diagnostics } = await upgradePackages(problem, solve, flags, kept.solution);
  return { solution, diagnostics: [...kept.diagnostics, ...diagnostics] };
}
