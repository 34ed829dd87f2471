import { inputsDigest } from '../lockfiles/digest.ts';
import { LOCK_FORMAT, type Lock } from '../lockfiles/lock-format.ts';
import { applyTogether, recordedScope, type Scope } from '../lockfiles/scope.ts';
import type { StoredLocks } from '../lockfiles/stored-locks.ts';
import type { Inputs, TargetInputs } from '../project/inputs.ts';
import type { Target, Venv } from '../project/workspace.ts';
import { type Line, siteOf } from '../requirements/flatten.ts';
import { isLocal, isMovingRef } from '../requirements/locations.ts';
import { identityOf, type LocatedPin } from '../resolvers/pins.ts';
import { canHoldTogether } from '../standards/marker-logic.ts';
import { satisfies } from '../standards/specifiers.ts';
import { groupBy, uniqueBy } from '../support/collections.ts';
import { type Diagnostic, error, note } from '../support/diagnostics.ts';
import { fixCommand } from './hints.ts';

type Finding = (venv: Venv) => Diagnostic;

const problem =
  (...[code, message, context]: Parameters<typeof error>): Finding =>
  (venv) =>
    error(code, message, { venv: venv.name, hints: [`run ${fixCommand(venv)}`], ...context });

const unverified =
  (...[code, message, context]: Parameters<typeof note>): Finding =>
  (venv) =>
    note(code, message, { venv: venv.name, ...context });

function missingPins({ target, lines }: TargetInputs, lock: Lock, scope: Scope): Finding[] {
  const present = new Set([...lock.pins.map(({ name }) => name), ...target.settings.exclude]);
  const missing = lines.filter(
    ({ role, name, source, marker }) =>
      role === 'requirement' && !source && !present.has(name) && applyTogether(scope, [marker]),
  );
  return uniqueBy(missing, ({ name }) => name).map((line) =>
    problem('missing-pin', `\`${line.name}\` is required but is not in \`${lock.label}\``, {
      package: line.name,
      sites: [siteOf(line)],
    }),
  );
}

function lockFindings(loaded: TargetInputs, lock: Lock | undefined, scope: Scope): Finding[] {
  const { name, settings } = loaded.target;
  const input = { file: `${name}.in` };
  if (!lock) return [problem('missing-lock', `\`${name}${settings.lock_suffix}\` does not exist`, { sites: [input] })];
  const { label, header, mergeMarker, malformed } = lock;
  const sites = [{ file: label }];
  if (header && header.format > LOCK_FORMAT) {
    const hints = ['upgrade reqs, or rewrite the lock with `reqs fix --force`'];
    return [problem('newer-format', `\`${label}\` is in format ${header.format}, from a newer reqs`, { sites, hints })];
  }
  if (mergeMarker) return [problem('edited-lock', `\`${label}\` holds git conflict markers`, { sites: [mergeMarker] })];
  const findings = malformed.map((each) =>
    problem('edited-lock', `\`${label}\` cannot be read: ${each.message}`, { sites: each.sites }),
  );
  if (!header) {
    const message = `\`${label}\` has no reqs header, so it was not checked for changed inputs or for edits by hand`;
    return [...findings, ...missingPins(loaded, lock, scope), unverified('unverified', message, { sites })];
  }
  if (!lock.intact && findings.length === 0) {
    findings.push(problem('edited-lock', `a pin in \`${label}\` was edited, added or removed by hand`, { sites }));
  }
  if (header.inputs !== inputsDigest(loaded)) {
    const message = `\`${label}\` is out of date: a requirement, constraint, option or setting has changed`;
    const details = [`it is made from: ${[...loaded.files].map((file) => file.label).join(', ')}`];
    findings.push(problem('stale-lock', message, { sites, details }));
  }
  return findings.length > 0 ? [...findings, ...missingPins(loaded, lock, scope)] : [];
}

function unseenInputs({ lines, remoteIncludes }: TargetInputs, lock: Lock | undefined): Finding[] {
  const hints = ['`reqs check --resolve` verifies it'];
  const changeable = [
    ...lines.filter(({ source }) => source && (isLocal(source) || isMovingRef(source))),
    ...(lock?.pins ?? []).filter(({ source }) => source && isMovingRef(source)),
  ];
  return [
    ...changeable.map(({ origin, source }) => ({
      origin,
      what: source?.kind === 'vcs' ? 'a branch or tag' : 'a local package',
    })),
    ...remoteIncludes.map(({ entry }) => ({ origin: entry.origin, what: 'a remote include' })),
  ].map(({ origin, what }) =>
    unverified('unverified', `${what} cannot be verified offline`, {
      sites: [{ ...origin, comment: undefined }],
      hints,
    }),
  );
}

function disagreement(name: string, pins: LocatedPin[]): Finding[] {
  if (pins.every(({ version }) => version && version === pins[0]?.version)) return [];
  const distinct = uniqueBy(pins, (pin) => identityOf(pin) + JSON.stringify(pin.marker));
  const clashing = distinct.filter((pin) =>
    distinct.some((other) => identityOf(other) !== identityOf(pin) && canHoldTogether(pin.marker, other.marker)),
  );
  const identities = new Set(clashing.map(identityOf));
  if (identities.size === 0) return [];
  const sites = pins.filter((pin) => identities.has(identityOf(pin))).map(({ origin }) => origin);
  return [
    problem('locks-disagree', `the locks disagree on \`${name}\`, so they cannot be installed together`, {
      package: name,
      sites,
    }),
  ];
}

function pinsOutOfRange(line: Line, pins: LocatedPin[], scope: Scope): Finding[] {
  if (line.specifiers.length === 0) return [];
  const outside = pins.filter(
    ({ version, marker }) =>
      version && !satisfies(version, line.specifiers) && applyTogether(scope, [line.marker], marker),
  );
  if (outside.length === 0) return [];
  const message = `\`${line.name}\` is locked at ${outside[0]?.version}, which this ${line.role} does not allow`;
  return [
    problem('pin-out-of-range', message, {
      package: line.name,
      sites: [siteOf(line), ...outside.map(({ origin }) => origin)],
    }),
  ];
}

/** What is wrong with, or cannot be known about, one lock alone. */
export function targetLockProblems(inputs: Inputs, locks: StoredLocks, target: Target, venv: Venv): Diagnostic[] {
  const loaded = inputs.ofTarget(target);
  const scope = recordedScope(target.firstVenv, locks);
  const lock = locks.of(target);
  return [...lockFindings(loaded, lock, scope), ...unseenInputs(loaded, lock)].map((finding) => finding(venv));
}

/** Empty exactly when the venv's locks are known to be current and compatible. `check` reports it; `fix` acts on it. */
export function lockProblems(inputs: Inputs, locks: StoredLocks, venv: Venv): Diagnostic[] {
  const scope = recordedScope(venv, locks);
  const readable = venv.targets.flatMap((target) => locks.of(target) ?? []).filter(({ mergeMarker }) => !mergeMarker);
  const pins = groupBy(
    readable.flatMap((lock) => lock.pins).filter(({ name }) => name),
    ({ name }) => name,
  );
  const together = [
    ...[...pins].flatMap(([name, same]) => disagreement(name, same)),
    ...inputs.ofVenv(venv).lines.flatMap((line) => pinsOutOfRange(line, pins.get(line.name) ?? [], scope)),
  ];
  return [
    ...venv.targets.flatMap((target) => targetLockProblems(inputs, locks, target, venv)),
    ...together.map((finding) => finding(venv)),
  ];
}
