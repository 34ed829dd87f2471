import { type FileEdit, type Outcome, unchanged } from '../model/outcome.ts';
import { uniqueDiagnostics } from '../project/inputs.ts';
import type { Venv } from '../project/workspace.ts';
import { foldSiblings } from '../snapshot/fold-siblings.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { type Diagnostic, diagnosticsOf, isError } from '../support/diagnostics.ts';

/** Runs `work` for each venv, so that one's failure does not hide another's result. */
export function eachVenv(
  snapshot: Snapshot,
  venvs: Venv[],
  work: (venv: Venv) => { diagnostics: Diagnostic[]; edits?: FileEdit[] },
): Outcome {
  const outcome: Outcome = { venvs: [], diagnostics: snapshot.workspace.warnings };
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
  return foldSiblings(snapshot.workspace, { ...outcome, diagnostics: uniqueDiagnostics(outcome.diagnostics) });
}
