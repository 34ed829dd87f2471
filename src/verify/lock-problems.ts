// Whether a venv's locks are current and compatible. `check` reports what this finds, and `fix` acts on it.

import { givesSource } from '../lockfile/line-effects.ts';
import { staticMetadataAt } from '../lockfile/local-metadata.ts';
import type { TargetInputs } from '../project/inputs.ts';
import type { Target, Venv } from '../project/workspace.ts';
import { type DirectUrl, isLocal, isMovingRef } from '../requirements/locations.ts';
import { foldSiblingDiagnostics } from '../snapshot/fold-siblings.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { memoize } from '../support/collections.ts';
import { type Diagnostic, error, isError, type Site } from '../support/diagnostics.ts';
import { type Finding, problem, unverified } from './findings.ts';
import { styleOf, uncheckedNeedsNote } from './lock-styles.ts';
import { otherPlatformFindings } from './platform-findings.ts';
import { agreementFindings } from './venv-agreement.ts';

function lockFindings(snapshot: Snapshot, loaded: TargetInputs): Finding[] {
  const { target, site } = loaded;
  const lock = snapshot.locks.of(target);
  if (!lock)
    return [problem('missing-lock', `\`${snapshot.reader.label(target.lock)}\` does not exist`, { sites: [site] })];
  const { label, newerFormat, mergeMarker, malformed } = lock;
  if (newerFormat) {
    const message = `\`${label}\` is in format ${newerFormat}, from a newer reqs`;
    const hints = ['upgrade reqs, or rewrite the lock with `reqs fix --force`'];
    return [({ name }) => error('newer-format', message, { venv: name, sites: [{ file: label }], hints })];
  }
  if (mergeMarker) return [problem('edited-lock', `\`${label}\` holds git conflict markers`, { sites: [mergeMarker] })];
  const unreadable = malformed.map((each) =>
    problem('edited-lock', `\`${label}\` cannot be read: ${each.message}`, { sites: each.sites }),
  );
  const elsewhere = otherPlatformFindings(target, lock);
  return [...unreadable, ...(elsewhere.length > 0 ? elsewhere : styleOf(target).findings(snapshot, loaded, lock))];
}

/** Notes on the inputs that can change while every file of the project stays the same. */
function unverifiableInputs({ inputs, locks }: Snapshot, loaded: TargetInputs): Finding[] {
  const { target, lines, remoteIncludes, unreadMetadata } = loaded;
  const lock = locks.of(target);
  const cannotVerify = (what: string, origin: Site): Finding =>
    unverified(`${what} cannot be verified offline`, { ...origin, comment: undefined }, [
      '`reqs check --resolve` verifies it',
    ]);
  const hasDigest = (source: DirectUrl): boolean =>
    staticMetadataAt(source, inputs) !== undefined &&
    (lock?.entries.some((entry) => entry.declared && givesSource(source, entry.source)) ?? false);
  const changeable = [
    ...lines.filter(({ source }) => source && ((isLocal(source) && !hasDigest(source)) || isMovingRef(source))),
    ...(lock?.pins ?? []).filter(({ source }) => source && isMovingRef(source)),
  ];
  return [
    ...changeable.map(({ origin, source }) =>
      cannotVerify(source?.kind === 'vcs' ? 'a branch or tag' : 'a local package', origin),
    ),
    ...remoteIncludes.map(({ entry }) => cannotVerify('a remote include', entry.origin)),
    ...unreadMetadata.map(({ origin }) => cannotVerify('metadata that only a build back end can tell', origin)),
  ];
}

function missingIncludes({ reader, locks }: Snapshot, { includedLocks }: TargetInputs): Finding[] {
  return includedLocks
    .filter(({ target }) => !locks.of(target))
    .map(({ target, origin }) =>
      problem('missing-input', `the included lock \`${reader.label(target.lock)}\` does not exist`, {
        sites: [origin],
      }),
    );
}

/** What is wrong with, or cannot be known about, one lock alone. It is worked out once for all venvs that share it. */
function findingsByTarget(snapshot: Snapshot): (target: Target) => Finding[] {
  return memoize((target: Target) => {
    const loaded = snapshot.inputs.ofTarget(target);
    return [
      ...missingIncludes(snapshot, loaded),
      ...lockFindings(snapshot, loaded),
      ...unverifiableInputs(snapshot, loaded),
    ];
  });
}

/** Whether a lock must be written again, whatever its pins are to be. */
export function mustRewrite(snapshot: Snapshot, target: Target): boolean {
  const lock = snapshot.locks.of(target);
  if (!lock || !styleOf(target).owns(lock)) return true;
  const findings = snapshot.cached(findingsByTarget)(target);
  return findings.some((finding) => isError(finding(target.firstVenv)));
}

/** Empty exactly when the venv's locks are current and compatible, as far as their style can show. */
export function lockFaults(snapshot: Snapshot, venv: Venv): Diagnostic[] {
  const ofEachLock = venv.targets.flatMap(snapshot.cached(findingsByTarget));
  return [...ofEachLock, ...agreementFindings(snapshot, venv)].map((finding) => finding(venv));
}

/** What `check` says of a venv's locks. */
export const lockProblems = (snapshot: Snapshot, venv: Venv): Diagnostic[] => [
  ...lockFaults(snapshot, venv),
  ...uncheckedNeedsNote(venv),
];

/** What `check` would fail on. Something that holds for several of these siblings is said once. */
export const lockErrors = (snapshot: Snapshot, siblings: Venv[]): Diagnostic[] =>
  foldSiblingDiagnostics(snapshot.workspace, siblings.flatMap((each) => lockFaults(snapshot, each)).filter(isError));
