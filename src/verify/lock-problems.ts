// Whether a venv's locks are current and compatible. `check` reports what this finds, and `fix` acts on it.

import { givesSource } from '../lockfile/line-effects.ts';
import { staticMetadataAt } from '../lockfile/local-metadata.ts';
import type { StoredLocks } from '../lockfile/stored-locks.ts';
import type { Lock } from '../model/lock.ts';
import type { Inputs, TargetInputs } from '../project/inputs.ts';
import type { Target, Venv } from '../project/workspace.ts';
import { type DirectUrl, isLocal, isMovingRef } from '../requirements/locations.ts';
import { foldSiblingDiagnostics } from '../snapshot/fold-siblings.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { memoize } from '../support/collections.ts';
import { type Diagnostic, error, isError } from '../support/diagnostics.ts';
import { type Finding, problem, unverified } from './findings.ts';
import { blindSpotsOf, styleOf } from './lock-styles.ts';
import { otherPlatformFindings } from './platform-findings.ts';
import { agreementFindings } from './venv-agreement.ts';

function lockFindings(snapshot: Snapshot, loaded: TargetInputs): Finding[] {
  const { inputs, locks } = snapshot;
  const { target } = loaded;
  const lock = locks.of(target);
  if (!lock)
    return [
      problem('missing-lock', `\`${inputs.reader.label(target.lock)}\` does not exist`, {
        sites: [loaded.site],
      }),
    ];
  const { label, newerFormat, mergeMarker, malformed } = lock;
  const sites = [{ file: label }];
  if (newerFormat) {
    const message = `\`${label}\` is in format ${newerFormat}, from a newer reqs`;
    const hints = ['upgrade reqs, or rewrite the lock with `reqs fix --force`'];
    return [({ name }) => error('newer-format', message, { venv: name, sites, hints })];
  }
  if (mergeMarker) return [problem('edited-lock', `\`${label}\` holds git conflict markers`, { sites: [mergeMarker] })];
  const unreadable = malformed.map((each) =>
    problem('edited-lock', `\`${label}\` cannot be read: ${each.message}`, { sites: each.sites }),
  );
  const elsewhere = otherPlatformFindings(target, lock);
  return [...unreadable, ...(elsewhere.length > 0 ? elsewhere : styleOf(target).findings(snapshot, loaded, lock))];
}

function unseenInputs(inputs: Inputs, loaded: TargetInputs, lock: Lock | undefined): Finding[] {
  const { lines, remoteIncludes, unreadMetadata } = loaded;
  const hints = ['`reqs check --resolve` verifies it'];
  const isDeclared = (source: DirectUrl): boolean =>
    staticMetadataAt(source, inputs) !== undefined &&
    (lock?.entries.some((entry) => entry.declared && givesSource(source, entry.source)) ?? false);
  const changeable = [
    ...lines.filter(({ source }) => source && ((isLocal(source) && !isDeclared(source)) || isMovingRef(source))),
    ...(lock?.pins ?? []).filter(({ source }) => source && isMovingRef(source)),
  ];
  return [
    ...changeable.map(({ origin, source }) => ({
      origin,
      what: source?.kind === 'vcs' ? 'a branch or tag' : 'a local package',
    })),
    ...remoteIncludes.map(({ entry }) => ({ origin: entry.origin, what: 'a remote include' })),
    ...unreadMetadata.map(({ origin }) => ({ origin, what: 'metadata that only a build back end can tell' })),
  ].map(({ origin, what }) =>
    unverified(`${what} cannot be verified offline`, { sites: [{ ...origin, comment: undefined }], hints }),
  );
}

function missingIncludes({ includedLocks }: TargetInputs, inputs: Inputs, locks: StoredLocks): Finding[] {
  return includedLocks
    .filter(({ target }) => !locks.of(target))
    .map(({ target, origin }) =>
      problem('missing-input', `the included lock \`${inputs.reader.label(target.lock)}\` does not exist`, {
        sites: [origin],
      }),
    );
}

/** Every venv that shares a lock asks about it. */
function findingsByTarget(snapshot: Snapshot): (target: Target) => Finding[] {
  const { inputs, locks } = snapshot;
  return memoize((target: Target) => {
    const loaded = inputs.ofTarget(target);
    return [
      ...missingIncludes(loaded, inputs, locks),
      ...lockFindings(snapshot, loaded),
      ...unseenInputs(inputs, loaded, locks.of(target)),
    ];
  });
}

/** What is wrong with, or cannot be known about, one lock alone. */
const targetLockProblems = (snapshot: Snapshot, target: Target, venv: Venv): Diagnostic[] =>
  snapshot
    .cached(findingsByTarget)(target)
    .map((finding) => finding(venv));

/** Whether a lock must be written again, whatever its pins are to be. */
export function mustRewrite(snapshot: Snapshot, target: Target): boolean {
  const lock = snapshot.locks.of(target);
  return !lock || !styleOf(target).owns(lock) || targetLockProblems(snapshot, target, target.firstVenv).some(isError);
}

/** Empty exactly when the venv's locks are current and compatible, as far as their style can show. */
export const lockFaults = (snapshot: Snapshot, venv: Venv): Diagnostic[] => [
  ...venv.targets.flatMap((target) => targetLockProblems(snapshot, target, venv)),
  ...agreementFindings(snapshot, venv).map((finding) => finding(venv)),
];

/** What `check` says of a venv's locks. */
export const lockProblems = (snapshot: Snapshot, venv: Venv): Diagnostic[] => [
  ...lockFaults(snapshot, venv),
  ...blindSpotsOf(venv),
];

/** What `check` would fail on. Something that holds for several of these siblings is said once. */
export const lockErrors = (snapshot: Snapshot, siblings: Venv[]): Diagnostic[] =>
  foldSiblingDiagnostics(snapshot.workspace, siblings.flatMap((each) => lockFaults(snapshot, each)).filter(isError));
