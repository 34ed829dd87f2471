// Plans the groups side by side. `-P 'name>=2'` moves the package in every cell of a matrix where it fits, and is an
// error only if it fits in none, so a cell that refuses it is planned again without it.
import type { Demand } from '../requirements/flatten.ts';
import { heedSignals } from '../support/cleanup.ts';
import { type Diagnostic, isError } from '../support/diagnostics.ts';
import { advance, type FixRequest, type GroupPlan, hasFailed, withDiagnostics } from './plan.ts';

type PlanLocks = (plan: GroupPlan, request: FixRequest) => Promise<GroupPlan>;

const isRefusal = ({ code }: Diagnostic): boolean => code === 'conflict' || code === 'no-matching-version';

const asHeldBack = (refusal: Diagnostic): Diagnostic => ({
  ...refusal,
  severity: 'warning',
  code: 'held-back',
  message: `\`-P\` does not fit this cell: ${refusal.message}`,
  hints: [],
});

export async function planEachGroup(
  starts: GroupPlan[],
  request: FixRequest,
  planLocks: PlanLocks,
): Promise<GroupPlan[]> {
  const planWith = (start: GroupPlan, packages: Demand[]): Promise<GroupPlan> =>
    advance(start, () => planLocks(start, { ...request, packages, asked: start.asked }));
  const running: Promise<GroupPlan>[] = [];
  for (const start of starts) {
    // The pause lets one group's resolver start before the next group is looked at.
    if (running.length > 0) await heedSignals();
    running.push(planWith(start, request.packages));
  }
  const plans = await Promise.all(running);
  const unbounded = request.packages.filter(({ specifiers }) => specifiers.length === 0);
  if (unbounded.length === request.packages.length) return plans;

  const fitting = new Set(
    plans.filter((plan) => !hasFailed(plan)).flatMap(({ asked }) => asked.map(({ tableName }) => tableName)),
  );
  async function retryIfRefused(plan: GroupPlan, at: number): Promise<GroupPlan> {
    const errors = plan.diagnostics.filter(isError);
    const fitsOtherCells = plan.asked.every(({ cell, tableName }) => cell && fitting.has(tableName));
    if (errors.length === 0 || !errors.every(isRefusal) || !fitsOtherCells) return plan;
    return advance(await planWith(starts[at] as GroupPlan, unbounded), (retried) =>
      withDiagnostics(retried, errors.map(asHeldBack)),
    );
  }
  return Promise.all(plans.map(retryIfRefused));
}
