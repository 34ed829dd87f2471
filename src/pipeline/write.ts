// The only stage that writes.

import type { Snapshot } from '../snapshot/snapshot.ts';
import { heedSignals } from '../support/cleanup.ts';
import { writeAll } from '../support/files.ts';
import { withFolderLocks } from '../support/mutex.ts';
import { sweepScratch } from '../tools/process/scratch.ts';
import type { Tools } from '../tools/tools.ts';
import type { GroupPlan, Plan } from './plan.ts';
import { advance, plannedEdits, planOf } from './plan.ts';

/** Work that writes runs while no other `reqs` writes in these projects. The snapshot must not have read a file yet. */
export function asOnlyWriter<T>(
  { workspace }: Snapshot,
  { log }: Tools,
  writes: boolean,
  work: () => T | Promise<T>,
): Promise<T> {
  if (writes) sweepScratch();
  const roots = writes ? workspace.projects.map(({ root }) => root) : [];
  return withFolderLocks(roots, work, () => log.step('waiting for another reqs in this project'));
}

/** Writes each group's files together. A group whose write fails has failed in the result. */
export async function writePlan(plan: Plan): Promise<Plan> {
  await heedSignals();
  const written = new Set<string>();
  function write(group: GroupPlan): GroupPlan {
    // The cells of a matrix have the same unlocks.
    const edits = plannedEdits([group]).filter(({ path }) => !written.has(path));
    writeAll(edits);
    for (const { path } of edits) written.add(path);
    return group;
  }
  const groups: GroupPlan[] = [];
  for (const group of plan.groups) groups.push(await advance(group, write));
  return planOf({ ...plan, groups });
}
