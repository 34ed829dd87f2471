// Fails a group whose edits would destroy an input, another output or a hand-written file.

import type { Snapshot } from '../snapshot/snapshot.ts';
import { overwriteJudge } from '../verify/overwrites.ts';
import { advance, type FixRequest, type GroupPlan, plannedEdits, withDiagnostics } from './plan.ts';

export function guardOverwrites({ inputs }: Snapshot, plans: GroupPlan[], { force }: FixRequest): Promise<GroupPlan[]> {
  const problemsOf = overwriteJudge(inputs, force);
  return Promise.all(plans.map((plan) => advance(plan, () => withDiagnostics(plan, problemsOf(plannedEdits([plan]))))));
}
