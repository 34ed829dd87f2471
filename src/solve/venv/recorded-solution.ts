// Solves a venv from the needs that its locks record, with no resolver.

import { settingsDigest } from '../../lockfile/formats/reqs/digest.ts';
import { givesSource } from '../../lockfile/line-effects.ts';
import { environmentIn } from '../../lockfile/venv-environment.ts';
import { closureOf } from '../../model/closure.ts';
import { anyOf } from '../../model/environments.ts';
import { isFor, isSameEnvironment, type StoredEntry } from '../../model/lock.ts';
import type { Pin } from '../../model/pin.ts';
import { pinKey } from '../../model/pin.ts';
import { isInForce, isOverridden, mayHold, type Scope } from '../../model/scope.ts';
import type { Demand } from '../../requirements/flatten.ts';
import { isLocal, isMovingRef } from '../../requirements/locations.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { canHoldTogether } from '../../standards/marker-logic.ts';
import { satisfies } from '../../standards/specifiers.ts';
import { groupBy, sortBy, uniqueBy } from '../../support/collections.ts';
import type { VenvProblem } from './problem.ts';

export interface RecordedPin extends Pin {
  /** No lock installs it. */
  isExcluded: boolean;
}

/** One pin from the entries that several locks have for a release. */
function joined(entries: [StoredEntry, ...StoredEntry[]], scope: Scope): RecordedPin {
  const [{ name, version, isExact, source }] = entries;
  const lists = entries.flatMap(({ needs = [] }) => needs.filter(({ where }) => mayHold(scope, where)));
  return {
    ...{ name, version, isExact, source, hashes: [], parents: [] },
    isExcluded: entries.every(({ isExcluded }) => isExcluded),
    marker: scope.universal ? anyOf(entries.map(({ marker }) => marker)) : undefined,
    needs: scope.universal
      ? lists
      : sortBy(
          uniqueBy(lists, ({ extra }) => extra),
          ({ extra }) => extra,
        ),
  };
}

/** The releases whose recorded needs hold for this environment. None, once an option or a setting has changed. */
export function recordedPins({ inputs, locks }: Snapshot, { venv, environment, scope }: VenvProblem): RecordedPin[] {
  const entries: StoredEntry[] = [];
  for (const target of venv.targets) {
    const [lock, loaded] = [locks.of(target), inputs.ofTarget(target)];
    if (!lock?.recordsNeeds) {
      if (loaded.options.length > 0) return [];
    } else if (lock.settingsDigest !== settingsDigest(loaded)) return [];
    else if (isSameEnvironment(environmentIn(lock, target, venv) ?? {}, environment))
      entries.push(
        ...lock.entries.filter((entry) => entry.needs && isFor(entry, venv.name) && mayHold(scope, entry.marker)),
      );
  }
  return [...groupBy(entries, pinKey).values()].map((same) => joined(same, scope));
}

export const appliesTo = (demand: Demand, pin: Pin, scope: Scope): boolean =>
  demand.name === pin.name &&
  !isOverridden(scope, demand) &&
  isInForce(scope, demand.marker) !== false &&
  (!scope.universal || canHoldTogether(scope.marker, demand.marker, pin.marker));

/** A URL has no version to compare, so only the resolver knows whether it meets a bound. */
export const allows = ({ source, specifiers }: Demand, pin: Pin): boolean =>
  source ? givesSource(source, pin.source) : !pin.version || satisfies(pin.version, specifiers);

/** What the demands need of these pins, or `undefined` when the pins do not meet them all. */
export function solutionAmong<P extends Pin>(pins: P[], demands: Demand[], scope: Scope): P[] | undefined {
  const roots = demands.filter(({ role, marker }) => role === 'requirement' && isInForce(scope, marker));
  const byName = groupBy(pins, ({ name }) => name);
  const { reached, gaps } = closureOf(roots, byName, scope);
  const needed = [...reached.keys()];
  const isAlone = (pin: P): boolean =>
    (byName.get(pin.name) ?? []).every(
      (other) => other === pin || !canHoldTogether(scope.marker, pin.marker, other.marker),
    );
  const isMet = (demand: Demand): boolean =>
    (byName.get(demand.name) ?? []).every(
      (pin) => !reached.has(pin) || !appliesTo(demand, pin, scope) || allows(demand, pin),
    );
  return gaps.length === 0 && needed.every(isAlone) && demands.every(isMet) ? needed : undefined;
}

/** A recorded release is used only if the demands leave no choice: they pin it, or give its fixed URL. */
export function recordedSolution(recorded: RecordedPin[], demands: Demand[], scope: Scope): Pin[] | undefined {
  const byName = groupBy(demands, ({ name }) => name);
  const isSettled = (pin: RecordedPin): boolean => {
    const own = (byName.get(pin.name) ?? []).filter((demand) => appliesTo(demand, pin, scope));
    const { source } = pin;
    if (source) {
      const given = own.filter((demand) => demand.source?.location === source.location);
      const isAsWritten = given.length > 0 && given.some((demand) => demand.source?.editable) === source.editable;
      return (
        isAsWritten &&
        !isLocal(source) &&
        !isMovingRef(source) &&
        own.every(({ specifiers }) => specifiers.length === 0)
      );
    }
    const isPinned = own.some(({ specifiers }) =>
      specifiers.some(({ operator, version }) => operator.startsWith('==') && !version.endsWith('*')),
    );
    return (isPinned || pin.isExcluded) && own.every((demand) => allows(demand, pin));
  };
  return solutionAmong(recorded.filter(isSettled), demands, scope);
}
