// uv's own settings. Only those that say where packages come from are let through: others would change the output.
import { dirname, resolve } from 'node:path';
import { isUrl } from '../../requirements/locations.ts';
import { isRecord, tableAt } from '../../support/collections.ts';
import { requireEncodedPasswords } from '../index/secrets.ts';
import { type UvProject, uvConfigFiles } from './config-files.ts';

export type UvConfig = Record<string, unknown>;

const LOCATION_KEYS = ['index', 'index-url', 'extra-index-url', 'find-links'];
const PATH_KEYS = [...LOCATION_KEYS, 'cache-dir'];
const PROXY_KEYS = ['http-proxy', 'https-proxy'];
const KEYS = [
  ...PATH_KEYS,
  ...PROXY_KEYS,
  'no-proxy',
  'no-index',
  'index-strategy',
  'keyring-provider',
  'allow-insecure-host',
  'native-tls',
  'system-certs',
  'offline',
  'no-cache',
];

function entriesOf(path: string, table: Record<string, unknown>): [string, unknown][] {
  const absolute = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(absolute);
    if (isRecord(value)) return { ...value, url: absolute(value.url) };
    return typeof value === 'string' && !isUrl(value) ? resolve(dirname(path), value) : value;
  };
  const entries = Object.entries(table).filter(([key]) => KEYS.includes(key));
  for (const [key, value] of entries) requireEncodedPasswords(`uv's setting \`${key}\``, value, key);
  return entries.map(([key, value]) => [key, PATH_KEYS.includes(key) ? absolute(value) : value]);
}

/** Merged as uv does: the first value wins and lists add up, and the `pip` tables of all files come before the rest. */
export function readUvConfig(project: UvProject): UvConfig {
  const files = uvConfigFiles(project);
  const entries = [
    ...files.flatMap(({ path, table }) => entriesOf(path, tableAt(table, 'pip'))),
    ...files.flatMap(({ path, table }) => entriesOf(path, table)),
  ];
  const merged: UvConfig = {};
  for (const [key, value] of entries) {
    const earlier = merged[key];
    merged[key] = Array.isArray(earlier) ? earlier.concat(value) : (earlier ?? value);
  }
  return merged;
}
