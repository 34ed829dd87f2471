import type { Outcome } from '../model/outcome.ts';
import type { Venv } from '../project/workspace.ts';
import { foldSiblingDiagnostics } from '../snapshot/fold-siblings.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { failOnErrors } from '../support/diagnostics.ts';
import type { Tools } from '../tools/tools.ts';
import { lockErrors } from '../verify/lock-problems.ts';
import { fetchInputs } from './fetch.ts';

/** The outcome of a command that words each venv's summary itself. */
export type Summarized = Outcome & { summaries: Map<string, string> };

/** Stops at whatever `reqs check` would hold against the venv's locks. Gives the snapshot with all the venv's lines. */
export async function requireCurrentLocks(start: Snapshot, venv: Venv, tools: Tools): Promise<Snapshot> {
  const snapshot = await fetchInputs(start, [venv], tools);
  failOnErrors(foldSiblingDiagnostics(snapshot.workspace, snapshot.inputs.ofVenv(venv).diagnostics));
  failOnErrors(lockErrors(snapshot, venv.siblings));
  return snapshot;
}
