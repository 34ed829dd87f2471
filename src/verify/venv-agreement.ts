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
import type { Snapshot } from '../snapshot/snapshot.ts';
import { canHoldTogether } from '../standards/marker-logic.ts';
import { formatTail } from '../standards/requirement.ts';
import { satisfies } from '../standards/specifiers.ts';
import { groupBy, unique, uniqueBy } from '../support/collections.ts';
import { type Finding, pinsOutOfRange, problem } from './findings.ts';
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
function unfoundedEntries(inputs: Inputs, venv: Venv, entries: StoredEntry[], scope: Scope): Finding[] {
  const { lines, targets } = inputs.ofVenv(venv);
  const exactNames = namesNeedingExactPins(lines.filter(({ marker }) => applyTogether(scope, [marker])));
  const givers = ({ source }: StoredEntry): Line[] =>
    inputs.workspace.venvs.flatMap((each) =>
      [...inputs.ofVenv(each).lines, ...inputs.ofVenv(each).overrides].filter((line) =>
        givesSource(line.source, source),
      ),
    );
  function reasonAgainst(entry: StoredEntry): string | undefined {
    const { name, version, source, isExact, isSourceIndirect } = entry;
    if (!source)
      return exactNames.has(name) && !isExact && !version?.includes('+')
        ? `\`${name}\` must be pinned with \`===\``
        : undefined;
    if (isSourceIndirect || targets.some(({ remoteIncludes }) => remoteIncludes.length > 0)) return undefined;
    const isGiven = givers(entry).some((line) => line.source?.editable || !source.editable);
    return isGiven ? undefined : `no line takes \`${name}\` from there in that way any more`;
  }
  return entries
    .filter(({ name, source }) => source || exactNames.has(name))
    .flatMap((entry) => {
      const reason = entry.needs && reasonAgainst(entry);
      const context = { package: entry.name, sites: [entry.origin] };
      return reason ? problem('stale-lock', `\`${entry.origin.file}\` is out of date: ${reason}`, context) : [];
    });
}

/** A path has no version in the lock, but a static one must still suit what is asked of it. */
function localVersionsOutOfRange(inputs: Inputs, lines: Line[], entries: StoredEntry[], scope: Scope): Finding[] {
  return uniqueBy(
    entries.filter(({ source }) => source),
    identityOf,
  ).flatMap((entry) => {
    const version = staticVersionAt(entry.source, inputs);
    if (!version || scope.overrides?.has(entry.name)) return [];
    const details = needsAgainst([{ ...entry, version }], entries, scope);
    const context = { package: entry.name, sites: [entry.origin], details };
    return [
      ...(details.length > 0
        ? [
            problem(
              'pin-out-of-range',
              `\`${entry.name}\` is now at ${version}, which another package does not allow`,
              context,
            ),
          ]
        : []),
      ...lines
        .filter(({ name }) => name === entry.name)
        .flatMap((line) => pinsOutOfRange(line, [{ ...entry, version }], scope)),
    ];
  });
}

function otherEnvironments(locks: StoredLocks, venv: Venv): Finding[] {
  const recorded = recordedEnvironment(venv, locks);
  const expected = {
    python: venv.settings.python_version ?? recorded?.python,
    platform: venv.settings.python_platform ?? recorded?.platform,
  };
  return venv.targets.flatMap((target) => {
    const lock = locks.of(target);
    const environment = lock?.recordsNeeds ? environmentIn(lock, target, venv) : undefined;
    if (!lock || !environment || isSameEnvironment(environment, expected)) return [];
    if (venv.targets.some((each) => otherPlatformFindings(each, locks.of(each) ?? lock).length > 0)) return [];
    const message = `\`${lock.label}\` is out of date: it is for Python ${environment.python} on ${environment.platform}, and the venv is for ${expected.python} on ${expected.platform}`;
    return problem('stale-lock', message, { sites: [{ file: lock.label }] });
  });
}

export function agreementFindings({ inputs, locks }: Snapshot, venv: Venv): Finding[] {
  const { lines, targets, overrides } = inputs.ofVenv(venv);
  const scope = { ...recordedScope(venv, locks), overrides: overridesByName(overrides) };
  const entries = venv.targets
    .flatMap((target) =>
      locks.of(target)?.mergeMarker ? [] : (locks.of(target)?.entries ?? []).concat(locks.includedPins(target)),
    )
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
    ...unfoundedEntries(inputs, venv, entries, scope),
  ];
}
