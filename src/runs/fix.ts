import { editsOf, type Outcome, unchanged, type VenvOutcome } from '../lockfiles/outcome.ts';
import { uniqueDiagnostics } from '../project/inputs.ts';
import { sharingGroups, type Venv } from '../project/workspace.ts';
import { groupBy } from '../support/collections.ts';
import { type Diagnostic, diagnosticsOf, isError, warning } from '../support/diagnostics.ts';
import { writeAll } from '../support/files.ts';
import { didYouMean } from '../support/words.ts';
import { type FixRequest, fixGroup } from './fix-group.ts';
import { includedLocks, inWaves, readsAny } from './outputs-as-inputs.ts';
import type { Session } from './session.ts';

function notLocked({ locks }: Session, { asked, packages }: FixRequest): Diagnostic[] {
  if (packages.length === 0) return [];
  const names = locks.pinsOf(asked.flatMap(({ targets }) => targets)).map(({ name }) => name);
  return packages
    .filter(({ name }) => !names.includes(name))
    .map(({ name }) =>
      warning('not-locked', `no lock has \`${name}\`, so \`-P\` has nothing to move`, {
        package: name,
        hints: [...didYouMean(name, names), 'to add a package, put it in an `.in` file'],
      }),
    );
}

/** Gets what the group includes and is not on disk. */
async function gatherInputs(session: Session, group: Venv[]): Promise<void> {
  for (const venv of group) await session.fetchIncludes(venv);
  if (group.length < 2) return;
  // The group is written as one, so a lock that it both makes and includes has to start out empty.
  const unmade = includedLocks(session.inputs, group, group).filter((path) => !session.reader.bytes(path));
  session.assume(unmade.map((path) => ({ path, content: '' })));
}

async function fixOnce(session: Session, request: FixRequest, write: boolean): Promise<Outcome[]> {
  const outcomes: Outcome[] = [];
  const failure = (group: Venv[], diagnostics: Diagnostic[]): Outcome => ({
    venvs: group.filter((venv) => request.asked.includes(venv)).map((venv) => unchanged(venv, 'failed')),
    diagnostics,
  });
  const ready: Venv[][] = [];
  for (const group of sharingGroups(session.workspace.venvs)) {
    if (!group.some((venv) => request.asked.includes(venv))) continue;
    try {
      await gatherInputs(session, group);
      ready.push(group);
    } catch (cause) {
      outcomes.push(failure(group, diagnosticsOf(cause)));
    }
  }

  const run = async (group: Venv[]): Promise<Outcome> => {
    const outcome = await fixGroup(session, group, request);
    if (outcome.diagnostics.some(isError)) return failure(group, outcome.diagnostics);
    try {
      if (write) writeAll(editsOf(outcome.venvs));
      return outcome;
    } catch (cause) {
      return failure(group, diagnosticsOf(cause));
    }
  };
  for (const wave of inWaves(session.inputs, ready)) {
    const results = await Promise.all(wave.map(run));
    outcomes.push(...results);
    session.assume(editsOf(results.flatMap(({ venvs }) => venvs)));
  }
  return outcomes;
}

const merged = (passes: [VenvOutcome, ...VenvOutcome[]]): VenvOutcome => ({
  name: passes[0].name,
  status: passes.findLast(({ status }) => status !== 'current')?.status ?? 'current',
  changes: passes.flatMap(({ changes }) => changes),
  edits: editsOf(passes),
});

/** Brings the asked venvs' files up to date. With `write` off, only the session learns of the new contents. */
export async function fix(session: Session, request: FixRequest, write: boolean): Promise<Outcome> {
  const { workspace } = session;
  const outcomes = await fixOnce(session, request, write);
  const succeeded = (): boolean => !outcomes.some(({ diagnostics }) => diagnostics.some(isError));
  const written = editsOf(outcomes.flatMap(({ venvs }) => venvs)).map(({ path }) => path);
  if (write && succeeded() && readsAny(session.inputs, request.asked, written)) {
    outcomes.push(...(await fixOnce(session, { ...request, packages: [], upgradeAll: false, force: false }, write)));
  }
  const byName = groupBy(
    outcomes.flatMap(({ venvs }) => venvs),
    ({ name }) => name,
  );
  return {
    venvs: workspace.venvs
      .map(({ name }) => byName.get(name))
      .filter((passes) => passes !== undefined)
      .map(merged),
    diagnostics: uniqueDiagnostics([
      ...workspace.warnings,
      ...outcomes.flatMap(({ diagnostics }) => diagnostics),
      ...(succeeded() ? notLocked(session, request) : []),
    ]),
  };
}
