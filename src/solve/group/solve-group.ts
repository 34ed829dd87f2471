// From a group's old pins and the command line to its new pins: first the requests in the locks, then `-P`.

import { demandOf, identityOf, pinKey } from '../../model/pin.ts';
import { prefersLowest } from '../../project/settings.ts';
import type { Target, Venv } from '../../project/workspace.ts';
import { siteOf } from '../../requirements/flatten.ts';
import { canHoldTogether } from '../../standards/marker-logic.ts';
import { satisfies } from '../../standards/specifiers.ts';
import { groupBy, memoize, unique } from '../../support/collections.ts';
import { type Diagnostic, ReqsError, warning } from '../../support/diagnostics.ts';
import { heldByOldPins, newestOfAdded } from '../explain/added-packages.ts';
import { explainFailure } from '../explain/explain-failure.ts';
import { forcedMoves } from '../explain/forced-moves.ts';
import { movesAcrossPlatforms } from '../explain/platform-moves.ts';
import type { PinPreference, SolveGroup } from '../preferences/free-pins.ts';
import { solveKeepingPins } from '../preferences/keep-pins.ts';
import { mergeWinner } from '../preferences/merge-winner.ts';
import {
  type LockedVersions,
  lineAgainst,
  lockedVersionsOf,
  type OldPin,
  preferenceFor,
  withinLimit,
} from '../preferences/old-pins.ts';
import { upgradePackages } from '../upgrade/upgrade-packages.ts';
import type { VenvProblem } from '../venv/problem.ts';
import { atLeast, boundOn } from '../versions.ts';
import type { VenvConstraint } from './disagreements.ts';
import type { GroupProblem, SolvedGroup } from './group-problem.ts';
import { negotiate } from './negotiate.ts';
import { raiseConceded } from './raise-conceded.ts';

/** A shared lock keeps one line for a package if it can: old pins are let go before it gets a line for each Python. */
function groupSolver({ snapshot: { oldLocks }, solvers, links }: GroupProblem): SolveGroup {
  const versionsIn = memoize((target: Target) => groupBy(oldLocks.ofTarget(target)?.pins ?? [], ({ name }) => name));
  const isForked = (name: string, target: Target): boolean =>
    unique(versionsIn(target).get(name)?.map(identityOf) ?? []).length > 1;
  const forked = new Set(
    unique(links.filter(({ isShared }) => isShared).map(({ target }) => target)).flatMap((target) =>
      [...versionsIn(target).keys()].filter(
        (name) =>
          isForked(name, target) &&
          !oldLocks.ofTarget(target)?.mergeMarker &&
          !solvers.some(({ upgrade }) => upgrade.frees(name)),
      ),
    ),
  );
  return async (required, preferred, last) => {
    const mayFork = (name: string, target: Target): boolean =>
      !versionsIn(target).has(name) || isForked(name, target) || !preferred.some(({ demand }) => demand.name === name);
    const terms = {
      solvers,
      links,
      required,
      constraints: [...required, ...preferred],
      forked: last?.forked ?? forked,
      mayFork,
    };
    const agreed = await negotiate(terms);
    const wantsNewest = solvers.every(({ runsOn }) => !prefersLowest(runsOn.settings));
    return agreed.solved && links.length > 0 && wantsNewest ? raiseConceded(terms, agreed) : agreed;
  };
}

function unmetRequest(
  { problem, pins: [pin] }: LockedVersions,
  { sites, details }: Pick<Diagnostic, 'sites' | 'details'>,
): Diagnostic {
  const [entry] = pin.entries;
  return warning('unmet-request', `\`${pin.name}\` cannot be at ${pin.version}, as \`${entry?.origin.file}\` has it`, {
    venv: problem.venv.name,
    package: pin.name,
    sites: [...(entry ? [entry.origin] : []), ...sites],
    details,
  });
}

