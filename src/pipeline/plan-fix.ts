// `reqs fix` from top to bottom. Nothing is written here: `writePlan` does that.

import { renderLocks } from '../lockfile/render-locks.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { venvGroups } from '../snapshot/venv-groups.ts';
import { resolversOf } from '../solve/venv/venv-context.ts';
import { failOnErrors } from '../support/diagnostics.ts';
import type { Tools } from '../tools/tools.ts';
import { deriveUnlocks } from './derive.ts';
import { describeChanges } from './describe.ts';
import { planEachGroup } from './each-group.ts';
import { fetchForGroups } from './fetch.ts';
import { findStale } from './find-stale.ts';
import { guardOverwrites } from './guard.ts';
import { collectHashes } from './hash.ts';
import { leftoverLocks, unlockedPackages } from './notices.ts';
import { advance, type FixRequest, type GroupPlan, type Plan, plannedEdits, planOf, withDiagnostics } from './plan.ts';
import { sliceLocks } from './slice.ts';
import { solveStale } from './solve.ts';
import { sourceChanges } from './source-changes.ts';

/** The locks and unlocks that bring the asked venvs up to date, and all there is to say about them. */
export async function planFix(start: Snapshot, request: FixRequest, tools: Tools): Promise<Plan> {
  const { snapshot, groups } = await fetchForGroups(start, askedGroups(start, request), tools);
  const locked = await planEachGroup(groups, request, (plan, own) => planLocks(snapshot, plan, own, tools));
  const withLocks = snapshot.with({ files: plannedEdits(locked) });
  const derived = await Promise.all(locked.map((plan) => advance(plan, () => deriveUnlocks(withLocks, plan))));
  const guarded = await guardOverwrites(withLocks, derived, request);
  const next = snapshot.with({ files: plannedEdits(guarded) });
  const closingWarnings = [...leftoverLocks(snapshot, locked), ...unlockedPackages(withLocks, request)];
  return planOf({ groups: guarded, closingWarnings, inputs: snapshot.inputs, next });
}

/** The new locks of one group. */
async function planLocks(snapshot: Snapshot, start: GroupPlan, request: FixRequest, tools: Tools): Promise<GroupPlan> {
  const { stale, diagnostics } = findStale(snapshot, start.group, request, tools.log);
  const plan = withDiagnostics(start, diagnostics);
  if (stale.length === 0) return plan;
  return advance(plan, async () => {
    const resolvers = resolversOf(snapshot, tools);
    const solved = await solveStale(snapshot, plan.group, stale, request, resolvers);
    const sourceWarnings = [...solved.solution.venvs.values()].flatMap((each) => sourceChanges(snapshot, each));
    failOnErrors(sourceWarnings);
    const hashed = request.skipHashes ? undefined : await collectHashes(snapshot, solved.solution, resolvers);
    const drafts = sliceLocks(snapshot, plan, solved.solution, hashed?.byPin ?? new Map());
    const locks = renderLocks(drafts, { ...snapshot, force: request.force });
    const { venvs, notes } = await describeChanges(snapshot, plan, solved, locks, resolvers);
    return withDiagnostics({ ...plan, venvs }, [
      ...solved.diagnostics,
      ...sourceWarnings,
      ...(hashed?.diagnostics ?? []),
      ...notes,
    ]);
  });
}

function askedGroups(snapshot: Snapshot, request: FixRequest): GroupPlan[] {
  return venvGroups(snapshot)
    .map((group) => ({
      group,
      asked: group.venvs.filter((venv) => request.asked.includes(venv)),
      venvs: new Map(),
      diagnostics: [],
    }))
    .filter(({ asked }) => asked.length > 0);
}
