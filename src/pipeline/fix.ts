// `reqs fix`, in three steps for each group of tied venvs: new locks, the unlocks that follow from them, one write.

import { unlockEdits } from '../lockfile/edits.ts';
import { unlockDeriver } from '../lockfile/unlock/unlocks.ts';
import { editsOf, type Outcome, unchanged, type VenvOutcome } from '../model/outcome.ts';
import { uniqueDiagnostics } from '../project/inputs.ts';
import type { Venv } from '../project/workspace.ts';
import { type Group, tiedGroups } from '../snapshot/venv-groups.ts';
import { heedSignals } from '../support/cleanup.ts';
import { unique, uniqueBy } from '../support/collections.ts';
import { type Diagnostic, diagnosticsOf, isError, warning } from '../support/diagnostics.ts';
import { writeAll } from '../support/files.ts';
import { didYouMean } from '../support/words.ts';
import { overwriteJudge } from '../verify/overwrites.ts';
import { fixGroup } from './fix-group.ts';
import type { FixRequest } from './fix-request.ts';
import { leftoverLocks } from './leftover-locks.ts';
import type { Relocked } from './relock.ts';
import type { Session } from './session.ts';

/** One group's way through the steps. It stops at its first error. */
interface GroupRun extends Outcome {
  group: Group;
  asked: Venv[];
  relocked: Relocked['venvs'];
}

const hasFailed = ({ diagnostics }: GroupRun): boolean => diagnostics.some(isError);

function notLocked({ locks }: Session, { asked, packages }: FixRequest): Diagnostic[] {
  if (packages.length === 0) return [];
  const names = asked
    .flatMap(({ targets }) => targets.flatMap((target) => locks.of(target)?.entries ?? []))
    .map(({ name }) => name);
  return packages
    .filter(({ name }) => !names.includes(name))
    .map(({ name }) =>
      warning('not-locked', `no lock has \`${name}\`, so \`-P\` has nothing to move`, {
        package: name,
        hints: [...didYouMean(name, names), 'to add a package, put it in an `.in` file'],
      }),
    );
}

/** `-P 'name>=2'` moves the package in every cell of a matrix where it fits, and is an error only if it fits in none. */
function cellsThatRefuse(runs: GroupRun[], { packages }: FixRequest): GroupRun[] {
  if (packages.every(({ specifiers }) => specifiers.length === 0)) return [];
  const fitting = new Set(
    runs.filter((run) => !hasFailed(run)).flatMap(({ asked }) => asked.map(({ tableName }) => tableName)),
  );
  const isRefusal = ({ code }: Diagnostic): boolean => code === 'conflict' || code === 'no-matching-version';
  return runs.filter(
    (run) =>
      hasFailed(run) &&
      run.diagnostics.filter(isError).every(isRefusal) &&
      run.asked.every(({ cell, tableName }) => cell && fitting.has(tableName)),
  );
}

const asHeldBack = (refusal: Diagnostic): Diagnostic => ({
  ...refusal,
  severity: 'warning',
  code: 'held-back',
  message: `\`-P\` does not fit this cell: ${refusal.message}`,
  hints: [],
});

async function attempt(run: GroupRun, step: () => unknown): Promise<void> {
  try {
    if (!hasFailed(run)) await step();
  } catch (cause) {
    const venv = run.group.venvs.length === 1 ? run.group.venvs[0]?.name : undefined;
    run.diagnostics.push(...diagnosticsOf(cause).map((each) => ({ ...each, venv: each.venv ?? venv })));
  }
}

/** A group's files are written together. The cells of a matrix have the same unlocks, which the first of them writes. */
async function writeEach(runs: GroupRun[]): Promise<void> {
  const written = new Map<string, string>();
  for (const run of runs) {
    await attempt(run, () => {
      const edits = editsOf(run.venvs).filter(({ path, content }) => written.get(path) !== content);
      writeAll(edits);
      for (const { path, content } of edits) written.set(path, content);
    });
  }
}

/** Brings the asked venvs' files up to date. With `write` off, only the session learns of the new contents. */
export async function fix(session: Session, request: FixRequest, write: boolean): Promise<Outcome> {
  const { workspace, reader } = session;
  const runs = tiedGroups(session.inputs)
    .map(
      (group): GroupRun => ({
        group,
        asked: group.venvs.filter((venv) => request.asked.includes(venv)),
        relocked: new Map(),
        venvs: [],
        diagnostics: [],
      }),
    )
    .filter(({ asked }) => asked.length > 0);

  for (const run of runs) for (const venv of run.group.venvs) await attempt(run, () => session.fetchIncludes(venv));
  const relock = (run: GroupRun, { packages }: Pick<FixRequest, 'packages'> = request): Promise<void> =>
    attempt(run, async () => {
      const own = { ...request, packages, asked: run.asked };
      run.relocked = await fixGroup(session, run.group, own, run.diagnostics);
    });
  const relocking: Promise<void>[] = [];
  for (const run of runs) {
    // The pause lets one group's resolver start before the next group is looked at.
    if (relocking.length > 0) await heedSignals();
    relocking.push(relock(run));
  }
  await Promise.all(relocking);
  await Promise.all(
    cellsThatRefuse(runs, request).map(async (run) => {
      const refusals = run.diagnostics.splice(0).filter(isError);
      await relock(run, { packages: request.packages.filter(({ specifiers }) => specifiers.length === 0) });
      if (!hasFailed(run)) run.diagnostics.push(...refusals.map(asHeldBack));
    }),
  );
  const leftovers = leftoverLocks(
    session,
    runs.flatMap(({ relocked }) => [...relocked.keys()].flatMap(({ targets }) => targets)),
  );
  session.assumeLocks(runs.flatMap(({ relocked }) => [...relocked.values()].flatMap(({ edits }) => edits)));

  const unlocksOf = unlockDeriver(session.inputs, session.locks);
  const overwriteProblems = overwriteJudge(session.inputs, request.force);
  for (const run of runs) {
    await attempt(run, () => {
      run.venvs = unique([...run.relocked.keys(), ...run.asked]).map((venv): VenvOutcome => {
        const { edits: lockEdits = [], changes = [] } = run.relocked.get(venv) ?? {};
        const { unlocks, diagnostics } = unlocksOf(venv);
        run.diagnostics.push(...diagnostics);
        const edits = uniqueBy([...lockEdits, ...unlockEdits(reader, unlocks)], ({ path }) => path);
        return { name: venv.name, status: edits.length > 0 ? 'updated' : 'current', changes, edits };
      });
      run.diagnostics.push(...overwriteProblems(editsOf(run.venvs)));
    });
  }
  await heedSignals();
  if (write) await writeEach(runs);

  const outcomes = runs.flatMap((run) =>
    hasFailed(run) ? run.asked.map((venv) => unchanged(venv, 'failed')) : run.venvs,
  );
  return {
    venvs: workspace.venvs.flatMap((venv) => outcomes.filter(({ name }) => name === venv.name)),
    diagnostics: uniqueDiagnostics([
      ...workspace.warnings,
      ...runs.flatMap(({ diagnostics }) => diagnostics),
      ...(runs.some(hasFailed) ? [] : [...leftovers, ...notLocked(session, request)]),
    ]),
  };
}
