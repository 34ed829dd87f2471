// What must hold between the locks of one venv, and between them and all its lines.

import { givesSource, namesNeedingExactPins } from '../lockfile/line-effects.ts';
import { staticVersionAt } from '../lockfile/local-metadata.ts';
import type { StoredLocks } from '../lockfile/stored-locks.ts';
import { environmentIn, recordedEnvironment, recordedScope } from '../lockfile/venv-environment.ts';
import { isFor, isSameEnvironment, type StoredEntry } from '../model/lock.ts';
import { describeNeed, identityOf, requirementsOf } from '../model/pin.ts';
import { applyTogether, mayHold, overridesByName, type Scope } from '../model/scope.ts';
import type { Inputs } from '../project/inputs.ts';
import type { Venv } from '../project/workspace.ts';
import type { Line } from '../requirements/flatten.ts';
import type { DirectUrl } from '../requirements/locations.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { canHoldTogether } from '../standards/marker-logic.ts';
import { formatTail } from '../standards/requirement.ts';
import { satisfies } from '../standards/specifiers.ts';
import { groupBy, unique, uniqueBy } from '../support/collections.ts';
import { type Finding, pinsOutOfRange, problem, staleLock } from './findings.ts';
import { otherPlatformFindings } from './platform-findings.ts';

/** The recorded needs that shut out one of these versions. */
function needsAgainst(pins: StoredEntry[], all: StoredEntry[], scope: Scope): string[] {
  const rejecting = all.flatMap((parent) =>
    requirementsOf(parent)
      .filter(({ name, marker }) => name === pins[0]?.name && mayHold(scope, marker))
      .filter(({ specifiers }) => pins.some(({ version }) => version && !satisfies(version, specifiers)))
      .map((need) => describeNeed(parent, need)),
  );
  return unique(rejecting);
}

function disagreement(name: string, pins: StoredEntry[], all: StoredEntry[], scope: Scope): Finding[] {
  if (pins.every(({ version }) => version && version === pins[0]?.version)) return [];
  const distinct = uniqueBy(pins, (pin) => identityOf(pin) + formatTail(pin.marker));
  const clashing = distinct.filter((pin) =>
    distinct.some(
      (other) => identityOf(other) !== identityOf(pin) && canHoldTogether(scope.marker, pin.marker, other.marker),
    ),
  );
  const identities = new Set(clashing.map(identityOf));
  if (identities.size === 0) return [];
  return [
    problem('locks-disagree', `the locks disagree on \`${name}\`, so they cannot be installed together`, {
      package: name,
      sites: pins.filter((pin) => identities.has(identityOf(pin))).map(({ origin }) => origin),
      details: needsAgainst(clashing, all, scope),
    }),
  ];
}

/** Entries with a URL or `-e` that no line gives any more, or without the `===` that a line needs. */
function outdatedEntries(inputs: Inputs, venv: Venv, entries: StoredEntry[], scope: Scope): Finding[] {
  const { lines, targets } = inputs.ofVenv(venv);
  const exactNames = namesNeedingExactPins(lines.filter(({ marker }) => applyTogether(scope, [marker])));
  const isGiven = (source: DirectUrl): boolean =>
    inputs.workspace.venvs
      .map(inputs.ofVenv)
      .flatMap((each) => [...each.lines, ...each.overrides])
      .some((line) => givesSource(line.source, source) && (line.source?.editable || !source.editable));
  function reasonAgainst({ name, version, source, isExact, isSourceIndirect }: StoredEntry): string | undefined {
    if (!source) return isExact || version?.includes('+') ? undefined : `\`${name}\` must be pinned with \`===\``;
    if (isSourceIndirect || targets.some(({ remoteIncludes }) => remoteIncludes.length > 0)) return undefined;
    return isGiven(source) ? undefined : `no line takes \`${name}\` from there in that way any more`;
  }
  return entries
    .filter(({ name, source }) => source || exactNames.has(name))
    .flatMap((entry) => {
      const reason = entry.needs && reasonAgainst(entry);
      const context = { package: entry.name, sites: [entry.origin] };
      return reason ? staleLock({ label: entry.origin.file }, reason, context) : [];
    });
}

/** A path has no version in the lock, but a static one must still suit what is asked of it. */
function localVersionsOutOfRange(inputs: Inputs, lines: Line[], entries: StoredEntry[], scope: Scope): Finding[] {
  const sourced = entries.filter(({ source }) => source);
  return uniqueBy(sourced, identityOf).flatMap((entry) => {
    const { name, source, origin } = entry;
    const version = staticVersionAt(source, inputs);
    if (!version || scope.overrides?.has(name)) return [];
    const pins = [{ ...entry, version }];
    const byLines = lines.filter((line) => line.name === name).flatMap((line) => pinsOutOfRange(line, pins, scope));
    const details = needsAgainst(pins, entries, scope);
    if (details.length === 0) return byLines;
    const message = `\`${name}\` is now at ${version}, which another package does not allow`;
    return [problem('pin-out-of-range', message, { package: name, sites: [origin], details }), ...byLines];
  });
}

/** Locks for another Python or platform than the settings give, or else than the venv's other locks are for. */
function otherEnvironments(locks: StoredLocks, venv: Venv): Finding[] {
  const recorded = recordedEnvironment(venv, locks);
  const expected = {
    python: venv.settings.python_version ?? recorded?.python,
    platform: venv.settings.python_platform ?? recorded?.platform,
  };
  const inWords = ({ python, platform }: typeof expected): string => `${python} on ${platform}`;
  return venv.targets.flatMap((target) => {
    const lock = locks.of(target);
    const environment = lock?.recordsNeeds ? environmentIn(lock, target, venv) : undefined;
    if (!lock || !environment || isSameEnvironment(environment, expected)) return [];
    if (venv.targets.some((each) => otherPlatformFindings(each, locks.of(each) ?? lock).length > 0)) return [];
    return staleLock(lock, `it is for Python ${inWords(environment)}, and the venv is for ${inWords(expected)}`);
  });
}

export function agreementFindings({ inputs, locks }: Snapshot, venv: Venv): Finding[] {
  const { lines, targets, overrides } = inputs.ofVenv(venv);
  const scope = { ...recordedScope(venv, locks), overrides: overridesByName(overrides) };
  const entries = venv.targets
    .filter((target) => !locks.of(target)?.mergeMarker)
    .flatMap((target) => (locks.of(target)?.entries ?? []).concat(locks.includedPins(target)))
    .filter((entry) => entry.name && isFor(entry, venv.name));
  const byName = groupBy(entries, ({ name }) => name);
  const lockedLines = uniqueBy(
    targets.flatMap((target) => target.lockedLines),
    ({ origin }) => origin,
  );
  return [
    ...otherEnvironments(locks, venv),
    ...[...byName].flatMap(([name, same]) => disagreement(name, same, entries, scope)),
    ...[...lines, ...lockedLines].flatMap((line) => pinsOutOfRange(line, byName.get(line.name) ?? [], scope)),
    ...localVersionsOutOfRange(inputs, lines, entries, scope),
    ...outdatedEntries(inputs, venv, entries, scope),
  ];
}
