// What `-P` says when it does not reach the newest release.

import { type Pin, pinKey } from '../../model/pin.ts';
import { isInForce } from '../../model/scope.ts';
import { type Diagnostic, note } from '../../support/diagnostics.ts';
import { shellWord } from '../../support/words.ts';
import { type GroupFailure, type GroupSolution, newestIn } from '../group/negotiate.ts';
import type { VenvSolver } from '../venv/solver.ts';
import { isNewer, newestOf } from '../versions.ts';
import { blockersOf } from './blockers.ts';

/** Where a linked venv has failed, that is the cause: the venv's own failure only says that it could not follow. */
function resolversReason(solver: VenvSolver, failure: GroupFailure | undefined): string[] {
  const deadEnd = failure?.deadEnds.findLast((each) => each.solver !== solver) ?? failure?.deadEnds[0];
  if (!deadEnd) return [];
  const { message, explanation } = deadEnd.failure;
  return (message ? [message] : explanation).map((text) =>
    deadEnd.solver === solver ? text : `${deadEnd.solver.venv.name}: ${text}`,
  );
}

export function heldBackNote(
  solver: VenvSolver,
  start: Pin,
  end: GroupSolution,
  alone: Pin[],
  failure?: GroupFailure,
): Diagnostic[] {
  const { name } = start;
  const [reached = start, newest] = [newestIn(end, solver.venv, start), newestOf(alone, start)];
  const context = { venv: solver.venv.name, package: name };
  // The search may have started from a version that a specifier or a new line had forced.
  const stays = solver.oldLocks.some(({ pins }) => pins.some((old) => pinKey(old) === pinKey(reached)));
  if (!newest || !isNewer(newest, reached))
    return stays ? [note('held-back', `\`${name}\` stays at ${reached.version}: nothing newer fits`, context)] : [];
  const solutions = [...end.venvs.values()].sort(
    (a, b) => Number(b.problem.venv === solver.venv) - Number(a.problem.venv === solver.venv),
  );
  const blockers = solutions.map(({ problem: { venv, lines, scope }, pins, byName }) => {
    const inForce = lines.filter(({ marker }) => isInForce(scope, marker));
    const { sites, details } = blockersOf(newest, inForce, pins, byName.has(name) || failure ? alone : []);
    if (venv === solver.venv) return { sites, details };
    return {
      sites: sites.map((site) => ({ ...site, venv: venv.name })),
      details: details.map((text) => `${venv.name}: ${text}`),
    };
  });
  const found = blockers.find((each) => each.sites.length + each.details.length > 0);
  const { sites, details } = found ?? { sites: [], details: resolversReason(solver, failure) };
  const message = `\`${name}\` ${stays ? 'stays at' : 'goes only to'} ${reached.version}: ${newest.version} is held back`;
  const flags = `-P ${name}==${newest.version}${end.venvs.size > 1 ? ` -e ${shellWord(solver.venv.name)}` : ''}`;
  const hint = sites.length > 0 ? 'loosen the line' : `\`${flags}\` moves whatever else it can`;
  return [note('held-back', message, { ...context, sites, details, hints: [hint] })];
}
