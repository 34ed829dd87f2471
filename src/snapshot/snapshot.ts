// A workspace's lines and locks at one moment. Each file is read when it is first needed, and never changes after
// that. To see what an edit would do, take another snapshot with `with`.

import { type StoredLocks, storedLocks } from '../lockfile/stored-locks.ts';
import { expectedEnvironment, thisMachine } from '../lockfile/venv-environment.ts';
import type { LockEnvironment } from '../model/lock.ts';
import { type Inputs, loadInputs } from '../project/inputs.ts';
import type { Venv, Workspace } from '../project/workspace.ts';
import { type Overlay, Reader } from '../requirements/reader.ts';
import { memoize } from '../support/collections.ts';
import { withListedPlatforms } from './listed-platforms.ts';
import { type OldLocks, oldLocks } from './old-locks.ts';

export interface Snapshot {
  readonly workspace: Workspace;
  /** The platform that reqs runs on, such as `darwin-arm64`. */
  readonly machine: string;
  readonly reader: Reader;
  readonly inputs: Inputs;
  readonly locks: StoredLocks;
  readonly oldLocks: OldLocks;
  /** What the venv would be resolved for now. */
  environmentOf(venv: Venv): Partial<LockEnvironment>;
  /** Calls a pure function of the snapshot once, and keeps the result for as long as the snapshot lives. */
  cached<T>(compute: (snapshot: Snapshot) => T): T;
  with(overlay: Overlay): Snapshot;
}

export interface SnapshotOptions {
  machine?: string;
  /** Whether the machine joins the platforms that the locks name. It does not for a command that only reads them. */
  addsMachine?: boolean;
  reader?: Reader;
}

/** The snapshot's workspace may be another than the given one, with several venvs for one that has several platforms. */
export function takeSnapshot(workspace: Workspace, env: NodeJS.ProcessEnv, options: SnapshotOptions = {}): Snapshot {
  const { machine = thisMachine(), addsMachine = true, reader = new Reader(workspace.base) } = options;
  const locks = storedLocks(reader);
  return snapshotOf(withListedPlatforms(workspace, reader, locks, machine, addsMachine), env, machine, reader, locks);
}

function snapshotOf(
  workspace: Workspace,
  env: NodeJS.ProcessEnv,
  machine: string,
  reader: Reader,
  locks = storedLocks(reader),
): Snapshot {
  const resultOf = memoize((compute: (snapshot: Snapshot) => unknown) => compute(snapshot));
  const snapshot: Snapshot = {
    workspace,
    machine,
    reader,
    locks,
    inputs: loadInputs(workspace, reader, env),
    oldLocks: oldLocks(workspace, reader, locks),
    environmentOf: memoize(expectedEnvironment),
    cached: <T>(compute: (snapshot: Snapshot) => T) => resultOf(compute) as T,
    with: (overlay) =>
      overlay.files?.length || overlay.backEnds?.length
        ? snapshotOf(workspace, env, machine, reader.with(overlay))
        : snapshot,
  };
  return snapshot;
}
