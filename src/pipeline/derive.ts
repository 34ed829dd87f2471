// The unlocks that follow from a group's lines and new locks.

import { unlockEdits } from '../lockfile/edits.ts';
import { type Unlocks, unlockDeriver } from '../lockfile/unlock/unlocks.ts';
import type { Venv } from '../project/workspace.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { unique, uniqueBy } from '../support/collections.ts';
import type { Diagnostic } from '../support/diagnostics.ts';
import { type GroupPlan, withDiagnostics } from './plan.ts';

const deriverOf = ({ inputs, locks }: Snapshot): ((venv: Venv) => Unlocks) => unlockDeriver(inputs, locks);

/** The snapshot must have the new locks. */
export function deriveUnlocks(snapshot: Snapshot, plan: GroupPlan): GroupPlan {
  const venvs = new Map(plan.venvs);
  const diagnostics: Diagnostic[] = [];
  for (const venv of unique([...venvs.keys(), ...plan.asked])) {
    const { edits = [], changes = [] } = venvs.get(venv) ?? {};
    const derived = snapshot.cached(deriverOf)(venv);
    diagnostics.push(...derived.diagnostics);
    venvs.set(venv, {
      changes,
      edits: uniqueBy([...edits, ...unlockEdits(snapshot.reader, derived.unlocks)], ({ path }) => path),
    });
  }
  return withDiagnostics({ ...plan, venvs }, diagnostics);
}
