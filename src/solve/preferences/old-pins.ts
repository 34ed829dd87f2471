// What a venv's old locks ask of its next solution. Most pins are only preferences. One that somebody changed is a
// request, which may move other pins, as `-P name==version` does.

import { followsFloor } from '../../lockfile/line-effects.ts';
import { anyOf } from '../../model/environments.ts';
import { isFor, type Lock, type StoredEntry } from '../../model/lock.ts';
import { demandOf, identityOf, type Pin } from '../../model/pin.ts';
import { applyTogether, isOverridden, mayHold, rulesOut } from '../../model/scope.ts';
import type { Line } from '../../requirements/flatten.ts';
import { canHoldTogether } from '../../standards/marker-logic.ts';
import type { Specifier } from '../../standards/specifiers.ts';
import { compareVersionTexts, parseVersion } from '../../standards/versions.ts';
import { groupBy } from '../../support/collections.ts';
import type { UpgradeRequest } from '../upgrade/request.ts';
import type { VenvProblem } from '../venv/problem.ts';
import { atLeast, boundOn } from '../versions.ts';
import type { PinPreference } from './free-pins.ts';

/** One version that the old locks have of a package. */
export interface OldPin extends Pin {
  version: string;
  entries: StoredEntry[];
}

/** The versions that the locks have of a package for the same environments. There are several where the locks disagree. */
export interface LockedVersions {
  problem: VenvProblem;
  /** Best first. */
  pins: [OldPin, ...OldPin[]];
  isRequest: boolean;
}

/** Of a package's versions, the one that a merged branch changed it to. */
export type ChangedTo = (pins: OldPin[]) => Promise<OldPin | undefined>;

/** Only recorded needs show which pin was edited, and a merge conflict also damages entries that nobody edited. */
const wasEdited = (entry: StoredEntry, locks: Lock[]): boolean =>
  entry.isEdited &&
  locks.some(({ recordsNeeds, entries, mergeMarker }) => recordsNeeds && !mergeMarker && entries.includes(entry));

function oldPinsOf({ venv, scope, oldLocks }: VenvProblem): Map<string, OldPin[]> {
  const entries = oldLocks.flatMap(({ pins }) => pins).filter((entry) => entry.version && isFor(entry, venv.name));
  const byName = [...groupBy(entries, ({ name }) => name)].map(([name, all]): [string, OldPin[]] => {
    // A lock for another Python is still the best start there is.
    const here = all.filter(({ marker }) => mayHold(scope, marker));
    const versions = [...groupBy(here.length > 0 ? here : all, identityOf).values()].map((same) => ({
      ...same[0],
      version: same[0].version ?? '',
      isExact: same.some(({ isExact }) => isExact),
      marker: scope.universal ? anyOf(same.map(({ marker }) => marker)) : undefined,
      entries: here.length > 0 ? same : [],
    }));
    return [name, versions.sort((a, b) => compareVersionTexts(b.version, a.version))];
  });
  return new Map(byName);
}

export async function lockedVersionsOf(problem: VenvProblem, changedTo: ChangedTo): Promise<LockedVersions[]> {
  const { oldLocks, runsOn, lines } = problem;
  const linesOn = groupBy(lines, ({ name }) => name);
  const choices: LockedVersions[] = [];
  for (const [name, versions] of oldPinsOf(problem)) {
    if (followsFloor(runsOn.settings, linesOn.get(name) ?? [])) continue;
    const isEdited = ({ entries }: OldPin): boolean => entries.some((entry) => entry.isEdited);
    const isContested = (pin: OldPin): boolean =>
      versions.some((other) => other !== pin && canHoldTogether(pin.marker, other.marker));
    const contested = versions.filter(isContested);
    const edited = contested.filter(isEdited);
    const winner = edited.length === 1 ? edited[0] : contested.length > 0 ? await changedTo(contested) : undefined;
    const own: LockedVersions[] = [];
    for (const pin of winner ? [winner, ...versions.filter((each) => each !== winner)] : versions) {
      const rival = own.find(({ pins: [best] }) => canHoldTogether(best.marker, pin.marker));
      const isRequest = pin.entries.some((entry) => isContested(pin) || wasEdited(entry, oldLocks));
      if (rival) rival.pins.push(pin);
      else own.push({ problem, pins: [pin], isRequest });
    }
    choices.push(...own);
  }
  return choices;
}

/** The line that rules a version out, which takes no resolver to see. */
export const lineAgainst = ({ scope }: VenvProblem, linesOnIt: Line[], pin: Pin): Line | undefined =>
  linesOnIt.find((line) =>
    line.source
      ? !isOverridden(scope, line) && applyTogether(scope, [line.marker], pin.marker)
      : rulesOut(scope, line, pin),
  );

export const preferenceFor = ({ venv }: VenvProblem, pin: Pin): PinPreference => ({
  venv,
  demand: demandOf(pin, 'constraint'),
  floor: boundOn(pin, atLeast(pin.version ?? '')),
});

/** The clause that keeps a change from this version to a patch, or to a minor one. */
export function withinLimit(version: string, limit: UpgradeRequest['limit']): Specifier[] {
  const parsed = limit && parseVersion(version);
  if (!parsed) return [];
  const series = [parsed.release[0], ...(limit === 'patch' ? [parsed.release[1] ?? 0] : [])].join('.');
  return [{ operator: '==', version: `${parsed.epoch ? `${parsed.epoch}!` : ''}${series}.*` }];
}
