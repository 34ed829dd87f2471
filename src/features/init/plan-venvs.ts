// The venvs of a project that is adopted: their targets, names and settings.

import { join } from 'node:path';
import { UNSAFE_PACKAGES } from '../../lockfile/formats/compiled/layout.ts';
import type { TableSettings } from '../../project/matrix.ts';
import { withDefaults } from '../../project/settings.ts';
import type { Line } from '../../requirements/flatten.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { groupBy, sortedUnique } from '../../support/collections.ts';
import { note } from '../../support/diagnostics.ts';
import { isFolder, type Output } from '../../support/files.ts';
import { listOf, quoted } from '../../support/words.ts';
import type { Compilation } from './candidate.ts';
import type { InitContext } from './context.ts';
import { omittedBy } from './lock-settings.ts';
import { mainFirst } from './main-venv.ts';
import type { PlannedTarget } from './plan-targets.ts';
import type { InitConfig } from './render-tables.ts';
import { splitIntoVenvs, type TargetGroup } from './split-venvs.ts';
import { trialSnapshot } from './trial.ts';
import { venvNames } from './venv-names.ts';

export const tablesOf = (targets: PlannedTarget[]): Map<string, Record<string, unknown>> =>
  new Map(targets.filter(({ table }) => Object.keys(table).length > 0).map(({ name, table }) => [name, table]));

export const settingsKey = (settings: Partial<TableSettings>): string =>
  JSON.stringify(Object.entries(settings).sort());

const locksOf = (targets: PlannedTarget[]): Compilation[] =>
  targets.flatMap(({ candidates }) => candidates.flatMap(({ compiled }) => compiled ?? []));

interface PlannedVenv extends TargetGroup {
  settings: Partial<TableSettings>;
}

/**
 * `exclude`: the packages that the venv's locks omit and none of them pins. It stays unset if that is the default,
 * unless a table asks for such a package, since `fix` would then warn on every run.
 */
function exclusions(targets: PlannedTarget[], askingTargets: Set<string>): Partial<TableSettings> {
  const locks = locksOf(targets);
  const byDefault = withDefaults({ hashes: targets[0]?.settings.hashes }).exclude;
  const isAskedFor = byDefault.length > 0 && targets.some(({ name }) => askingTargets.has(name));
  const pinned = new Set(locks.flatMap(({ lock }) => lock.pins.map(({ name }) => name)));
  const omitted = locks.flatMap((each) => omittedBy(each, each.file.tool ? UNSAFE_PACKAGES : byDefault));
  const exclude = sortedUnique(omitted).filter((name) => !pinned.has(name));
  const isDefault = locks.length === 0 || String(exclude) === String(byDefault);
  return isDefault && !isAskedFor ? {} : { exclude };
}

/** The names of the targets whose tables ask for a package that is excluded by default. */
function askingForUnsafe({ workspace, inputs }: Snapshot): Set<string> {
  const asks = ({ name, role, chain }: Line): boolean =>
    role === 'requirement' && UNSAFE_PACKAGES.includes(name) && chain[0]?.file === 'pyproject.toml';
  return new Set(
    workspace.targets.filter((target) => inputs.ofTarget(target).lines.some(asks)).map(({ name }) => name),
  );
}

const emitsIndex = ({ file }: Compilation): boolean => file.optionLines.some((line) => !/^-[rc] /.test(line));

/** Targets with the same settings are loaded as one venv, which is then split. */
function venvsFor(same: [PlannedTarget, ...PlannedTarget[]], suffix: string, files: Output[], context: InitContext) {
  const [{ settings }] = same;
  const venvs = [{ name: context.mainVenv, targets: same.map(({ name }) => name) }];
  const config = { settings: { ...settings, lock_suffix: suffix }, venvs, tables: tablesOf(same) };
  const trial = trialSnapshot(config, files, context);
  const asking = askingForUnsafe(trial);
  return splitIntoVenvs(same, trial).map(
    (group): PlannedVenv => ({
      ...group,
      settings: {
        ...settings,
        ...exclusions(group.targets, asking),
        ...(locksOf(group.targets).some(emitsIndex) && { emit_index: true }),
      },
    }),
  );
}

function differingKeys(a: PlannedVenv, b: PlannedVenv): string[] {
  const [own, theirs] = [a, b].map(({ targets }) => ({ ...targets[0]?.settings }) as Record<string, unknown>);
  return Object.keys({ ...own, ...theirs }).filter((key) => String(own?.[key]) !== String(theirs?.[key]));
}

/** A venv is named after its target with the most pins. */
function largestTarget({ targets }: PlannedVenv): PlannedTarget {
  const size = ({ candidates }: PlannedTarget): number => candidates[0].compiled?.lock.pins.length ?? 0;
  return targets.reduce((lead, each) => (size(each) > size(lead) ? each : lead));
}

function reportSplit([main, ...others]: PlannedVenv[], [, ...names]: string[], { warnings }: InitContext): void {
  if (!main || others.length === 0) return;
  const details = others.map((venv, at) => {
    const keys = differingKeys(venv, main);
    return `${names[at]}: ${keys.length > 0 ? `it differs in ${listOf(keys.map(quoted))}` : venv.apartBecause}`;
  });
  const hints = [
    "to join two, move one's targets to the `reqs` of the other, and delete its table",
    '`reqs fix --dry-run` then shows what would move',
  ];
  warnings.push(
    note('locks-disagree', 'some targets have venvs of their own, so that no pin moves', { details, hints }),
  );
}

export function planVenvs(
  targets: PlannedTarget[],
  suffix: string,
  files: Output[],
  context: InitContext,
): InitConfig['venvs'] {
  const { mainVenv, venvPython, pinnedPython, reader } = context;
  const alike = [...groupBy(targets, ({ settings }) => settingsKey(settings)).values()];
  // Each set of settings is ranked by its own first venv, which the reasons of its others refer to.
  const sets = alike.map((same) => venvsFor(same, suffix, files, context));
  const firsts = sets.map((own) => ({ own, targets: own[0]?.targets ?? [] }));
  const venvs = mainFirst(firsts, venvPython ?? pinnedPython).flatMap(({ own }) => own);
  const names = venvNames(mainVenv, venvs.slice(1).map(largestTarget));
  reportSplit(venvs, names, context);
  return venvs.map(({ settings, targets: own }, at) => {
    const name = names[at] as string;
    // With the Python of the venv that is there, a venv that `init` adds need not be made.
    const python = venvPython && !isFolder(join(reader.base, name)) ? { python_version: venvPython } : {};
    return { name, settings: { ...python, ...settings }, targets: own.map((target) => target.name) };
  });
}
