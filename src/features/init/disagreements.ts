// Where the locks that a project has pin one package differently.
import type { StoredEntry } from '../../model/lock.ts';
import { canHoldTogether } from '../../standards/marker-logic.ts';
import { versionKey } from '../../standards/versions.ts';
import { groupBy, sortBy, unique } from '../../support/collections.ts';
import { type Diagnostic, warning } from '../../support/diagnostics.ts';
import type { PlannedTarget } from './plan-targets.ts';

const MAX_LISTED = 20;

const clash = (a: StoredEntry, b: StoredEntry): boolean =>
  a.origin.file !== b.origin.file &&
  versionKey(a.version ?? '') !== versionKey(b.version ?? '') &&
  canHoldTogether(a.marker, b.marker);

/** The pins of each package that has several versions. The cells of a matrix are venvs of their own, and may differ. */
export function disagreements(targets: PlannedTarget[]): StoredEntry[][] {
  const cells = groupBy(
    targets.flatMap(({ candidates }) => candidates),
    ({ settings }) => targets[0]?.candidates.length !== 1 && `${settings.python_version} ${settings.python_platform}`,
  );
  return [...cells.values()].flatMap((cell) => {
    const pins = cell.flatMap(({ compiled }) => compiled?.lock.pins ?? []).filter(({ version }) => version);
    const packages = sortBy(groupBy(pins, ({ name }) => name).values(), ([{ name }]) => name);
    return packages.filter((same) => same.some((a) => same.some((b) => clash(a, b))));
  });
}

const someOf = (files: string[]): string =>
  files.length > 2 ? `${files[0]} and ${files.length - 1} other locks` : files.join(' and ');

export function disagreementWarnings(venv: string, targets: PlannedTarget[]): Diagnostic[] {
  const packages = disagreements(targets);
  if (packages.length === 0) return [];
  const details = packages.slice(0, MAX_LISTED).map((pins) => {
    const versions = [...groupBy(pins, ({ version }) => version)].map(
      ([version, same]) => `${version} in ${someOf(unique(same.map(({ origin }) => origin.file)))}`,
    );
    return `${pins[0]?.name}: ${versions.join(', ')}`;
  });
  if (packages.length > MAX_LISTED) details.push(`and ${packages.length - MAX_LISTED} more`);
  const hints = [
    'to keep a lock as it is, first move its target to a `[[tool.wreck.venvs]]` table of its own',
    '`reqs fix --dry-run` shows what would move',
  ];
  return [warning('locks-disagree', 'its locks disagree, and `reqs fix` will align them', { venv, details, hints })];
}
