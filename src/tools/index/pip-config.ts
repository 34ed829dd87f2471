// Where pip would look for packages. Read here so that uv, and a pip-compile outside the venv, look in the same places.
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { pipToolsSettings } from '../../project/pip-tools-settings.ts';
import { isUrl } from '../../requirements/locations.ts';
import { decodeStrictly, splitLines } from '../../support/encoding.ts';
import { isFile, readBytes } from '../../support/files.ts';
import { pipConfigFiles } from './pip-config-files.ts';
import { requireEncodedPasswords } from './secrets.ts';

const LOCATION_KEYS = ['index-url', 'extra-index-url', 'find-links'] as const;
const LIST_KEYS = ['extra-index-url', 'find-links', 'trusted-host'] as const;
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

/** pip reads its files in the locale's encoding, which on Windows is seldom UTF-8. */
function readIni(path: string): Record<string, Record<string, string>> {
  const bytes = readBytes(path) ?? Buffer.alloc(0);
  return parseSections(decodeStrictly(bytes, 'utf-8') ?? bytes.toString('latin1'));
}

/**
 * pip's files, then `PIP_*`, each overriding the one before. pip-compile turns the project's `[tool.pip-tools]` into
 * flags, so there a list adds to pip's own, and `no-index = false` takes nothing back.
 */
export function readPipIndexes(
  venvFolder: string,
  root: string,
  pyproject: unknown,
  env: NodeJS.ProcessEnv,
): PipIndexes {
  const files = pipConfigFiles(venvFolder, env).filter(isFile).map(readIni);
  const section = (name: string): Record<string, string> => Object.assign({}, ...files.map((file) => file[name]));
  const [general, install] = [section('global'), section('install')];
  const checked = (key: Key, setting: string, value: unknown): unknown => {
    requireEncodedPasswords(setting, value, key);
    return value;
  };
  const own = sourcesIn(
    (key) =>
      checked(key, `\`${pipVariable(key)}\``, env[pipVariable(key)]) ||
      checked(key, `pip's setting \`${key}\``, install[key] || general[key]),
    process.cwd(),
  );
  const { table } = pipToolsSettings(root, pyproject);
  const flags = sourcesIn((key) => checked(key, `pip-tools' setting \`${key}\``, table[key] || undefined), root);
  const lists = LIST_KEYS.filter((key) => own[key] && flags[key]).map((key) => [key, `${own[key]} ${flags[key]}`]);
  return { ...own, ...flags, ...Object.fromEntries(lists) };
}
