// What the stages of `fix` take and give.

import { editsOf, type FileEdit, type Outcome, unchanged, type VenvOutcome } from '../model/outcome.ts';
import { type Inputs, uniqueDiagnostics } from '../project/inputs.ts';
import { oneSiblingEach } from '../project/siblings.ts';
import type { Venv } from '../project/workspace.ts';
import { foldSiblings } from '../snapshot/fold-siblings.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import type { VenvGroup } from '../snapshot/venv-groups.ts';
import type { UpgradeRequest } from '../solve/upgrade/request.ts';
import { type Diagnostic, diagnosticsOf, isError } from '../support/diagnostics.ts';

export interface FixRequest extends UpgradeRequest {
  asked: Venv[];
  force: boolean;
}

/** A request to bring these venvs up to date, and to move no pin unasked. */
export const plainRequest = (asked: Venv[]): FixRequest => ({ asked, packages: [], upgradeAll: false, force: false });

/** The new files of linked venvs, which are all written or none is. */
export interface GroupPlan {
  group: VenvGroup;
  /** Those of its venvs that the request names. */
  asked: Venv[];
  /** The venvs to report on, with their edits so far. */
  venvs: ReadonlyMap<Venv, Pick<VenvOutcome, 'edits' | 'changes'>>;
  diagnostics: Diagnostic[];
}

export interface Plan extends Outcome {
  groups: GroupPlan[];
  /** Warnings about the run as a whole, which are shown only if every group succeeds. */
  closingWarnings: Diagnostic[];
  /** The lines that it was made from. */
  inputs: Inputs;
  /** The workspace as it will be once the plan is written. */
  next: Snapshot;
}

export const hasFailed = ({ diagnostics }: GroupPlan): boolean => diagnostics.some(isError);

export const plannedEdits = (plans: GroupPlan[]): FileEdit[] =>
  editsOf(plans.filter((plan) => !hasFailed(plan)).flatMap(({ venvs }) => [...venvs.values()]));

export const withDiagnostics = (plan: GroupPlan, more: Diagnostic[]): GroupPlan => ({
  ...plan,
  diagnostics: [...plan.diagnostics, ...more],
});

/** Runs a stage for a group that has not failed yet. What the stage throws fails that group, and no other. */
export async function advance(
  plan: GroupPlan,
  stage: (plan: GroupPlan) => GroupPlan | Promise<GroupPlan>,
): Promise<GroupPlan> {
  try {
    return hasFailed(plan) ? plan : await stage(plan);
  } catch (cause) {
    const [only, second] = oneSiblingEach(plan.group.venvs);
    return withDiagnostics(
      plan,
      diagnosticsOf(cause).map((each) => ({ ...each, venv: each.venv ?? (second ? undefined : only?.ownName) })),
    );
  }
}

export function planOf(parts: Omit<Plan, keyof Outcome>): Plan {
  const { groups, closingWarnings } = parts;
  const { workspace } = parts.next;
  function outcomeOf(venv: Venv): VenvOutcome[] {
    const plan = groups.find(({ group }) => group.venvs.includes(venv));
    if (plan && hasFailed(plan)) return plan.asked.includes(venv) ? [unchanged(venv, 'failed')] : [];
    const planned = plan?.venvs.get(venv);
    return planned ? [{ name: venv.name, status: planned.edits.length > 0 ? 'updated' : 'current', ...planned }] : [];
  }
  const { venvs, diagnostics } = foldSiblings(workspace, {
    venvs: workspace.venvs.flatMap(outcomeOf),
    diagnostics: [
      ...workspace.warnings,
      ...groups.flatMap(({ diagnostics }) => diagnostics),
      ...(groups.some(hasFailed) ? [] : closingWarnings),
    ],
  });
  return { ...parts, venvs, diagnostics: uniqueDiagnostics(diagnostics) };
}
