// Where pip would look for packages. Read here so that uv, and a pip-compile outside the venv, look in the same places.
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isUrl } from '../../requirements/locations.ts';
import { tableAt } from '../../support/collections.ts';
import { splitLines } from '../../support/encoding.ts';
import { isFile, readBytes } from '../../support/files.ts';

const LOCATION_KEYS = ['index-url', 'extra-index-url', 'find-links'] as const;
const FILE_KEYS = ['cert', 'client-cert'] as const;
const KEYS = [...LOCATION_KEYS, ...FILE_KEYS, 'no-index', 'trusted-host', 'proxy'] as const;
type Key = (typeof KEYS)[number];

/** Lists are separated by white space, and local folders are `file:` URLs. */
export type PipIndexes = Partial<Record<Key, string>>;

export const wordsOf = (value: string | undefined): string[] => value?.split(/\s+/).filter(Boolean) ?? [];

export const isEnabled = (value: string | undefined): boolean => /^(?:1|y|yes|t|true|on)$/i.test(value ?? '');

export const pipVariable = (key: string): string => `PIP_${key.toUpperCase().replaceAll('-', '_')}`;

/** Python's `configparser` format, whose indented continuation lines the INI libraries do not read. */
function parseSections(text: string): Record<string, Record<string, string>> {
  const sections: Record<string, Record<string, string>> = {};
  let section: Record<string, string> = {};
  let open: { key: string; indent: number } | undefined;
  for (const line of splitLines(text).filter((each) => !/^\s*(?:[#;]|$)/.test(each))) {
    const indent = line.search(/\S/);
    const header = /^\s*\[(.+)\]/.exec(line)?.[1];
    const [, key, value = ''] = /^\s*([^=:]+?)\s*[=:](.*)$/.exec(line) ?? [];
    if (open && indent > open.indent) section[open.key] += `\n${line.trim()}`;
    else if (header) {
      section = sections[header] ?? {};
      sections[header] = section;
      open = undefined;
    } else if (key) {
      open = { key: key.toLowerCase().replaceAll('_', '-').replace(/^--/, ''), indent };
      section[open.key] = value.trim();
    }
  }
  return sections;
}

/** pip's configuration files, weakest first. */
function configFiles(venvFolder: string, env: NodeJS.ProcessEnv): string[] {
  const chosen = env.PIP_CONFIG_FILE;
  if (chosen === '/dev/null' || chosen === 'nul') return [];
  const home = homedir();
  const xdgHome = env.XDG_CONFIG_HOME || join(home, '.config');
  const xdgDirs = (env.XDG_CONFIG_DIRS || '/etc/xdg').split(':').map((folder) => join(folder, 'pip'));
  const folders = {
    win32: {
      global: [join(env.ProgramData ?? 'C:\\ProgramData', 'pip')],
      user: [join(home, 'pip'), join(env.APPDATA ?? home, 'pip')],
    },
    darwin: {
      global: ['/Library/Application Support/pip'],
      user: [join(home, '.pip'), join(xdgHome, 'pip'), join(home, 'Library/Application Support/pip')],
    },
  }[process.platform as string] ?? { global: [...xdgDirs, '/etc'], user: [join(home, '.pip'), join(xdgHome, 'pip')] };
  const user = chosen && isFile(chosen) ? [] : folders.user;
  const name = process.platform === 'win32' ? 'pip.ini' : 'pip.conf';
  return [...[...folders.global, ...user, venvFolder].map((folder) => join(folder, name)), ...(chosen ? [chosen] : [])];
}

function sourcesIn(read: (key: Key) => unknown, folder: string): PipIndexes {
  const absolute = (path: string): string => resolve(folder, path.replace(/^~(?=$|[/\\])/, homedir()));
  const sources: PipIndexes = {};
  for (const key of KEYS) {
    const value = read(key);
    if (value === undefined || value === '') continue;
    const words = Array.isArray(value) ? value.map(String) : wordsOf(String(value));
    if (LOCATION_KEYS.some((each) => each === key)) {
      sources[key] = words.map((word) => (isUrl(word) ? word : pathToFileURL(absolute(word)).href)).join(' ');
    } else sources[key] = FILE_KEYS.some((each) => each === key) ? absolute(String(value)) : words.join(' ');
  }
  return sources;
}

/** pip's files, then `PIP_*`, then the project's `[tool.pip-tools]`: each overrides the one before. */
export function readPipIndexes(
  venvFolder: string,
  root: string,
  pyproject: unknown,
  env: NodeJS.ProcessEnv,
): PipIndexes {
  const files = configFiles(venvFolder, env)
    .filter(isFile)
    .map((path) => parseSections(readBytes(path)?.toString() ?? ''));
  const configured = Object.assign({}, ...['global', 'install'].flatMap((name) => files.map((file) => file[name])));
  const pipTools = {
    ...tableAt(pyproject, 'tool', 'pip-tools'),
    ...tableAt(pyproject, 'tool', 'pip-tools', 'compile'),
  };
  return {
    ...sourcesIn((key) => env[pipVariable(key)] || configured[key], process.cwd()),
    ...sourcesIn((key) => pipTools[key] ?? pipTools[key.replaceAll('-', '_')], root),
  };
}
