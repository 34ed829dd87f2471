// Which venvs of a group are solved. Those that are due always are. Another joins only when a lock that ties it to
// them has to change, so that `-e` leaves the rest of the project alone where it can.

import { environmentIn, expectedEnvironment, recordedEnvironment } from '../lockfile/venv-environment.ts';
import { isSameEnvironment, LOCK_FORMAT } from '../model/lock.ts';
import { pinKey } from '../model/pin.ts';
import { mayHold, scopeOf } from '../model/scope.ts';
import type { Target, Venv } from '../project/workspace.ts';
import type { Group, Tie } from '../snapshot/venv-groups.ts';
import { type SolvedGroup, solveGroup } from '../solve/group/solve-group.ts';
import type { Upgrade } from '../solve/upgrade/request.ts';
import type { RunsOn } from '../solve/venv/open-resolver.ts';
import { createSolver, type VenvSolution } from '../solve/venv/solver.ts';
import { compareVersionTexts } from '../standards/versions.ts';
import { memoize, sortedUnique } from '../support/collections.ts';
import { isError, ReqsError } from '../support/diagnostics.ts';
import { inputProblems } from '../verify/input-problems.ts';
import { targetLockProblems } from '../verify/lock-problems.ts';
import { styleOf } from '../verify/lock-styles.ts';
import type { FixRequest } from './fix-request.ts';
import { missingFolder, type Session } from './session.ts';

const OLDEST_PYTHON_OF_UV = '3.8';

/** An upgrade reaches a venv that was not asked for only through the locks that tie it to one that was. */
export function upgradeOf({ locks }: Session, { ties }: Group, request: FixRequest, venv: Venv): Upgrade {
  const { asked, upgradeAll, packages } = request;
  const reaches = (other: Venv, name: string, trail: Venv[]): boolean =>
    asked.includes(other) ||
    ties.some(
      (tie) =>
        tie.other === other &&
        !trail.includes(tie.maker) &&
        locks.startingPoint(tie.target)?.entries.some((entry) => entry.name === name) &&
        reaches(tie.maker, name, [...trail, other]),
    );
  return {
    frees: (name) => upgradeAll && reaches(venv, name, []),
    moves: (name) => (upgradeAll || packages.some((demand) => demand.name === name)) && reaches(venv, name, []),
    isAskedFor: upgradeAll || packages.length > 0,
  };
}

/** Where an unasked venv's folder is missing, an asked one's Python stands in. uv can still resolve for the right one. */
function runsOn(session: Session, venv: Venv, asked: Venv[]): RunsOn {
  const own = session.runsOn(venv);
  if (missingFolder(venv).length === 0) return own;
  const python = recordedEnvironment(venv, session.locks)?.python;
  const canPlayIt = own.settings.resolver === 'uv' && python && compareVersionTexts(python, OLDEST_PYTHON_OF_UV) >= 0;
  return {
    folder: asked[0]?.folder ?? own.folder,
    settings: { ...own.settings, python_version: canPlayIt ? python : undefined },
  };
}

function pinsChange({ locks }: Session, target: Target, solution: VenvSolution): boolean {
  const locked = locks.of(target)?.pins.filter(({ marker }) => mayHold(solution.solver.scope, marker));
  const needed = [...solution.closureOf(target).reached.keys()].filter(
    ({ name }) => !target.settings.exclude.includes(name),
  );
  return !locked || String(sortedUnique(locked.map(pinKey))) !== String(sortedUnique(needed.map(pinKey)));
}

/** Whether a lock must be written again, whatever its pins are to be. */
export function isUnsound({ inputs, locks }: Session, target: Target): boolean {
  const lock = locks.of(target);
  return (
    !lock || !styleOf(target).owns(lock) || targetLockProblems(inputs, locks, target, target.firstVenv).some(isError)
  );
}

export async function solveParticipants(
  session: Session,
  group: Group,
  request: FixRequest,
  due: Venv[],
): Promise<SolvedGroup> {
  const { inputs, locks, options } = session;
  const { asked, force } = request;
  const lookedUp = new Map();
  const solverFor = memoize((venv: Venv) => {
    const problems = asked.includes(venv)
      ? []
      : inputProblems(inputs, venv, scopeOf(expectedEnvironment(venv))).filter(isError);
    if (problems.length > 0) throw new ReqsError(...problems);
    const upgrade = upgradeOf(session, group, request, venv);
    return createSolver(venv, {
      inputs,
      locks,
      lookedUp,
      upgrade,
      run: options,
      runsOn: runsOn(session, venv, asked),
      force: force && asked.includes(venv),
    });
  });

  function mustJoin({ target, maker, other, isShared }: Tie, solution: VenvSolution | undefined): boolean {
    const lock = locks.of(target);
    if (!isShared) {
      if (!solution || !other.targets.some(locks.of)) return false;
      // A digest in format 1 covers the included lock's hashes and markers too.
      const isDigested = other.targets.some((each) => locks.of(each)?.header?.format === 1);
      return pinsChange(session, target, solution) || (isDigested && (force || isUnsound(session, target)));
    }
    if (isUnsound(session, target) || (force && lock?.header?.format !== LOCK_FORMAT)) return true;
    const recorded = environmentIn(lock, target, maker);
    return (
      solution !== undefined &&
      ((recorded && !isSameEnvironment(recorded, solution.solver.environment)) || pinsChange(session, target, solution))
    );
  }

  const members = new Set(due);
  function admit(solved?: SolvedGroup): void {
    for (const venv of members) {
      for (const tie of group.ties) {
        if (tie.other === venv && !tie.isShared) members.add(tie.maker);
        if (tie.maker === venv && !members.has(tie.other) && mustJoin(tie, solved?.solution.venvs.get(venv)))
          members.add(tie.other);
      }
    }
  }

  admit();
  for (;;) {
    const solvers = await Promise.all(group.venvs.filter((venv) => members.has(venv)).map(solverFor));
    const ties = group.ties.filter(({ maker, other }) => members.has(maker) && members.has(other));
    const solved = await solveGroup({ ...request, inputs, locks, solvers, ties, env: options.env });
    admit(solved);
    if (members.size === solvers.length) return solved;
  }
}
