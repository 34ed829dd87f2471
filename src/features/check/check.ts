// `check` and `unlock`, which need neither Python nor the network.

import { unlockEdits } from '../../lockfile/edits.ts';
import { unlockDeriver, unlockProblems } from '../../lockfile/unlock/unlocks.ts';
import { recordedScope } from '../../lockfile/venv-environment.ts';
import { editsOf, type FileEdit, type Outcome, unchanged } from '../../model/outcome.ts';
import type { Session } from '../../pipeline/session.ts';
import { dynamicFiles, setuptoolsProblems } from '../../project/dynamic-files.ts';
import { uniqueDiagnostics } from '../../project/inputs.ts';
import type { Venv } from '../../project/workspace.ts';
import { heedSignals } from '../../support/cleanup.ts';
import { unique, uniqueBy } from '../../support/collections.ts';
import { type Diagnostic, diagnosticsOf, isError } from '../../support/diagnostics.ts';
import { writeAll } from '../../support/files.ts';
import { sharedConflicts } from '../../verify/direct-conflicts.ts';
import { inputProblems } from '../../verify/input-problems.ts';
import { lockProblems } from '../../verify/lock-problems.ts';
import { overwriteJudge } from '../../verify/overwrites.ts';

/** Runs `work` for each venv, so that one's failure does not hide another's result. */
function eachVenv(
  session: Session,
  venvs: Venv[],
  work: (venv: Venv) => { diagnostics: Diagnostic[]; edits?: FileEdit[] },
): Outcome {
  const outcome: Outcome = { venvs: [], diagnostics: session.workspace.warnings };
  for (const venv of venvs) {
    let result: ReturnType<typeof work>;
    try {
      result = work(venv);
    } catch (cause) {
      result = { diagnostics: diagnosticsOf(cause) };
    }
    const { diagnostics, edits = [] } = result;
    outcome.venvs.push({
      ...unchanged(venv, diagnostics.some(isError) ? 'failed' : edits.length > 0 ? 'updated' : 'current'),
      edits,
    });
    outcome.diagnostics = outcome.diagnostics.concat(diagnostics);
  }
  return { ...outcome, diagnostics: uniqueDiagnostics(outcome.diagnostics) };
}

export function check(session: Session, venvs: Venv[]): Outcome {
  const { inputs, locks, reader } = session;
  const unlocksOf = unlockDeriver(inputs, locks);
  const outcome = eachVenv(session, venvs, (venv) => {
    const problems = inputProblems(inputs, venv, recordedScope(venv, locks));
    // With a line or a file unread, every comparison would fail for that one reason.
    if (inputs.ofVenv(venv).diagnostics.some(isError)) return { diagnostics: problems };
    const { unlocks, diagnostics } = unlocksOf(venv);
    return {
      diagnostics: [
        ...problems,
        ...sharedConflicts(inputs, [venv], (each) => recordedScope(each, locks)),
        ...lockProblems(inputs, locks, venv),
        ...diagnostics.filter(({ code }) => code === 'unverified'),
        ...unlocks.flatMap((unlock) => unlockProblems(unlock, reader)),
      ],
    };
  });
  const projects = unique(
    venvs.flatMap(({ project, targets }) => [project, ...targets.map((target) => target.project)]),
  );
  const dynamic = projects.flatMap((project) =>
    dynamicFiles(project.pyproject.data).flatMap((file) =>
      setuptoolsProblems(project, file, reader, session.workspace.targets),
    ),
  );
  return { ...outcome, diagnostics: [...outcome.diagnostics, ...dynamic] };
}

export async function unlock(session: Session, venvs: Venv[], write: boolean, force = false): Promise<Outcome> {
  const { inputs, locks, reader } = session;
  const overwriteProblems = overwriteJudge(inputs, force);
  const unlocksOf = unlockDeriver(inputs, locks);
  const outcome = eachVenv(session, venvs, (venv) => {
    const problems = inputProblems(inputs, venv, recordedScope(venv, locks));
    if (problems.some(isError)) return { diagnostics: problems };
    const { unlocks, diagnostics } = unlocksOf(venv);
    const edits = diagnostics.some(isError) ? [] : uniqueBy(unlockEdits(reader, unlocks), ({ path }) => path);
    const all = [...problems, ...diagnostics, ...overwriteProblems(edits)];
    return { diagnostics: all, edits: all.some(isError) ? [] : edits };
  });
  await heedSignals();
  if (write) writeAll(editsOf(outcome.venvs));
  return outcome;
}
