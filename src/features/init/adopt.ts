// Works out `[tool.wreck]` for a project that has requirements already.
import { extname, join } from 'node:path';
import { configuredOptions } from '../../lockfile/formats/compiled/compiled-file.ts';
import { LOCK_SUFFIXES } from '../../project/discover.ts';
import type { TableSettings } from '../../project/matrix.ts';
import { groupBy, tableAt } from '../../support/collections.ts';
import { warning } from '../../support/diagnostics.ts';
import { isFile, readBytes } from '../../support/files.ts';
import { type Candidate, type InitContext, notCarriedOver } from './candidates.ts';
import { indexTables } from './index-options.ts';
import { localPathWarnings } from './local-paths.ts';
import { settingsOfOptions, withPipArguments } from './lock-settings.ts';
import { type PlannedTarget, planTargets } from './plan-targets.ts';
import { planVenvs, settingsKey, tablesOf } from './plan-venvs.ts';
import { type InitConfig, tomlValue } from './render-tables.ts';
import { withoutSuffix } from './requirement-files.ts';

function mostCommon<T>(items: T[], keyOf: (item: T) => unknown): T | undefined {
  return [...groupBy(items, keyOf).values()].sort((a, b) => b.length - a.length)[0]?.[0];
}

/** The suffix that most compiled files have, or else that the `.in` files use when they include each other's locks. */
function lockSuffixOf(candidates: Candidate[], { reader, files }: InitContext): string {
  const compiled = candidates.flatMap(({ compiled }) => compiled?.path ?? []);
  const expected = files.inFiles
    .flatMap((path) => reader.file(path)?.entries ?? [])
    .flatMap((entry) => (entry.kind === 'include' ? entry.written : []))
    .filter((written) =>
      files.inFiles.some((path) => path.endsWith(`${withoutSuffix(written.replace(/.*\//, ''))}.in`)),
    );
  const suffixes = (compiled.length > 0 ? compiled : expected).map((path) => extname(path));
  const usable = suffixes.filter((suffix) => LOCK_SUFFIXES.includes(suffix));
  return mostCommon(usable, String) ?? '.lock';
}

function pinnedPython({ reader }: InitContext): string | undefined {
  const path = join(reader.base, '.python-version');
  const text = isFile(path) ? readBytes(path)?.toString() : '';
  return /^(?:cpython-?|python)?(3\.\d+)/m.exec(text ?? '')?.[1];
}

/** For a project that has compiled nothing yet, the settings come from the configuration of uv or pip-tools. */
function configuredSettings({ reader, pyproject, warnings }: InitContext): Partial<TableSettings> {
  const [forUv, forPip] = (['uv', 'pip-compile'] as const).map((tool) =>
    configuredOptions(tool, reader.base, pyproject),
  );
  const { settings, lost } = settingsOfOptions(withPipArguments((forUv?.length ? forUv : forPip) ?? []));
  warnings.push(...lost.map((option) => notCarriedOver(option, 'pyproject.toml')));
  return { ...(forUv?.length && { resolver: 'uv' }), ...settings };
}

/** A target that was never compiled gets the settings that most compiled ones have. */
function withAllSettings(targets: PlannedTarget[], context: InitContext): PlannedTarget[] {
  const isCompiled = ({ candidates }: PlannedTarget): boolean => candidates[0].compiled !== undefined;
  const usual = mostCommon(targets.filter(isCompiled), ({ settings }) => settingsKey(settings))?.settings;
  const fallback = usual ?? configuredSettings(context);
  const python = pinnedPython(context);
  const withSettings = targets.map((target) => (isCompiled(target) ? target : { ...target, settings: fallback }));
  if (!python || withSettings.every(({ settings }) => settings.python_version)) return withSettings;
  context.found.push(`.python-version: Python ${python}`);
  return withSettings.map((target) => ({ ...target, settings: { python_version: python, ...target.settings } }));
}

/** `[tool.uv]` may hold requirements, which uv applies to every compile. */
function reportUvLists({ pyproject, warnings }: InitContext): void {
  const keys = { 'constraint-dependencies': 'include it with `-c`', 'override-dependencies': 'name it in `overrides`' };
  for (const [key, remedy] of Object.entries(keys)) {
    if (!(key in tableAt(pyproject, 'tool', 'uv'))) continue;
    const details = { sites: [{ file: 'pyproject.toml' }], hints: [`put its lines in a file, and ${remedy}`] };
    warnings.push(warning('not-carried-over', `\`${key}\` of \`[tool.uv]\` was not carried over`, details));
  }
}

/** Takes out of the venvs what `[tool.wreck]` has already, and returns the keys that they all agree on. */
function liftShared(venvs: InitConfig['venvs'], { pyproject, found }: InitContext): Partial<TableSettings> {
  const given = tableAt(pyproject, 'tool', 'wreck');
  const all = venvs.map(({ settings }) => settings as Record<string, unknown>);
  const shared: Record<string, unknown> = {};
  for (const [key, value] of all.flatMap(Object.entries)) {
    const isShared = all.every((own) => key in own && tomlValue(own[key]) === tomlValue(value));
    if (key in given && isShared && String(given[key]) !== String(value))
      found.push(`pyproject.toml: ${key} is set already and stays, though the files suggest ${tomlValue(value)}`);
    if (isShared && !(key in given)) shared[key] = value;
    if (isShared || key in given) for (const own of all) delete own[key];
  }
  return shared;
}

export function adopt(candidates: Candidate[], context: InitContext): InitConfig {
  const { lock_suffix: given } = tableAt(context.pyproject, 'tool', 'wreck');
  const suffix = typeof given === 'string' ? given : lockSuffixOf(candidates, context);
  const targets = withAllSettings(planTargets(candidates, suffix, given !== undefined, context), context);
  const hasUnlocks = context.files.inFiles.some((path) => isFile(`${withoutSuffix(path)}.unlock`));
  if (!hasUnlocks) context.found.push('there is no .unlock file, so none will be written');
  reportUvLists(context);
  context.warnings.push(...candidates.flatMap((candidate) => localPathWarnings(candidate, context)));
  const general = {
    ...(suffix !== '.lock' && { lock_suffix: suffix }),
    ...(hasUnlocks ? { create_pins_unlock: false } : { unlocks: false }),
  };
  const venvs = planVenvs(targets, suffix, context).map((venv) => ({
    ...venv,
    settings: { ...venv.settings, ...general },
  }));
  const tables = new Map([...tablesOf(targets), ...indexTables(candidates, context)]);
  return { settings: liftShared(venvs, context), venvs, tables };
}
