import { unlockEdits } from '../../lockfile/edits.ts';
import { unlockDeriver } from '../../lockfile/unlock/unlocks.ts';
import { recordedScope } from '../../lockfile/venv-environment.ts';
import { editsOf, type Outcome } from '../../model/outcome.ts';
import { eachVenv } from '../../pipeline/each-venv.ts';
import type { Venv } from '../../project/workspace.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { heedSignals } from '../../support/cleanup.ts';
import { uniqueBy } from '../../support/collections.ts';
import { isError } from '../../support/diagnostics.ts';
import { writeAll } from '../../support/files.ts';
import { inputProblems } from '../../verify/input-problems.ts';
import { overwriteJudge } from '../../verify/overwrites.ts';

export async function unlock(snapshot: Snapshot, venvs: Venv[], write: boolean, force = false): Promise<Outcome> {
  const { inputs, locks, reader } = snapshot;
  const overwriteProblems = overwriteJudge(inputs, force);
  const unlocksOf = unlockDeriver(inputs, locks);
  const outcome = eachVenv(snapshot, venvs, (venv) => {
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