/** Solves with every request in the locks that can be met, and says why the others cannot. */
async function solveWithRequests(
  group: GroupProblem,
  solve: SolveGroup,
  flags: VenvConstraint[],
  all: LockedVersions[],
): Promise<SolvedGroup> {
  const { limit } = group;
  const diagnostics: Diagnostic[] = [];
  const linesOn = memoize(({ lines }: VenvProblem) => groupBy(lines, ({ name }) => name));
  const preferences: PinPreference[] = [];
  const requests: LockedVersions[] = [];
  const against = (problem: VenvProblem, pin: OldPin) =>
    lineAgainst(problem, linesOn(problem).get(pin.name) ?? [], pin);
  const isAllowed = (problem: VenvProblem, pin: OldPin): boolean =>
    !against(problem, pin) &&
    flags.every(
      ({ venv, demand }) =>
        venv !== problem.venv ||
        demand.name !== pin.name ||
        !canHoldTogether(demand.marker, pin.marker) ||
        satisfies(pin.version, demand.specifiers),
    );
  for (const choice of all) {
    const { problem, pins, isRequest } = choice;
    const [best] = pins;
    if (problem.upgrade.frees(best.name)) {
      if (limit)
        preferences.push({
          venv: problem.venv,
          demand: boundOn(best, atLeast(best.version), ...withinLimit(best.version, limit)),
        });
      continue;
    }
    const allowed = pins.filter((pin) => isAllowed(problem, pin));
    const line = isRequest && against(problem, best);
    if (line) diagnostics.push(unmetRequest(choice, { sites: [siteOf(line)], details: [] }));
    if (isRequest && allowed[0] === best) requests.push({ ...choice, pins: [best, ...allowed.slice(1)] });
    else if (allowed[0]) preferences.push(preferenceFor(problem, allowed[0]));
  }

  const constraintOf = ({ problem, pins: [pin] }: LockedVersions): VenvConstraint => ({
    venv: problem.venv,
    demand: demandOf(pin, 'constraint'),
  });
  const together = await solveKeepingPins(solve, [...flags, ...requests.map(constraintOf)], preferences);
  if (together.solved) return { solution: together, diagnostics };
  const bare = requests.length > 0 ? await solve(flags, []) : together;
  if (!bare.solved) throw new ReqsError(await explainFailure(group, bare, flags, group.requestedBy ?? 'flag'));
  const required = [...flags];
  /** Adds the requests that can be met to `required`. A set that fails is halved, until the one at fault is found. */
  async function grant(some: LockedVersions[]): Promise<void> {
    const constraints = [...required, ...some.map(constraintOf)];
    const result = await solve(constraints, []);
    const [only, ...others] = some;
    if (result.solved) required.push(...some.map(constraintOf));
    else if (only && others.length === 0) {
      diagnostics.push(unmetRequest(only, await explainFailure(group, result, constraints, 'lock')));
      if (only.pins[1]) preferences.unshift(preferenceFor(only.problem, only.pins[1]));
    } else for (const half of [some.slice(0, some.length / 2), some.slice(some.length / 2)]) await grant(half);
  }
  await grant(requests);
  const solution = await solveKeepingPins(solve, required, preferences);
  if (!solution.solved) throw new ReqsError(await explainFailure(group, solution, required, 'lock'));
  return { solution, diagnostics };
}

/** Where a venv reads another's lock and the two have drifted apart, the lock that is read decides. */
function followingIncludedLocks(
  choices: LockedVersions[],
  { links, snapshot: { oldLocks } }: GroupProblem,
): LockedVersions[] {
  const read = links.filter(({ isShared }) => !isShared);
  return choices.map((choice) => {
    const { problem, pins } = choice;
    if (choice.isRequest || problem.scope.universal || read.length === 0) return choice;
    const theirs = read
      .filter(({ consumer }) => consumer === problem.venv)
      .flatMap(({ target }) => oldLocks.ofTarget(target)?.pins ?? [])
      .filter(({ name, marker }) => name === pins[0].name && !marker);
    const version = unique(theirs.map(identityOf)).length === 1 ? theirs[0]?.version : undefined;
    return version ? { ...choice, pins: [{ ...pins[0], version }, ...pins] } : choice;
  });
}

export async function solveGroup(group: GroupProblem): Promise<SolvedGroup> {
  const { solvers, asked, packages, snapshot, tools } = group;
  const solve = groupSolver(group);
  const flags = solvers
    .filter(({ venv }) => asked.includes(venv))
    .flatMap(({ venv }) =>
      packages.filter(({ specifiers }) => specifiers.length > 0).map((demand) => ({ venv, demand })),
    );
  const choices = await Promise.all(
    solvers.map((solver) => lockedVersionsOf(solver, mergeWinner(solver.venv, snapshot.locks, tools))),
  );
  const [kept, newest] = await Promise.all([
    solveWithRequests(group, solve, flags, followingIncludedLocks(choices.flat(), group)),
    Promise.all(solvers.map(newestOfAdded)),
  ]);
  const { solution, diagnostics: upgradeNotes } = await upgradePackages(group, solve, flags, kept.solution);
  const diagnostics = [...kept.diagnostics, ...upgradeNotes];
  for (const [at, solver] of solvers.entries())
    for (const release of newest[at] ?? [])
      diagnostics.push(...(await heldByOldPins(solve, solution, solver, release)));
  const causes = new Map<Venv, Map<string, string | undefined>>();
  for (const siblings of groupBy(solvers, ({ venv }) => venv.siblings).values()) {
    const moves = await (siblings.length > 1
      ? movesAcrossPlatforms(solution, siblings)
      : forcedMoves(solution, siblings[0]));
    for (const { venv } of siblings) causes.set(venv, new Map(moves.map(({ old, cause }) => [pinKey(old), cause])));
  }
  return { solution, diagnostics, causes };
}
