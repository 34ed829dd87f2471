// All that `lock_style` decides. Nothing else asks which style a lock has.

import { type LockDraft, storedText, writeCompiled } from '../lockfile/formats/compiled/compiled-lock.ts';
import type { StoredLocks } from '../lockfile/stored-locks.ts';
import { LOCK_FORMAT, type Lock } from '../model/lock.ts';
import type { Pin } from '../model/pin.ts';
import type { Scope } from '../model/scope.ts';
import type { Inputs, TargetInputs } from '../project/inputs.ts';
import type { Target, Venv } from '../project/workspace.ts';
import { unique } from '../support/collections.ts';
import { type Diagnostic, note } from '../support/diagnostics.ts';
import { compiledFindings } from './compiled-proof.ts';
import type { Finding } from './findings.ts';
import { ownFindings, writeOwn } from './own-style.ts';
import { hasStaleViaNotes } from './via-notes.ts';

export interface LockStyle {
  /** Whether the lock is of this style at all. */
  owns(lock: Lock): boolean;
  /** The offline check of one lock. */
  findings(inputs: Inputs, loaded: TargetInputs, lock: Lock, locks: StoredLocks): Finding[];
  /** Whether `fix` must make the lock again even though the offline check finds nothing. */
  isInDoubt(inputs: Inputs, target: Target, lock: Lock, scope: Scope): boolean;
  /** The lock's pins, and its new text unless it is right as it is. */
  write(draft: LockDraft): { text?: string; pins: Pin[] };
  /** What the offline check cannot see in any lock of the style. */
  blindSpot?: string;
}

/** Such a lock is right, but `fix` has to warn of it. */
const mayLoseLineToOverride = ({ lines, overrides }: TargetInputs, { entries }: Lock): boolean =>
  overrides.some(
    ({ name }) =>
      lines.some((line) => line.name === name && line.role === 'requirement') &&
      !entries.some((entry) => entry.name === name),
  );

const OWN: LockStyle = {
  owns: ({ header }) => header !== undefined,
  findings: ownFindings,
  isInDoubt: (inputs, target, lock, scope) =>
    lock.header?.format === LOCK_FORMAT &&
    (hasStaleViaNotes(inputs.ofTarget(target), lock, storedText(inputs, target), scope) ||
      mayLoseLineToOverride(inputs.ofTarget(target), lock)),
  write: writeOwn,
};

const COMPILED: LockStyle = {
  owns: ({ header }) => header === undefined,
  findings: compiledFindings,
  isInDoubt: () => true,
  write: writeCompiled,
  blindSpot: "locks in the style of pip-compile or uv do not record packages' own needs, so those were not checked",
};

export const styleOf = ({ settings }: Target): LockStyle => (settings.lock_style === 'reqs' ? OWN : COMPILED);

/** The notes name no venv, so that a report has each of them once. */
export const blindSpotsOf = ({ targets }: Venv): Diagnostic[] =>
  unique(targets.flatMap((target) => styleOf(target).blindSpot ?? [])).map((message) =>
    note('unverified', message, { hints: ['`reqs check --resolve` verifies them'] }),
  );
