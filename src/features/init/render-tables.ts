import type { TableSettings } from '../../project/matrix.ts';
import type { Table } from '../../support/collections.ts';

export interface InitConfig {
  /** Those that differ from the defaults, and that all venvs have. */
  settings: Partial<TableSettings>;
  venvs: { name: string; settings?: Partial<TableSettings>; targets: string[] }[];
  /** Those of `[tool.wreck.targets]`, by the target's name. */
  tables?: Map<string, Table>;
}

/** JSON's strings, booleans and lists are also TOML's. */
export const tomlValue = (value: unknown): string =>
  Array.isArray(value) ? `[${value.map(tomlValue).join(', ')}]` : JSON.stringify(value).replaceAll('\u007f', '\\u007f');

const keyLines = (keys: Table = {}): string[] =>
  Object.entries(keys).map(([key, value]) => `${key} = ${tomlValue(value)}`);

/** A file that has `[tool.wreck]` already cannot open it again, so without `ownTable` the keys go in each venv. */
export function renderTables({ settings, venvs, tables = new Map() }: InitConfig, ownTable: boolean): string {
  const venvTables = venvs.map((venv) => [
    '[[tool.wreck.venvs]]',
    `venv_base_path = ${tomlValue(venv.name)}`,
    ...keyLines({ ...(!ownTable && settings), ...venv.settings }),
    'reqs = [',
    ...venv.targets.map((target) => `  ${tomlValue(target)},`),
    ']',
  ]);
  const head = ownTable ? [['[tool.wreck]', ...keyLines(settings)]] : [];
  const others = [...tables].map(([name, keys]) => [`[tool.wreck.targets.${tomlValue(name)}]`, ...keyLines(keys)]);
  return [...head, ...venvTables, ...others].map((lines) => `${lines.join('\n')}\n`).join('\n');
}
