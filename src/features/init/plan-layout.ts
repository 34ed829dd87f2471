// Works out `[tool.wreck]` for some candidates.

import { basename, extname } from 'node:path';
import { configuredOptions } from '../../lockfile/formats/compiled/compiled-file.ts';
import { LOCK_SUFFIXES } from '../../project/discover.ts';
import type { TableSettings } from '../../project/matrix.ts';
import { groupBy, tableAt, uniqueBy } from '../../support/collections.ts';
import { warning } from '../../support/diagnostics.ts';
import { isFile, type Output } from '../../support/files.ts';
import type { Candidate, CompiledCandidate } from './candidate.ts';
import { type InitContext, notCarriedOver } from './context.ts';
import { indexFiles, withIndexFile } from './index-options.ts';
import { settingsOfOptions, withPipArguments } from './lock-settings.ts';
import { usesUv } from './lock-tool.ts';
import { type PlannedTarget, planTargets } from './plan-targets.ts';
import { planVenvs, settingsKey, tablesOf } from './plan-venvs.ts';
import { projectPython } from './project-python.ts';
import { type InitConfig, tomlValue } from './render-tables.ts';
import { withoutSuffix } from './requirement-files.ts';

function mostCommon<T>(items: T[], keyOf: (item: T) => unknown): T | undefined {
  return [...groupBy(items, keyOf).values()].sort((a, b) => b.length - a.length)[0]?.[0];
}

/** The suffix that most compiled files have, or else that the `.in` files use when they include each other's locks. */
function lockSuffixOf(candidates: Candidate[], { reader, files }: InitContext): string {
  const compiled = candidates.flatMap(({ compiled }) => compiled?.path ?? []);
  const inNames = new Set(files.inFiles.map((path) => basename(path)));
  const expected = files.inFiles
    .flatMap((path) => reader.file(path)?.entries ?? [])
    .flatMap((entry) => (entry.kind === 'include' ? entry.written : []))
    .filter((written) => inNames.has(`${withoutSuffix(basename(written))}.in`));
  const suffixes = (compiled.length > 0 ? compiled : expected).map((path) => extname(path));
  const usable = suffixes.filter((suffix) => LOCK_SUFFIXES.includes(suffix));
  return mostCommon(usable, String) ?? '.lock';
}

/** For a project that has compiled nothing yet, the settings come from the configuration of uv or pip-tools. */
function configuredSettings({ reader, pyproject, warnings }: InitContext): Partial<TableSettings> {
  const [forUv, forPip] = (['uv', 'pip-compile'] as const).map((tool) =>
    configuredOptions(tool, reader.base, pyproject),
  );
  const { settings, lost } = settingsOfOptions(withPipArguments((forUv?.length ? forUv : forPip) ?? []));
  warnings.push(...lost.map((option) => notCarriedOver(option, 'pyproject.toml')));
  return settings;
}

/** A target that was never compiled gets the settings that most compiled ones have. */
function withAllSettings(targets: PlannedTarget[], context: InitContext): PlannedTarget[] {
  const isCompiled = ({ candidates }: PlannedTarget): boolean => candidates[0].compiled !== undefined;
  const usual = mostCommon(targets.filter(isCompiled), ({ settings }) => settingsKey(settings))?.settings;
  const fallback = usual ?? configuredSettings(context);
  // Only uv follows the sources and the indexes of `[tool.uv]`. A lock in a tool's style keeps its tool.
  const resolver = usesUv(context) ? { resolver: 'uv' as const } : {};
  const withSettings = targets.map((target) => {
    const settings = isCompiled(target) ? target.settings : fallback;
    return { ...target, settings: settings.lock_style ? settings : { ...resolver, ...settings } };
  });
  if (withSettings.every(({ settings }) => settings.python_version)) return withSettings;
  const python = projectPython(context, usual !== undefined);
  return withSettings.map((target) => ({ ...target, settings: { ...python, ...target.settings } }));
}

const TO_GROUPS = 'move its lines to `[dependency-groups]`, and give each group a target';
const UNREAD_LISTS = [
  ['uv', 'constraint-dependencies', 'put its lines in a file, and include it with `-c`'],
  ['uv', 'override-dependencies', 'put its lines in a file, and name it in `overrides`'],
  ['uv', 'dev-dependencies', TO_GROUPS],
  ['pdm', 'dev-dependencies', TO_GROUPS],
  ['poetry', 'dev-dependencies', TO_GROUPS],
  ['poetry', 'group', TO_GROUPS],
  ['poetry', 'source', 'write its index as `--extra-index-url` in an `.in` file, or in `package_indexes`'],
  ['pdm', 'source', 'write its index as `--extra-index-url` in an `.in` file, or in `package_indexes`'],
] as const;

/** Other tools' tables may hold requirements and indexes. */
function reportUnreadLists({ pyproject, warnings }: InitContext): void {
  for (const [tool, key, hint] of UNREAD_LISTS) {
    if (!(key in tableAt(pyproject, 'tool', tool))) continue;
    const details = { sites: [{ file: 'pyproject.toml' }], hints: [hint] };
    warnings.push(warning('not-carried-over', `\`${key}\` of \`[tool.${tool}]\` was not carried over`, details));
  }
}

/** Takes out of the venvs what `[tool.wreck]` has already, and returns the keys that they all agree on. */
function liftShared(venvs: InitConfig['venvs'], { pyproject, found }: InitContext): Partial<TableSettings> {
  const given = tableAt(pyproject, 'tool', 'wreck');
  const all = venvs.map(({ settings }) => settings as Record<string, unknown>);
  const shared: Record<string, unknown> = {};
  for (const [key, value] of uniqueBy(all.flatMap(Object.entries), String)) {
    const isShared = all.every((own) => key in own && tomlValue(own[key]) === tomlValue(value));
    if (key in given && isShared && String(given[key]) !== String(value))
      found.push(`pyproject.toml: ${key} is set already and stays, though the files suggest ${tomlValue(value)}`);
    if (isShared && !(key in given)) shared[key] = value;
    if (isShared || key in given) for (const own of all) delete own[key];
  }
  return shared;
}

export interface PlannedLayout {
  config: InitConfig;
  targets: PlannedTarget[];
  /** The new files that the configuration names. */
  files: Output[];
}

export function planLayout(candidates: Candidate[], context: InitContext): PlannedLayout {
  const { lock_suffix: given } = tableAt(context.pyproject, 'tool', 'wreck');
  const suffix = typeof given === 'string' ? given : lockSuffixOf(candidates, context);
  const indexes = indexFiles(
    candidates.filter((each): each is CompiledCandidate => each.compiled !== undefined),
    context,
  );
  const files = indexes.map(({ output }) => output);
  const planned = planTargets(candidates, suffix, given !== undefined, context);
  const targets = withAllSettings(
    planned.map((target) => withIndexFile(target, indexes)),
    context,
  );
  const hasUnlocks = context.files.inFiles.some((path) => isFile(`${withoutSuffix(path)}.unlock`));
  if (!hasUnlocks) context.found.push('there is no .unlock file, so none will be written');
  reportUnreadLists(context);
  const general = {
    ...(suffix !== '.lock' && { lock_suffix: suffix }),
    ...(hasUnlocks ? { create_pins_unlock: false } : { unlocks: false }),
  };
  const venvs = planVenvs(targets, suffix, files, context).map((venv) => ({
    ...venv,
    settings: { ...venv.settings, ...general },
  }));
  return { config: { settings: liftShared(venvs, context), venvs, tables: tablesOf(targets) }, targets, files };
}
