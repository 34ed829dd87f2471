// What `lock_style` decides about the offline check.

import type { Lock } from '../model/lock.ts';
import type { Scope } from '../model/scope.ts';
import type { TargetInputs } from '../project/inputs.ts';
import type { Target, Venv } from '../project/workspace.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { type Diagnostic, note } from '../support/diagnostics.ts';
import { compiledFindings } from './compiled-proof.ts';
import type { Finding } from './findings.ts';
import { hasUnreadLines } from './lock-walk.ts';
import { ownFindings } from './own-style.ts';
import { hasStaleViaNotes, hasUnaskedExtras } from './via-notes.ts';

interface LockStyle {
  /** Whether the lock is of this style at all. */
  owns(lock: Lock): boolean;
  findings(snapshot: Snapshot, loaded: TargetInputs, lock: Lock): Finding[];
  /** Whether `fix` must make the lock again even though the offline check finds nothing. */
  cannotVerifyOffline(loaded: TargetInputs, lock: Lock, scope: Scope): boolean;
}

/** An override removed a direct requirement, so `fix` solves again to print the warning. */
const lostLineToOverride = ({ lines, overrides }: TargetInputs, { entries }: Lock): boolean =>
  overrides.some(
    ({ name }) =>
      lines.some((line) => line.name === name && line.role === 'requirement') &&
      !entries.some((entry) => entry.name === name),
  );

const OWN: LockStyle = {
  owns: ({ writer }) => writer === 'reqs',
  findings: ownFindings,
  cannotVerifyOffline: (loaded, lock, scope) =>
    lock.recordsNeeds &&
    (hasStaleViaNotes(loaded, lock, scope) ||
      (!hasUnreadLines(loaded) && hasUnaskedExtras(loaded, lock)) ||
      lostLineToOverride(loaded, lock)),
};

const COMPILED: LockStyle = {
  owns: ({ writer }) => writer !== 'reqs',
  findings: compiledFindings,
  cannotVerifyOffline: () => true,
};

export const styleOf = ({ settings }: Target): LockStyle => (settings.lock_style === 'reqs' ? OWN : COMPILED);

/** It names no venv, so that a report has it once. */
export function uncheckedNeedsNote({ targets }: Venv): Diagnostic[] {
  if (targets.every((target) => styleOf(target) === OWN)) return [];
  const message =
    "locks in the style of pip-compile or uv do not record packages' own needs, so those were not checked";
  return [note('unverified', message, { hints: ['`reqs check --resolve` verifies them'] })];
}
