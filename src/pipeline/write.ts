// The only stage that writes.

import { targetsOf } from '../project/target-names.ts';
import type { Workspace } from '../project/workspace.ts';
import { heedSignals } from '../support/cleanup.ts';
import { unique } from '../support/collections.ts';
import { type Diagnostic, warning } from '../support/diagnostics.ts';
import { hasChanged, writeAll } from '../support/files.ts';
import type { Log } from '../support/log.ts';
import { withFolderLocks } from '../support/mutex.ts';
import { sweepScratch } from '../tools/process/scratch.ts';
import { advance, type GroupPlan, type Plan, plannedEdits, planOf, withDiagnostics } from './plan.ts';

/** Work that writes runs while no other `reqs` writes in these projects. It must take its snapshot only then. */
export function asOnlyWriter<T>(
  { projects }: Workspace,
  log: Log,
  writes: boolean,
  work: () => T | Promise<T>,
): Promise<T> {
  if (writes) sweepScratch();
  const roots = writes ? projects.map(({ root }) => root) : [];
  return withFolderLocks(roots, work, () => log.step('waiting for another reqs in this project'));
}

/** The new locks are made from the inputs as they were read, so they may not match an input that was saved since. */
const changedInputs = ({ inputs }: Plan, { group }: GroupPlan): Diagnostic[] =>
  unique(targetsOf(group.venvs).flatMap((target) => [...inputs.ofTarget(target).files]))
    .filter(hasChanged)
    .map(({ label }) =>
      warning('file-changed', `\`${label}\` changed while reqs was working, so the locks may be out of date`, {
        sites: [{ file: label }],
        hints: ['run `reqs fix`'],
      }),
    );

/** Writes each group's files together. A group whose write fails has failed in the result. */
export async function writePlan(plan: Plan): Promise<Plan> {
  await heedSignals();
  const written = new Set<string>();
  function write(group: GroupPlan): GroupPlan {
    // The cells of a matrix have the same unlocks.
    const edits = plannedEdits([group]).filter(({ path }) => !written.has(path));
    writeAll(edits);
    for (const { path } of edits) written.add(path);
    return edits.length > 0 ? withDiagnostics(group, changedInputs(plan, group)) : group;
  }
  const groups: GroupPlan[] = [];
  for (const group of plan.groups) groups.push(await advance(group, write));
  return planOf({ ...plan, groups });
}
