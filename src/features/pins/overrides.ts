// Says what each line of an `overrides` file sets aside. The locks record the packages' own needs, so no resolver is asked.

import { recordedScope } from '../../lockfile/venv-environment.ts';
import { releaseName, requirementsOf } from '../../model/pin.ts';
import { mayHold } from '../../model/scope.ts';
import type { Venv } from '../../project/workspace.ts';
import type { Line } from '../../requirements/flatten.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { markersImply } from '../../standards/marker-logic.ts';
import { formatRequirement } from '../../standards/requirement.ts';
import { satisfies } from '../../standards/specifiers.ts';
import { groupBy, unique } from '../../support/collections.ts';
import { where } from '../../support/diagnostics.ts';

export interface OverrideUse {
  line: Line;
  venvs: Venv[];
  /** The needs and the lines that the locked version breaks. */
  overrides: string[];
  isUnneeded: boolean;
}

function usesIn({ inputs, locks }: Snapshot, venv: Venv): OverrideUse[] {
  const { overrides, lines } = inputs.ofVenv(venv);
  if (overrides.length === 0) return [];
  const scope = recordedScope(venv, locks);
  const entries = venv.targets.flatMap((target) => locks.of(target)?.entries ?? []);
  const needs = entries.flatMap((entry) =>
    requirementsOf(entry).map((need) => ({
      ...need,
      text: `${releaseName(entry)}, which needs ${formatRequirement(need)}`,
    })),
  );
  const written = lines.map((line) => ({
    ...line,
    url: line.source?.location,
    text: `\`${line.origin.text}\` at ${where(line.origin)}`,
  }));
  const asked = groupBy([...needs, ...written], ({ name }) => name);
  const locked = groupBy(entries, ({ name }) => name);
  const knowsAllNeeds = venv.targets.every((target) => locks.of(target)?.pins.every((pin) => pin.needs));
  return overrides.map((line) => {
    const broken = (asked.get(line.name) ?? []).filter(
      ({ specifiers, url, marker }) =>
        mayHold(scope, marker) &&
        locked.get(line.name)?.some(({ version }) => version && (url || !satisfies(version, specifiers))),
    );
    // Where its marker is false an override removes the dependency, and a URL or an extra does more than bound it.
    const onlyBounds = !line.source && line.extras.length === 0 && markersImply([scope.marker], line.marker);
    const isUnneeded = knowsAllNeeds && onlyBounds && broken.length === 0;
    return { line, venvs: [venv], overrides: broken.map(({ text }) => text), isUnneeded };
  });
}

/** The overrides of the asked venvs, each judged over every venv that has it. */
export function overrideUses(snapshot: Snapshot, asked: Venv[]): OverrideUse[] {
  const uses = snapshot.workspace.venvs.flatMap((venv) => usesIn(snapshot, venv));
  return [...groupBy(uses, ({ line }) => line.origin).values()]
    .map((same) => ({
      line: same[0].line,
      venvs: same.flatMap(({ venvs }) => venvs),
      overrides: unique(same.flatMap(({ overrides }) => overrides)),
      isUnneeded: same.every(({ isUnneeded }) => isUnneeded),
    }))
    .filter(({ venvs }) => venvs.some((venv) => asked.includes(venv)));
}
