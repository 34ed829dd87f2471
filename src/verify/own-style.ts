// The offline check of a lock in the style of reqs, by as much as the lock records.

import { inputsDigest } from '../lockfile/formats/reqs/digest.ts';
import { recordedScope } from '../lockfile/venv-environment.ts';
import type { Lock } from '../model/lock.ts';
import type { TargetInputs } from '../project/inputs.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { type Finding, missingPins, problem, staleLock, unverified } from './findings.ts';
import { proofFindings } from './lock-proof.ts';

const STYLE_HINT = 'if a bot rewrites this lock with pip-compile or uv, set `lock_style` to that tool';

function missingRequirements({ locks }: Snapshot, { target, lines }: TargetInputs, lock: Lock): Finding[] {
  const present = new Set([
    ...[...lock.pins, ...locks.includedPins(target)].map(({ name }) => name),
    ...target.settings.exclude,
  ]);
  return missingPins(
    lines,
    recordedScope(target.firstVenv, locks),
    lock.label,
    ({ name, source }) => source !== undefined || present.has(name),
  );
}

/** For a lock that has digests in place of needs. They tell that something has changed, but not what. */
function digestFindings(loaded: TargetInputs, lock: Lock): Finding[] {
  const { label, hasUntracedEdit, malformed } = lock;
  const sites = [{ file: label }];
  const findings: Finding[] = [];
  if (hasUntracedEdit && malformed.length === 0)
    findings.push(problem('edited-lock', `a pin in \`${label}\` was edited, added or removed by hand`, { sites }));
  if (lock.inputsDigest !== inputsDigest(loaded)) {
    const details = [`it is made from: ${[...loaded.files].map((file) => file.label).join(', ')}`];
    findings.push(staleLock(lock, 'a requirement, constraint, option or setting has changed', { details }));
  }
  return findings;
}

function findingsOf(snapshot: Snapshot, loaded: TargetInputs, lock: Lock): Finding[] {
  const { label } = lock;
  if (lock.recordsNeeds) return proofFindings(snapshot.inputs, loaded, lock);
  if (lock.inputsDigest === undefined) {
    const message = `\`${label}\` has no reqs header, so it was not checked for changed inputs or for edits by hand`;
    return [...missingRequirements(snapshot, loaded, lock), unverified(message, { file: label })];
  }
  const findings = digestFindings(loaded, lock);
  return findings.length + lock.malformed.length > 0
    ? [...findings, ...missingRequirements(snapshot, loaded, lock)]
    : [];
}

/** It has another tool's header, or every entry under ours was edited. */
const seemsRewritten = ({ writer, entries }: Lock): boolean =>
  writer === 'reqs' ? entries.length > 0 && entries.every(({ isEdited }) => isEdited) : writer !== undefined;

export function ownFindings(snapshot: Snapshot, loaded: TargetInputs, lock: Lock): Finding[] {
  const findings = findingsOf(snapshot, loaded, lock);
  if (findings.length === 0 || !seemsRewritten(lock)) return findings;
  return findings.map((finding) => (venv) => {
    const found = finding(venv);
    return { ...found, hints: [...found.hints, STYLE_HINT] };
  });
}
