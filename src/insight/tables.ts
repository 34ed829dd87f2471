export interface Layout {
  lockSuffix: string;
  venvs: { name: string; targets: string[] }[];
}

/** JSON's escapes are also TOML's. */
const tomlString = (text: string): string => JSON.stringify(text).replaceAll('\u007f', '\\u007f');

/** A file that has `[tool.wreck]` already cannot open it again, so without `ownTable` the keys go in each venv. */
export function renderTables({ lockSuffix, venvs }: Layout, ownTable: boolean): string {
  const keys = lockSuffix === '.lock' ? [] : [`lock_suffix = ${tomlString(lockSuffix)}`];
  const tables = venvs.map(({ name, targets }) => [
    '[[tool.wreck.venvs]]',
    `venv_base_path = ${tomlString(name)}`,
    ...(ownTable ? [] : keys),
    'reqs = [',
    ...targets.map((target) => `  ${tomlString(target)},`),
    ']',
  ]);
  const head = ownTable ? [['[tool.wreck]', 'create_pins_unlock = false', ...keys]] : [];
  return [...head, ...tables].map((lines) => `${lines.join('\n')}\n`).join('\n');
}
