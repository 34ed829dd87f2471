// Locks in the style of reqs, which record enough to prove themselves.

import type { LockDraft } from '../lockfile/formats/compiled/compiled-lock.ts';
import { format1InputsDigest } from '../lockfile/formats/reqs/digest.ts';
import { renderLock } from '../lockfile/formats/reqs/render-lock.ts';
import type { StoredLocks } from '../lockfile/stored-locks.ts';
import { recordedScope } from '../lockfile/venv-environment.ts';
import { type Header, isSameEnvironment, LOCK_FORMAT, type Lock, type StoredEntry } from '../model/lock.ts';
import type { Pin } from '../model/pin.ts';
import { installTheSame } from '../model/same-pins.ts';
import { applyTogether } from '../model/scope.ts';
import type { Inputs, TargetInputs } from '../project/inputs.ts';
import { uniqueBy } from '../support/collections.ts';
import { type Finding, problem, unverified } from './findings.ts';
import { missingPin, proofFindings } from './lock-proof.ts';

const STYLE_HINT = 'if a bot rewrites this lock with pip-compile or uv, set `lock_style` to that tool';

/** All that can be told of a lock that records no needs. */
function missingPins({ target, lines }: TargetInputs, lock: Lock, locks: StoredLocks): Finding[] {
  const scope = recordedScope(target.firstVenv, locks);
  const pins: StoredEntry[] = [...lock.pins, ...locks.includedPins(target)];
  const present = new Set([...pins.map(({ name }) => name), ...target.settings.exclude]);
  const missing = lines.filter(
    ({ role, name, source, marker }) =>
      role === 'requirement' && !source && !present.has(name) && applyTogether(scope, [marker]),
  );
  return uniqueBy(missing, ({ name }) => name).map((line) => missingPin(line, lock.label));
}

function format1Findings(loaded: TargetInputs, lock: Lock, header: Header): Finding[] {
  const { label } = lock;
  const sites = [{ file: label }];
  const findings: Finding[] = [];
  if (!lock.isIntact && lock.malformed.length === 0)
    findings.push(problem('edited-lock', `a pin in \`${label}\` was edited, added or removed by hand`, { sites }));
  if (header.digests.inputs !== format1InputsDigest(loaded)) {
    const message = `\`${label}\` is out of date: a requirement, constraint, option or setting has changed`;
    const details = [`it is made from: ${[...loaded.files].map((file) => file.label).join(', ')}`];
    findings.push(problem('stale-lock', message, { sites, details }));
  }
  return findings;
}

function findingsByFormat(inputs: Inputs, loaded: TargetInputs, lock: Lock, locks: StoredLocks): Finding[] {
  const { label, header } = lock;
  if (header?.format === LOCK_FORMAT) return proofFindings(inputs, loaded, lock, header);
  if (!header) {
    const message = `\`${label}\` has no reqs header, so it was not checked for changed inputs or for edits by hand`;
    return [...missingPins(loaded, lock, locks), unverified(message, { sites: [{ file: label }] })];
  }
  const findings = format1Findings(loaded, lock, header);
  return findings.length + lock.malformed.length > 0 ? [...findings, ...missingPins(loaded, lock, locks)] : [];
}

/** Another tool may have written the lock: it has that tool's header, or nothing of ours vouches for any entry. */
const seemsRewritten = ({ header, entries, isByAnotherTool }: Lock): boolean =>
  isByAnotherTool || (header !== undefined && entries.length > 0 && entries.every(({ isEdited }) => isEdited));

export function ownFindings(inputs: Inputs, loaded: TargetInputs, lock: Lock, locks: StoredLocks): Finding[] {
  const findings = findingsByFormat(inputs, loaded, lock, locks);
  if (findings.length === 0 || !seemsRewritten(lock)) return findings;
  return findings.map((finding) => (venv) => {
    const found = finding(venv);
    return found.hints.includes(STYLE_HINT) ? found : { ...found, hints: [...found.hints, STYLE_HINT] };
  });
}

/** A sound lock in format 1 stays as it is until a pin moves, or a lock changes that its digest covers. */
export function writeOwn(draft: LockDraft): { text?: string; pins: Pin[] } {
  const { inputs, target, old, content, scope, force, isFaulty, newTextOf } = draft;
  const pins = content.entries.filter(({ isExcluded }) => !isExcluded);
  const stays =
    old?.header?.format === 1 &&
    !force &&
    !isFaulty &&
    isSameEnvironment(old.header, content.environment) &&
    inputs.ofTarget(target).includedLocks.every((included) => newTextOf(included.target) === undefined) &&
    installTheSame(old.pins, pins, content.otherEnvironments.size === 0 ? scope.marker : undefined);
  return { text: stays ? undefined : renderLock(content), pins };
}
