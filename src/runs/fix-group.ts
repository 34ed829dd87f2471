import { sharedConflicts } from '../checks/direct-conflicts.ts';
import { inputProblems } from '../checks/input-problems.ts';
import { lockProblems, targetLockProblems } from '../checks/lock-problems.ts';
import { unlockEdits } from '../lockfiles/edits.ts';
import { type Outcome, unchanged, type VenvOutcome } from '../lockfiles/outcome.ts';
import { expectedEnvironment, type Scope, scopeOf } from '../lockfiles/scope.ts';
import { venvUnlocks } from '../lockfiles/unlocks.ts';
import type { Target, Venv } from '../project/workspace.ts';
import type { Demand } from '../requirements/flatten.ts';
import type { Upgrade } from '../solving/venv/upgrade.ts';
import { unique, uniqueBy } from '../support/collections.ts';
import { type Diagnostic, diagnosticsOf, isError, ReqsError } from '../support/diagnostics.ts';
import type { GroupPlan, Relocked } from './relock.ts';
import { missingFolder, type Session } from './session.ts';

export interface FixRequest {
  asked: Venv[];
  /** One constraint for each `-P`. */
  packages: Demand[];
  upgradeAll: boolean;
  force: boolean;
}

const scopeFor = (venv: Venv): Scope => scopeOf(expectedEnvironment(venv));

function isForAnotherEnvironment({ locks }: Session, venv: Venv): boolean {
  const { python, platform } = expectedEnvironment(venv);
  return venv.targets.some((target) => {
    const header = target.firstVenv === venv ? locks.of(target)?.header : undefined;
    return header && (header.platform !== platform || (python !== undefined && header.python !== python));
  });
}

/** Which venvs of the group need the resolver, and what each is to upgrade. */
function planGroup(session: Session, group: Venv[], request: FixRequest): GroupPlan {
  const { asked, packages, upgradeAll, force } = request;
  const { inputs, locks } = session;
  const namesIn = (targets: Target[]): Set<string> =>
    new Set(targets.flatMap((target) => locks.startingPoint(target)?.pins ?? []).map(({ name }) => name));
  // An upgrade reaches a venv that was not asked for only through the locks that it shares with one that was.
  const upgradeOf = (venv: Venv): Upgrade => {
    const names = namesIn(venv.targets.filter(({ venvs }) => venvs.some((each) => asked.includes(each))));
    const frees = (name: string): boolean => upgradeAll && (asked.includes(venv) || names.has(name));
    return { frees, packages: packages.filter(({ name }) => asked.includes(venv) || names.has(name)) };
  };
  const due = new Set<Venv>();
  for (const venv of asked) {
    const stale = lockProblems(inputs, locks, venv);
    const tooNew = stale.filter(({ code }) => code === 'newer-format');
    if (tooNew.length > 0 && !force) throw new ReqsError(...tooNew);
    if (stale.length > 0 || isForAnotherEnvironment(session, venv)) due.add(venv);
    for (const target of venv.targets) {
      if (force || upgradeAll || packages.some(({ name }) => namesIn([target]).has(name)))
        due.add(venv).add(target.firstVenv);
    }
  }
  // A shared lock can be held to only while it is sound itself.
  for (const venv of due) {
    for (const target of venv.targets.filter(({ venvs }) => !due.has(venvs[0]))) {
      if (targetLockProblems(inputs, locks, target, venv).length > 0) due.add(target.firstVenv);
    }
  }
  return { group, asked, due, upgradeOf };
}

/** Works out the new files of venvs that share targets. It writes nothing, and fails or succeeds for all of them. */
export async function fixGroup(session: Session, group: Venv[], request: FixRequest): Promise<Outcome> {
  const { inputs, locks, reader } = session;
  const asked = group.filter((venv) => request.asked.includes(venv));
  const diagnostics: Diagnostic[] = [];
  const failure = (errors: Diagnostic[] = []): Outcome => ({
    venvs: asked.map((venv) => unchanged(venv, 'failed')),
    diagnostics: [...diagnostics, ...errors],
  });
  try {
    diagnostics.push(...asked.flatMap((venv) => inputProblems(inputs, venv, scopeFor(venv))));
    if (!diagnostics.some(isError)) diagnostics.push(...sharedConflicts(inputs, group, scopeFor));
    if (!diagnostics.some(isError)) diagnostics.push(...asked.flatMap(missingFolder));
    if (diagnostics.some(isError)) return failure();

    const plan = planGroup(session, group, { ...request, asked });
    const relocked: Relocked | undefined =
      plan.due.size > 0 ? await (await import('./relock.ts')).relock(session, plan) : undefined;
    diagnostics.push(...(relocked?.diagnostics ?? []));
    const lockedNames = (target: Target): string[] | undefined =>
      (relocked?.pins.get(target) ?? locks.of(target)?.pins)?.map(({ name }) => name);
    const venvs = unique([...(relocked?.venvs.keys() ?? []), ...asked]).map((venv): VenvOutcome => {
      const { edits: lockEdits = [], changes = [] } = relocked?.venvs.get(venv) ?? {};
      const derived = venvUnlocks(inputs, venv, lockedNames);
      diagnostics.push(...derived.diagnostics);
      const edits = uniqueBy([...lockEdits, ...unlockEdits(reader, derived.unlocks)], ({ path }) => path);
      return { name: venv.name, status: edits.length > 0 ? 'updated' : 'current', changes, edits };
    });
    return { venvs, diagnostics };
  } catch (cause) {
    const venv = group.length === 1 ? group[0]?.name : undefined;
    return failure(diagnosticsOf(cause).map((each) => ({ ...each, venv: each.venv ?? venv })));
  }
}
