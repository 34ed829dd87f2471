import type { Settings } from '../project/settings.ts';

export interface Layout {
  /** Those that differ from the defaults. */
  settings: Partial<Settings>;
  venvs: { name: string; targets: string[] }[];
}

/** JSON's strings, booleans and lists are also TOML's. */
const tomlValue = (value: unknown): string => JSON.stringify(value).replaceAll('\u007f', '\\u007f');

/** A file that has `[tool.wreck]` already cannot open it again, so without `ownTable` the keys go in each venv. */
export function renderTables({ settings, venvs }: Layout, ownTable: boolean): string {
  const keys = Object.entries(settings).map(([key, value]) => `${key} = ${tomlValue(value)}`);
  const tables = venvs.map(({ name, targets }) => [
    '[[tool.wreck.venvs]]',
    `venv_base_path = ${tomlValue(name)}`,
    ...(ownTable ? [] : keys),
    'reqs = [',
    ...targets.map((target) => `  ${tomlValue(target)},`),
    ']',
  ]);
  const head = ownTable ? [['[tool.wreck]', 'create_pins_unlock = false', ...keys]] : [];
  return [...head, ...tables].map((lines) => `${lines.join('\n')}\n`).join('\n');
}
