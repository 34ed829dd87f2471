// uv's own settings. Only those that say where packages come from are let through: others would change the output.
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { readToml } from '../../project/pyproject.ts';
import { isUrl } from '../../requirements/locations.ts';
import { isRecord, tableAt } from '../../support/collections.ts';
import { isFile } from '../../support/files.ts';
import { isEnabled } from '../sources/pip-config.ts';

export type UvConfig = Record<string, unknown>;

const PATH_KEYS = ['index', 'index-url', 'extra-index-url', 'find-links', 'cache-dir'];
const KEYS = [
  ...PATH_KEYS,
  'no-index',
  'index-strategy',
  'keyring-provider',
  'allow-insecure-host',
  'native-tls',
  'system-certs',
  'offline',
  'no-cache',
];

function settingsIn(path: string): UvConfig | undefined {
  if (!isFile(path)) return undefined;
  const { data } = readToml(path, path);
  const table = path.endsWith('pyproject.toml') ? tableAt(data, 'tool').uv : data;
  if (!isRecord(table)) return undefined;
  const absolute = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(absolute);
    if (isRecord(value)) return { ...value, url: absolute(value.url) };
    return typeof value === 'string' && !isUrl(value) ? resolve(dirname(path), value) : value;
  };
  const entries = Object.entries({ ...table, ...tableAt(table, 'pip') }).filter(([key]) => KEYS.includes(key));
  return Object.fromEntries(entries.map(([key, value]) => [key, PATH_KEYS.includes(key) ? absolute(value) : value]));
}

function nearestSettings(folder: string): UvConfig | undefined {
  const here = settingsIn(join(folder, 'uv.toml')) ?? settingsIn(join(folder, 'pyproject.toml'));
  return here ?? (dirname(folder) === folder ? undefined : nearestSettings(dirname(folder)));
}

/** The project's, the user's and the system's settings, merged as uv does: the first value wins and lists add up. */
export function readUvConfig(root: string, env: NodeJS.ProcessEnv): UvConfig {
  if (env.UV_CONFIG_FILE) return settingsIn(resolve(env.UV_CONFIG_FILE)) ?? {};
  if (isEnabled(env.UV_NO_CONFIG)) return {};
  const folders =
    process.platform === 'win32'
      ? [env.APPDATA ?? homedir(), env.ProgramData ?? 'C:\\ProgramData']
      : [env.XDG_CONFIG_HOME || join(homedir(), '.config'), ...(env.XDG_CONFIG_DIRS || '/etc/xdg').split(':'), '/etc'];
  const layers = [nearestSettings(root), ...folders.map((folder) => settingsIn(join(folder, 'uv', 'uv.toml')))];
  const merged: UvConfig = {};
  for (const [key, value] of layers.flatMap((layer) => Object.entries(layer ?? {}))) {
    const earlier = merged[key];
    merged[key] = Array.isArray(earlier) ? earlier.concat(value) : (earlier ?? value);
  }
  return merged;
}
