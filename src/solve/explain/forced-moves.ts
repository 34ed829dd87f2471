// Why an old pin could not stay: the line or the need that rules it out.

import { followsFloor, givesSource } from '../../lockfile/line-effects.ts';
import { demandOf, describeNeed, type Pin, pinKey, requirementsOf } from '../../model/pin.ts';
import { applyTogether, isInForce, mayHold, rulesOut } from '../../model/scope.ts';
import type { Line } from '../../requirements/flatten.ts';
import { canHoldTogether } from '../../standards/marker-logic.ts';
import { isSatisfiable } from '../../standards/ranges.ts';
import { formatRequirement, type Requirement } from '../../standards/requirement.ts';
import { satisfies } from '../../standards/specifiers.ts';
import { unique, uniqueBy } from '../../support/collections.ts';
import { where } from '../../support/diagnostics.ts';
import type { GroupSolution } from '../group/negotiate.ts';
import type { VenvSolution } from '../venv/solution.ts';
import type { VenvSolver } from '../venv/solver.ts';

export interface Move {
  old: Pin;
  cause?: string;
}

const describeLine = (line: Line): string =>
  `\`${formatRequirement({ ...line, marker: undefined })}\` (${where(line.origin)})`;

function needOf(parent: Pin, need: Requirement): string {
  const extra = parent.needs?.find(({ requirements }) => requirements.includes(need))?.extra;
  return describeNeed(extra ? { ...parent, name: `${parent.name}[${extra}]` } : parent, need);
}

/** `old` has its needs, if they are known. */
function causeIn({ problem: { lines, scope, runsOn }, pins, byName }: VenvSolution, old: Pin): string | undefined {
  const own = lines.filter(({ name, marker }) => name === old.name && isInForce(scope, marker));
  const elsewhere = own.find(({ source }) => source && !givesSource(source, old.source));
  if (elsewhere || (old.source && own[0] && !own.some(({ source }) => source)))
    return `${where((elsewhere ?? (own[0] as Line)).origin)} takes it from another place`;
  const line = own.find((each) => rulesOut(scope, each, old));
  if (line) return `${describeLine(line)} rules out ${old.version}`;
  if (followsFloor(runsOn.settings, own))
    return `it takes the lowest version that fits${own[0] ? ` ${describeLine(own[0])}` : ''}`;
  const applies = ({ name, marker }: Requirement): boolean => mayHold(scope, marker) && !scope.overrides?.has(name);
  const shutsOut = (need: Requirement, { version, marker }: Pin): boolean =>
    applies(need) &&
    version !== undefined &&
    !satisfies(version, need.specifiers) &&
    canHoldTogether(need.marker, marker);
  const ownNeeds = requirementsOf(old).filter(applies);
  for (const need of ownNeeds) {
    const against = lines.find(
      (each) =>
        each.name === need.name &&
        applyTogether(scope, [each.marker], need.marker) &&
        !isSatisfiable([...each.specifiers, ...need.specifiers]),
    );
    if (against) return `${needOf(old, need)}, which ${describeLine(against)} rules out`;
  }
  for (const parent of pins) {
    const need = requirementsOf(parent).find((each) => each.name === old.name && shutsOut(each, old));
    if (need) return needOf(parent, need);
  }
  for (const need of ownNeeds) {
    const pin = byName.get(need.name)?.find((each) => shutsOut(need, each));
    if (pin) return `${needOf(old, need)}, and ${need.name} is at ${pin.version}`;
  }
  for (const need of ownNeeds.filter(({ specifiers }) => specifiers.length > 0)) {
    const line = lines.find(({ name, source }) => name === need.name && source);
    if (line) return `${needOf(old, need)}, and ${where(line.origin)} gives ${need.name}`;
  }
  return undefined;
}

/** Looks in the venv itself, then in those that were solved with it. */
export function causeOfMove({ venvs }: GroupSolution, solver: VenvSolver, pin: Pin): string | undefined {
  const old = { ...pin, needs: solver.knownRelease(pin)?.needs ?? pin.needs };
  for (const venv of unique([solver.venv, ...venvs.keys()])) {
    const solution = venvs.get(venv);
    const cause = solution?.byName.has(old.name) && causeIn(solution, old);
    if (cause) return venv === solver.venv ? cause : `in ${venv.name}, ${cause}`;
  }
  return undefined;
}

/** Where a lock records no needs, learning those of an old pin costs a resolver call. */
const MAX_NEEDS_LOOKUPS = 3;

/** A venv's old pins that moved unasked, each with its cause where one is found. */
export async function forcedMoves(solved: GroupSolution, solver: VenvSolver): Promise<Move[]> {
  const { byName } = solved.venvs.get(solver.venv) as VenvSolution;
  const locked = solver.oldLocks.flatMap(({ pins }) => pins);
  const hasMoved = (old: Pin): boolean =>
    !solver.upgrade.moves(old.name) && byName.get(old.name)?.every((pin) => pinKey(pin) !== pinKey(old)) === true;
  const moved = uniqueBy(locked.filter(hasMoved), pinKey);
  const wasLocked = (pin: Pin): boolean => locked.some((old) => pinKey(old) === pinKey(pin));
  const unexplained = moved.filter(
    (old) =>
      old.version &&
      !old.needs &&
      !solver.knownRelease(old) &&
      !byName.get(old.name)?.some(wasLocked) &&
      !causeOfMove(solved, solver, old),
  );
  // Their own needs may be the cause.
  await Promise.all(
    unexplained.slice(0, MAX_NEEDS_LOOKUPS).map((old) => solver.solveAlone(demandOf(old, 'requirement'))),
  );
  return moved.map((old) => ({ old, cause: causeOfMove(solved, solver, old) }));
}
