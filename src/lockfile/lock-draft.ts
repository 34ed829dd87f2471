// What a lock is to hold, before any format spells it.

import type { Lock, LockEntry, LockEnvironment, MarkerFact } from '../model/lock.ts';
import type { Pin } from '../model/pin.ts';
import type { Scope } from '../model/scope.ts';
import type { Inputs } from '../project/inputs.ts';
import type { Target } from '../project/workspace.ts';
import type { Line } from '../requirements/flatten.ts';
import type { StoredLocks } from './stored-locks.ts';

export interface LockContent {
  /** The first venv's, one for each of its platforms. */
  environments: [LockEnvironment, ...LockEnvironment[]];
  /** The venvs of a shared lock that were resolved for something else, each with one item for each platform. */
  otherEnvironments: Map<string, LockEnvironment[]>;
  settingsDigest: string;
  hasOverrides: boolean;
  optionLines: string[];
  entries: LockEntry[];
  markerFacts: MarkerFact[];
  /** The project's folder, which paths count from. */
  root: string;
}

export interface LockDraft {
  target: Target;
  old: Lock | undefined;
  content: LockContent;
  scope: Scope;
  /** The offline check finds fault with the old lock. */
  mustRewrite: boolean;
  /** Whether an upgrade of the package is asked for. */
  isUpgraded(name: string): boolean;
  /** The venv's lines, with branches pinned to commits. */
  pinnedLines: Line[];
}

export interface RenderedLock {
  /** Absent when the lock is right as it is. */
  text?: string;
  pins: Pin[];
}

/** What rendering one lock may need to know of the others. */
export interface RenderContext {
  inputs: Inputs;
  locks: StoredLocks;
  force: boolean;
  /** The locks that have been rendered so far. */
  rendered: ReadonlyMap<Target, RenderedLock>;
}
