// Which targets share a venv, and what each venv is called.
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parse } from 'smol-toml';
import { UNSAFE_PACKAGES } from '../../lockfile/formats/compiled/layout.ts';
import { loadProject } from '../../project/config.ts';
import { loadInputs } from '../../project/inputs.ts';
import type { TableSettings } from '../../project/matrix.ts';
import { withDefaults } from '../../project/settings.ts';
import { type Target, workspaceOf } from '../../project/workspace.ts';
import { groupBy, sortedUnique, uniqueBy } from '../../support/collections.ts';
import { isFile } from '../../support/files.ts';
import type { InitContext } from './candidates.ts';
import { disagreements, disagreementWarnings } from './disagreements.ts';
import { omittedBy } from './lock-settings.ts';
import { haveSameRequirements, type PlannedTarget } from './plan-targets.ts';
import { type InitConfig, renderTables, targetHeader } from './render-tables.ts';
import { splitIntoVenvs } from './split-venvs.ts';

export const tablesOf = (targets: PlannedTarget[]): Map<string, Record<string, unknown>> =>
  new Map(
    targets.filter(({ table }) => Object.keys(table).length > 0).map(({ name, table }) => [targetHeader(name), table]),
  );

export const settingsKey = (settings: Partial<TableSettings>): string =>
  JSON.stringify(Object.entries(settings).sort());

/** The venv that is there already, or else the usual name. */
export function mainVenvName(root: string): string {
  const names = ['.venv', 'venv', ...readdirSync(root).sort()];
  return names.find((name) => isFile(join(root, name, 'pyvenv.cfg'))) ?? '.venv';
}

/** Targets with the same settings are tried as one venv, and split where they cannot be installed together. */
function split(same: [PlannedTarget, ...PlannedTarget[]], suffix: string, { reader, pyproject }: InitContext) {
  const settings = { ...same[0].settings, lock_suffix: suffix };
  const venvs = [{ name: '.venv', targets: same.map(({ name }) => name) }];
  const text = renderTables({ settings, venvs, tables: tablesOf(same) }, true);
  const path = join(reader.base, 'pyproject.toml');
  const project = loadProject({ path, label: 'pyproject.toml', text, data: { ...pyproject, ...parse(text) } });
  const inputs = loadInputs(workspaceOf(reader.base, [project]), reader, {});
  const targets = uniqueBy(inputs.workspace.targets, ({ name }) => name);
  const plansOf = (some: Target[]) => same.filter(({ name }) => some.some((each) => each.name === name));
  const stayApart = (...pair: Target[]): boolean => {
    const [a, b] = plansOf(pair);
    return !!a && !!b && haveSameRequirements(a.candidates[0], b.candidates[0]) && disagreements([a, b]).length > 0;
  };
  return splitIntoVenvs(inputs, targets, stayApart).map(plansOf);
}

/** `exclude`: the packages that the venv's locks omit and none of them pins. Unset if that is the default. */
function exclusions(targets: PlannedTarget[], hashes: boolean | undefined): Partial<TableSettings> {
  const locks = targets.flatMap(({ candidates }) => candidates.flatMap(({ compiled }) => compiled ?? []));
  const byDefault = withDefaults({ hashes }).exclude;
  const pinned = new Set(locks.flatMap(({ lock }) => lock.pins.map(({ name }) => name)));
  const omitted = locks.flatMap((each) => omittedBy(each, each.options, each.file.tool ? UNSAFE_PACKAGES : byDefault));
  const exclude = sortedUnique(omitted).filter((name) => !pinned.has(name));
  return locks.length === 0 || String(exclude) === String(byDefault) ? {} : { exclude };
}

const emitsIndex = ({ candidates }: PlannedTarget): boolean =>
  candidates.some(({ compiled }) => compiled?.file.optionLines.some((line) => !/^-[rc] /.test(line)));

export function planVenvs(targets: PlannedTarget[], suffix: string, context: InitContext): InitConfig['venvs'] {
  const alike = [...groupBy(targets, ({ settings }) => settingsKey(settings)).values()];
  const groups = alike.sort((a, b) => b.length - a.length).flatMap((same) => split(same, suffix, context));
  const main = mainVenvName(context.reader.base);
  const names = new Set<string>();
  return groups.map((group, index) => {
    const { settings, name: first } = group[0] as PlannedTarget;
    const wanted = index === 0 ? main : `${main}-${basename(first)}`;
    const name = names.has(wanted) ? `${wanted}-${index}` : wanted;
    names.add(name);
    if (index > 0) {
      const isAlike = groups
        .slice(0, index)
        .some(([other]) => other && settingsKey(other.settings) === settingsKey(settings));
      const why = isAlike ? 'cannot be installed with the others' : 'was compiled with other settings';
      context.found.push(`${first}: ${why}, so it goes in ${name}`);
    }
    context.warnings.push(...disagreementWarnings(name, group));
    return {
      name,
      settings: {
        ...settings,
        ...exclusions(group, settings.hashes),
        ...(group.some(emitsIndex) && { emit_index: true }),
      },
      targets: group.map((target) => target.name),
    };
  });
}
