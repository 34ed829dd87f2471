// `-P name`: the newest version that lowers no other pin and moves no dependant, with what it needs moved too.

import { demandOf, type Pin, requirementsOf } from '../../model/pin.ts';
import { isInForce } from '../../model/scope.ts';
import type { Demand } from '../../requirements/flatten.ts';
import { isUpperBound, type Specifier } from '../../standards/specifiers.ts';
import type { Diagnostic } from '../../support/diagnostics.ts';
import type { VenvConstraint } from '../group/disagreements.ts';
import { type GroupFailure, type GroupSolution, newestIn } from '../group/negotiate.ts';
import { holding, type SolveGroup, solveFreeing } from '../preferences/free-pins.ts';
import { solveKeepingPins } from '../preferences/keep-pins.ts';
import { preferenceFor, withinLimit } from '../preferences/old-pins.ts';
import type { VenvSolver } from '../venv/solver.ts';
import { above, atLeast, boundOn, isNewer, isUnwantedPrerelease, newestOf } from '../versions.ts';
import { heldBackNote } from './held-back-note.ts';
import { limitNote } from './limit-notes.ts';
import type { UpgradeRequest } from './request.ts';

interface PackageUpgrade {
  solve: SolveGroup;
  /** What the command line and the locks' requests demand. */
  required: VenvConstraint[];
  limit: UpgradeRequest['limit'];
}

/** The packages that need this one, directly or not. */
export function dependantsOf(name: string, pins: Pin[]): Set<string> {
  const found = new Set([name]);
  for (const child of found)
    for (const pin of pins) if (requirementsOf(pin).some((need) => need.name === child)) found.add(pin.name);
  found.delete(name);
  return found;
}

/** The package by itself, from its present version up. No pins come back when it has been yanked or removed. */
async function newestAlone(
  solver: VenvSolver,
  pin: Pin,
  clauses: Specifier[],
): Promise<{ pins: Pin[]; isYanked: boolean }> {
  // A line such as `>=2.0a1` lets pre-releases in, and a dependency may come from a URL.
  const own = solver.lines.filter(({ name, marker }) => name === pin.name && isInForce(solver.scope, marker));
  const floors = own.flatMap(({ specifiers }) =>
    specifiers.filter((clause) => !isUpperBound(clause) && /[a-z]/.test(clause.version)),
  );
  const wanted: Demand = {
    ...boundOn(pin, atLeast(pin.version ?? ''), ...floors, ...clauses),
    role: 'requirement',
    extras: own.flatMap(({ extras }) => extras),
  };
  const result = await solver.solveAlone(wanted);
  const isYanked =
    result.solved &&
    (result.remarks ?? []).some((remark) => remark.package === pin.name && remark.warning.code === 'yanked');
  return { pins: result.solved ? result.pins : [], isYanked };
}

/** Whether the release has been yanked, or has left the index. */
async function isWithdrawn(solver: VenvSolver, pin: Pin): Promise<boolean> {
  const { pins, isYanked } = await newestAlone(solver, pin, demandOf(pin, 'constraint').specifiers);
  return isYanked || pins.length === 0;
}

/** The group's present pins, as constraints on an upgrade of `pin`. */
function presentPins(start: GroupSolution, { venv }: VenvSolver, pin: Pin) {
  const all = [...start.venvs.values()].flatMap(({ problem, pins }) => {
    const dependants = dependantsOf(pin.name, pins);
    return pins
      .filter(({ name, version }) => version && (name === pin.name || !problem.runsOn.settings.exclude.includes(name)))
      .map((each) => ({ each, preference: preferenceFor(problem, each), isDependant: dependants.has(each.name) }));
  });
  return {
    preferences: all.flatMap(({ each, preference }) => (preference.venv === venv && each === pin ? [] : preference)),
    /** Those of `preferences` that may give way, upward. */
    movable: all
      .filter(({ each, isDependant }) => !isDependant && each.name !== pin.name)
      .map(({ preference }) => ({ ...preference, floor: undefined })),
    /** A dependant stays as it is, no pin goes down, and no other package goes past the limit. */
    guardsUnder: (limit: UpgradeRequest['limit']): VenvConstraint[] =>
      all.map(({ each, preference, isDependant }) => {
        const { name, version = '' } = each;
        const noLower = boundOn(each, atLeast(version), ...(name === pin.name ? [] : withinLimit(version, limit)));
        return { venv: preference.venv, demand: isDependant ? preference.demand : noLower };
      }),
  };
}

export async function upgradePackage(
  { solve, required, limit }: PackageUpgrade,
  start: GroupSolution,
  solver: VenvSolver,
  pin: Pin,
  bounds: { ofFlag: Specifier[]; ofLimit: Specifier[] },
): Promise<{ solution: GroupSolution; notes: Diagnostic[] }> {
  const { venv } = solver;
  const clauses = [...bounds.ofFlag, ...bounds.ofLimit];
  const { preferences, movable, guardsUnder } = presentPins(start, solver, pin);
  const guards = guardsUnder(limit);
  const alone = await newestAlone(solver, pin, clauses);
  const newest = newestOf(alone.pins, pin);
  const pinning = (version: Pin): VenvConstraint => ({
    venv,
    demand: demandOf({ ...version, marker: pin.marker }, 'constraint'),
  });
  let [best, reached, failure]: [GroupSolution, Pin, GroupFailure | undefined] = [start, pin, undefined];
  if (newest && isNewer(newest, pin)) {
    // Mostly the newest release fits as things are.
    const quick = await solve([...required, pinning(newest)], preferences, start);
    if (quick.solved) return { solution: quick, notes: [] };
  }
  /** Other pins stay exact until a failure blames them, so the resolver sees only what the upgrade reaches. */
  function tryHigher(more: Specifier[], held: VenvConstraint[]): ReturnType<SolveGroup> {
    const higher = { venv, demand: boundOn(pin, ...above(reached.version ?? ''), ...more) };
    return solveFreeing(holding(solve, held), [...required, higher], movable, { last: best, onlyBlamed: true });
  }
  while (newest && isNewer(newest, reached)) {
    const trial = await tryHigher(clauses, guards);
    const found = trial.solved && newestIn(trial, venv, pin);
    if (!trial.solved) failure = trial;
    if (!trial.solved || !found || !isNewer(found, reached) || isUnwantedPrerelease(found, newest, pin)) break;
    [best, reached] = [trial, found];
  }
  if (reached !== pin) {
    const tidied = await solveKeepingPins(holding(solve, guards), [...required, pinning(reached)], preferences, best);
    if (tidied.solved) best = tidied;
  } else if ((alone.isYanked || newest?.version !== pin.version) && (await isWithdrawn(solver, pin))) {
    const elsewhere = { venv, demand: boundOn(pin, { operator: '!=', version: pin.version ?? '' }) };
    const away = await solveKeepingPins(solve, [...required, elsewhere], preferences, start);
    if (away.solved) return { solution: away, notes: [] };
  }
  // The limit is the cause if the package would go further without it.
  const isHeld = newest !== undefined && isNewer(newest, reached);
  if (limit && (isHeld || reached === pin)) {
    const freed = await tryHigher(isHeld ? clauses : bounds.ofFlag, guardsUnder(undefined));
    const further = freed.solved && newestIn(freed, venv, pin);
    if (freed.solved && further && isNewer(further, reached) && !isUnwantedPrerelease(further, pin))
      return { solution: best, notes: [limitNote(solver, limit, { reached, further }, best, freed)] };
  }
  return { solution: best, notes: heldBackNote(solver, pin, best, alone.pins, failure) };
}
