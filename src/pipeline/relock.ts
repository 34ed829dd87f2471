// New locks for a group of venvs. Nothing is written here.

import { editFor } from '../lockfile/edits.ts';
import { changesIn } from '../model/changes.ts';
import type { Change, FileEdit } from '../model/outcome.ts';
import type { Pin } from '../model/pin.ts';
import { pinKey } from '../model/pin.ts';
import type { Target, Venv } from '../project/workspace.ts';
import type { Group } from '../snapshot/venv-groups.ts';
import { installedPins, type VenvSolution } from '../solve/venv/solver.ts';
import type { Diagnostic } from '../support/diagnostics.ts';
import { styleOf } from '../verify/lock-styles.ts';
import type { FixRequest } from './fix-request.ts';
import { groupHashes } from './group-hashes.ts';
import { lockContent } from './lock-content.ts';
import { hashesDropped, placedRemark, pythonNotAtHand, solutionNotices, whyResolvedToo } from './notices.ts';
import { isUnsound, solveParticipants } from './participants.ts';
import type { Session } from './session.ts';

export interface Relocked {
  /** The venvs to report on. */
  venvs: Map<Venv, { edits: FileEdit[]; changes: Change[] }>;
  diagnostics: Diagnostic[];
}

async function resolverWarnings(solution: VenvSolution): Promise<Diagnostic[]> {
  const { solver } = solution;
  if (!solver.hasOpened()) return [];
  const { resolver, warnings } = await solver.open();
  const pins = installedPins(solution);
  const old = new Set(solver.oldLocks.flatMap((lock) => lock.pins.map(pinKey)));
  const newPins = pins.filter((pin) => !old.has(pinKey(pin)));
  const remarks = [...solution.remarks, ...(newPins.length > 0 ? await resolver.review(pins, newPins) : [])];
  return [...warnings, ...remarks.map((remark) => placedRemark(solution, remark))];
}

export async function relock(session: Session, group: Group, request: FixRequest, due: Venv[]): Promise<Relocked> {
  const { inputs, locks, reader, workspace } = session;
  const { asked, force } = request;
  const { solution: solved, diagnostics } = await solveParticipants(session, group, request, due);
  const solutions = [...solved.venvs.values()];
  const hashed = await groupHashes(locks, solutions, diagnostics);

  const isAsked = ({ venvs }: Target): boolean => venvs.some((venv) => asked.includes(venv));
  /** Of a venv that was not asked for, only what another needs is made anew. */
  function isToBeWritten(target: Target): boolean {
    const listers = target.venvs.map((venv) => solved.venvs.get(venv));
    if (!listers.every((each) => each !== undefined)) return false;
    if (isAsked(target) || group.ties.some((tie) => tie.target === target && solved.venvs.has(tie.other))) return true;
    const own = target.firstVenv.targets.filter(({ venvs }) => venvs.length === 1);
    return own.some(locks.of) && !listers.some(({ solver }) => pythonNotAtHand(solver, locks));
  }

  const toWrite = new Set(solutions.flatMap(({ solver }) => solver.venv.targets).filter(isToBeWritten));
  const made = new Map<Target, { pins: Pin[]; text?: string; edits: FileEdit[] }>();
  /** A lock that another includes is made first, since the other's `# via` notes may depend on it. */
  function make(target: Target): string | undefined {
    if (!toWrite.delete(target)) return made.get(target)?.text;
    const listers = target.venvs.flatMap((venv) => solved.venvs.get(venv) ?? []);
    const old = locks.of(target);
    const hashesOf = (pin: Pin): string[] => (target.settings.hashes ? (hashed.get(pinKey(pin)) ?? []) : []);
    const { scope, upgrade } = (listers[0] as VenvSolution).solver;
    const { text, pins } = styleOf(target).write({
      ...{ inputs, target, old, scope, force, moves: upgrade.moves, newTextOf: make },
      content: lockContent(inputs, target, listers, hashesOf, old),
      isFaulty: isUnsound(session, target),
    });
    made.set(target, { pins, text, edits: text === undefined ? [] : editFor(reader, target.lock, text) });
    return text;
  }
  for (const target of toWrite) make(target);

  const venvs: Relocked['venvs'] = new Map();
  for (const solution of solutions) {
    const { venv, upgrade } = solution.solver;
    const edits = venv.targets.flatMap((target) => made.get(target)?.edits ?? []);
    if (!asked.includes(venv)) {
      if (edits.length > 0) diagnostics.push(whyResolvedToo(solution.solver, group.ties, locks));
      if (edits.length === 0 || !venv.targets.some((target) => made.has(target) && !isAsked(target))) continue;
    }
    const lockEdits = venv.targets.map((target) => {
      const before = locks.startingPoint(target)?.pins ?? [];
      return { label: reader.label(target.lock), before, after: made.get(target)?.pins ?? before };
    });
    venvs.set(venv, { edits, changes: changesIn(lockEdits, upgrade.moves, workspace.base) });
    diagnostics.push(
      ...hashesDropped(venv, locks),
      ...(await resolverWarnings(solution)),
      ...solutionNotices(solution),
    );
  }
  return { venvs, diagnostics };
}
