// From rendered locks to each venv's edits, the pins that moved, and the warnings about its solution.

import { editFor } from '../lockfile/edits.ts';
import type { RenderedLock } from '../lockfile/lock-draft.ts';
import { isAtSamePlace, withMovedPathsNamed } from '../lockfile/path-names.ts';
import { changesIn, type LockEdit } from '../model/changes.ts';
import type { FileEdit, VenvOutcome } from '../model/outcome.ts';
import { pinKey } from '../model/pin.ts';
import type { Target, Venv } from '../project/workspace.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { solutionWarnings } from '../solve/explain/solution-warnings.ts';
import type { SolvedGroup } from '../solve/group/group-problem.ts';
import { installedPins, type VenvSolution } from '../solve/venv/solution.ts';
import type { Resolvers } from '../solve/venv/venv-context.ts';
import { memoize } from '../support/collections.ts';
import type { Diagnostic } from '../support/diagnostics.ts';
import { hashesDropped, placedRemark, whyResolvedToo } from './notices.ts';
import type { GroupPlan } from './plan.ts';

async function resolverWarnings(solution: VenvSolution, resolvers: Resolvers): Promise<Diagnostic[]> {
  const { problem } = solution;
  if (!resolvers.isOpen(problem.venv)) return [];
  const { resolver, warnings } = await resolvers.open(problem);
  const old = new Set(problem.oldLocks.flatMap((lock) => lock.pins.map(pinKey)));
  const newPins = installedPins(solution).filter((pin) => !old.has(pinKey(pin)));
  const remarks = [...solution.remarks, ...(newPins.length > 0 ? await resolver.review(newPins) : [])];
  return [...warnings, ...remarks.map((remark) => placedRemark(solution, remark))];
}

/** pip-compile writes a folder as an absolute URL, and `fix` as a relative path. Gives that cause, by `pinKey`. */
const respelledPaths = (edits: LockEdit[]): [string, string][] =>
  edits.flatMap(({ before, after }) =>
    before
      .filter(({ source }) => source?.location.startsWith('file:'))
      .filter((old) => after.some((pin) => isAtSamePlace(old, pin) && pin.source?.kind === 'path'))
      .map((old): [string, string] => [pinKey(old), 'the same place, as a path']),
  );

export async function describeChanges(
  { workspace, reader, inputs, locks, oldLocks }: Snapshot,
  { group, asked }: GroupPlan,
  { solution: solved, causes }: SolvedGroup,
  rendered: ReadonlyMap<Target, RenderedLock>,
  resolvers: Resolvers,
): Promise<{ venvs: GroupPlan['venvs']; notes: Diagnostic[] }> {
  const editsTo = memoize((target: Target): FileEdit[] => {
    const text = rendered.get(target)?.text;
    return text === undefined ? [] : editFor(reader, target.lock, text);
  });
  const venvs = new Map<Venv, Pick<VenvOutcome, 'edits' | 'changes'>>();
  const notes: Diagnostic[] = [];
  for (const [venv, solution] of solved.venvs) {
    const edits = venv.targets.flatMap(editsTo);
    if (!asked.includes(venv)) {
      if (edits.length > 0) notes.push(whyResolvedToo(solution.problem, group.links, locks));
      const isOnlyUnasked = (target: Target): boolean =>
        rendered.has(target) && !target.venvs.some((each) => asked.includes(each));
      if (edits.length === 0 || !venv.targets.some(isOnlyUnasked)) continue;
    }
    const pins = venv.targets.map((target) => {
      const before = oldLocks.ofTarget(target)?.pins ?? [];
      const after = rendered.get(target)?.pins ?? before;
      const named = withMovedPathsNamed({ before, after, solved: solution.pins }, target.project.root, reader);
      return { label: reader.label(target.lock), ...named };
    });
    const reasons = new Map([...(causes?.get(venv) ?? []), ...respelledPaths(pins)]);
    venvs.set(venv, { edits, changes: changesIn(pins, solution.problem.upgrade.moves, workspace.base, reasons) });
    notes.push(
      ...hashesDropped(venv, locks),
      ...(await resolverWarnings(solution, resolvers)),
      ...solutionWarnings(solution, inputs),
    );
  }
  return { venvs, notes };
}
