// Why the pins of a venv with several platforms moved. A package has one version wherever one fits, so the cause may
// be another platform, and even `-U` may lower a pin for its sake.

import { platformOf } from '../../lockfile/venv-environment.ts';
import { type Pin, pinKey, releaseDemand } from '../../model/pin.ts';
import { mayHold } from '../../model/scope.ts';
import { platformsInWords } from '../../project/siblings.ts';
import { uniqueBy } from '../../support/collections.ts';
import type { GroupSolution } from '../group/negotiate.ts';
import type { VenvSolver } from '../venv/solver.ts';
import { isNewer } from '../versions.ts';
import { causeOfMove, forcedMoves, type Move } from './forced-moves.ts';

/** The platforms that cannot take the old release even by itself, unless that is all of them. */
async function platformsAgainst(old: Pin, siblings: VenvSolver[]): Promise<string | undefined> {
  if (!old.version || siblings.length < 2) return undefined;
  const results = await Promise.all(siblings.map((each) => each.solveAlone(releaseDemand(old))));
  const failing = siblings.filter((_, at) => !results[at]?.solved);
  if (failing.length === 0 || failing.length === siblings.length) return undefined;
  const lacksFile = results.every(
    (result) => result.solved || (result.kind !== 'compile-failed' && String(result.contested) === old.name),
  );
  const platforms = platformsInWords(failing.map(({ venv }) => platformOf(venv)));
  return `${old.name} ${old.version} ${lacksFile ? 'has no file for' : 'cannot be installed on'} ${platforms}`;
}

/** The pins that moved unasked, and those that an upgrade lowered, on one platform. */
async function movesOn(solved: GroupSolution, solver: VenvSolver): Promise<Move[]> {
  const isLowered = (old: Pin): boolean =>
    solved.venvs
      .get(solver.venv)
      ?.byName.get(old.name)
      ?.every((pin) => isNewer(old, pin)) === true;
  const lowered = solver.oldLocks
    .flatMap(({ pins }) => pins)
    .filter((old) => solver.upgrade.moves(old.name) && isLowered(old))
    .map((old) => ({ old, cause: causeOfMove(solved, solver, old) }));
  return [...(await forcedMoves(solved, solver)), ...lowered].filter(({ old }) => mayHold(solver.scope, old.marker));
}

/** One cause for each move, for all the siblings, since they report the same locks. */
export async function movesAcrossPlatforms(solved: GroupSolution, siblings: VenvSolver[]): Promise<Move[]> {
  const moves = (await Promise.all(siblings.map((solver) => movesOn(solved, solver)))).flat();
  const explainedFirst = [...moves.filter(({ cause }) => cause), ...moves];
  return Promise.all(
    uniqueBy(explainedFirst, ({ old }) => pinKey(old)).map(async ({ old, cause }) => {
      const having = siblings.filter(({ venv }) => solved.venvs.get(venv)?.byName.has(old.name));
      return { old, cause: cause ?? (await platformsAgainst(old, having)) };
    }),
  );
}
