// All that `lock_style` decides. Nothing else asks which style a lock has.
import type { Lock } from '../lockfiles/lock-format.ts';
import type { StoredLocks } from '../lockfiles/stored-locks.ts';
import { type LockDraft, writeCompiled } from '../lockfiles/styles/compiled-lock.ts';
import type { Inputs, TargetInputs } from '../project/inputs.ts';
import type { Target, Venv } from '../project/workspace.ts';
import type { Pin } from '../resolvers/resolver.ts';
import { unique } from '../support/collections.ts';
import { type Diagnostic, note } from '../support/diagnostics.ts';
import { compiledFindings, hasUnprovenLines } from './compiled-proof.ts';
import type { Finding } from './findings.ts';
import { ownFindings, writeOwn } from './own-style.ts';

export interface LockStyle {
  /** Whether the lock is of this style at all. */
  owns(lock: Lock): boolean;
  /** The offline check of one lock. */
  findings(inputs: Inputs, loaded: TargetInputs, lock: Lock, locks: StoredLocks): Finding[];
  /** Whether `fix` must resolve even though the offline check finds nothing. */
  isInDoubt(inputs: Inputs, target: Target, locks: StoredLocks): boolean;
  /** The lock's pins, and its new text unless it is right as it is. */
  write(draft: LockDraft): { text?: string; pins: Pin[] };
  /** What the offline check cannot see in any lock of the style. */
  blindSpot?: string;
}

const OWN: LockStyle = {
  owns: ({ header }) => header !== undefined,
  findings: ownFindings,
  isInDoubt: () => false,
  write: writeOwn,
};

const COMPILED: LockStyle = {
  owns: ({ header }) => header === undefined,
  findings: compiledFindings,
  isInDoubt: hasUnprovenLines,
  write: writeCompiled,
  blindSpot: "locks in the style of pip-compile or uv do not record packages' own needs, so those were not checked",
};

export const styleOf = ({ settings }: Target): LockStyle => (settings.lock_style === 'reqs' ? OWN : COMPILED);

/** The notes name no venv, so that a report has each of them once. */
export const blindSpotsOf = ({ targets }: Venv): Diagnostic[] =>
  unique(targets.flatMap((target) => styleOf(target).blindSpot ?? [])).map((message) =>
    note('unverified', message, { hints: ['`reqs check --resolve` verifies them'] }),
  );
