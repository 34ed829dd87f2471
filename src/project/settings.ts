import { platformNamed } from '../model/platforms.ts';
import { isValidName, normalizeName } from '../standards/names.ts';
import { isRecord, sortBy, sortedUnique } from '../support/collections.ts';
import { withoutCredentials } from '../support/credentials.ts';
import type { Rule, Rules } from './read-keys.ts';

export const RESOLVERS = ['pip-compile', 'uv'] as const;
export type ResolverName = (typeof RESOLVERS)[number];

/** The keys of `[tool.wreck]`, which a venv's table may override. */
export interface Settings {
  create_pins_unlock: boolean;
  unlock_constraints: 'all' | 'used' | 'none';
  exclude: string[];
  lock_suffix: string;
  resolver: ResolverName;
  hashes: boolean;
  emit_index: boolean;
  exclude_newer?: string;
  universal: boolean;
  python_version?: string;
  python_platform?: string;
  resolution?: 'highest' | 'lowest' | 'lowest-direct';
  build_isolation: boolean;
  index_strategy?: 'best' | 'first';
  audit_ignore: string[];
  unlocks: boolean;
  /** Files, from the project's folder. Never an empty list. */
  overrides?: string[];
  /** Normalised names. Never an empty list. */
  exclude_newer_except?: string[];
  lock_path?: string;
  lock_style: 'reqs' | 'pip-compile' | 'uv';
  /** Index URLs as written, by normalised package name, in order of name. Never an empty table. */
  package_indexes?: Record<string, string>;
  /** As a lock names them, in order. Never an empty list. */
  platforms?: string[];
}

export const flag: Rule<boolean> = {
  expected: '`true` or `false`',
  read: (value) => (typeof value === 'boolean' ? value : undefined),
};

const oneOf = <T extends string>(...choices: T[]): Rule<T> => ({
  expected: `one of ${choices.map((choice) => `"${choice}"`).join(', ')}`,
  read: (value) => choices.find((choice) => choice === value),
});

const matching = (pattern: RegExp, expected: string): Rule<string> => ({
  expected,
  read: (value) => (typeof value === 'string' && pattern.test(value) ? value : undefined),
});

export const listOfTexts = (expected: string): Rule<string[]> => ({
  expected,
  read: (value) =>
    Array.isArray(value) && value.every((each) => typeof each === 'string' && each) ? value : undefined,
});

const packageNames: Rule<string[]> = {
  expected: 'a list of package names',
  read: (value) =>
    Array.isArray(value) && value.every((name) => typeof name === 'string' && isValidName(name))
      ? sortedUnique(value.map(normalizeName))
      : undefined,
};

const INDEX_URL = /^(?:(?:https?|file):\/\/\S+|\$\{\w+\}\S*)$/;

const indexesByPackage: Rule<Record<string, string>> = {
  expected: 'a table that names each package once, such as { torch = "https://example.org/cpu/simple" }',
  read(value) {
    if (!isRecord(value)) return undefined;
    const urls = new Map<string, string>();
    for (const [name, url] of Object.entries(value)) {
      const isValid = isValidName(name) && typeof url === 'string' && INDEX_URL.test(url);
      if (!isValid || urls.has(normalizeName(name))) return undefined;
      urls.set(normalizeName(name), url);
    }
    return Object.fromEntries(sortBy(urls, ([name]) => name));
  },
};

/** One of uv's short names, a machine's name, or a target triple of a system that markers can name. */
const PLATFORM =
  /^(?:linux|macos|windows|(?:linux|darwin|win32)-[a-z0-9_]+|[a-z0-9_]+-[a-z-]*(?:linux|darwin|windows)[a-z0-9_-]*)$/;

const platformList: Rule<string[]> = {
  expected: 'a list of platforms that uv knows, such as ["linux", "macos", "windows", "aarch64-unknown-linux-gnu"]',
  read: (value) =>
    Array.isArray(value) && value.every((word) => typeof word === 'string' && PLATFORM.test(word))
      ? sortedUnique(value.map(platformNamed))
      : undefined,
};

const HOUR_MS = 3_600_000;
const AGE_UNITS_MS: Record<string, number> = { hour: HOUR_MS, day: 24 * HOUR_MS, week: 7 * 24 * HOUR_MS };

/** The moment that `exclude_newer` means at the time `now`. A bare date includes that whole day, in UTC. */
export function cutoffOf(setting: string, now: number): Date | undefined {
  const [, count, unit] = /^(\d{1,5}) ?(hour|day|week)s?$/.exec(setting) ?? [];
  if (count && unit) return new Date(now - Number(count) * (AGE_UNITS_MS[unit] ?? 0));
  const [, day, time] = /^(\d{4}-\d\d-\d\d)(T\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d))?$/.exec(setting) ?? [];
  const midnight = new Date(`${day}T00:00:00Z`);
  // JavaScript would read 30 February as a day in March.
  if (!day || Number.isNaN(midnight.getTime()) || !midnight.toISOString().startsWith(day)) return undefined;
  const moment = time ? new Date(setting) : new Date(midnight.getTime() + 24 * HOUR_MS);
  return Number.isNaN(moment.getTime()) ? undefined : moment;
}

export const SETTING_RULES: Rules<Settings> = {
  create_pins_unlock: flag,
  unlock_constraints: oneOf('all', 'used', 'none'),
  exclude: packageNames,
  lock_suffix: matching(
    /^\.(?!(?:in|unlock|toml)$)[a-z0-9_-]+$/,
    'a suffix such as ".txt", other than ".in" and ".unlock"',
  ),
  resolver: oneOf(...RESOLVERS),
  hashes: flag,
  emit_index: flag,
  exclude_newer: {
    expected: 'a date such as "2025-06-30", a time with its zone, or an age such as "7 days"',
    read(value) {
      const text = value instanceof Date ? value.toISOString() : value;
      return typeof text === 'string' && cutoffOf(text, 0) ? text : undefined;
    },
  },
  universal: flag,
  python_version: matching(/^3\.\d+(?:\.\d+)?$/, 'a version in quotes, such as "3.10"'),
  python_platform: matching(
    /^[a-z0-9][a-z0-9_.-]*$/,
    'a platform that uv knows, such as "linux" or "aarch64-apple-darwin"',
  ),
  resolution: oneOf('highest', 'lowest', 'lowest-direct'),
  build_isolation: flag,
  index_strategy: oneOf('best', 'first'),
  audit_ignore: listOfTexts('a list of advisory IDs'),
  unlocks: flag,
  overrides: listOfTexts('a list of files, such as ["requirements/overrides.in"]'),
  exclude_newer_except: packageNames,
  lock_path: matching(
    /^(?:[^{}]|\{(?:dir|name|python|platform)\})+$/,
    'a path such as "locks/{python}/{name}.txt", with no fields but {dir}, {name}, {python} and {platform}',
  ),
  lock_style: oneOf('reqs', 'pip-compile', 'uv'),
  package_indexes: indexesByPackage,
  platforms: platformList,
};

export const UV_ONLY_KEYS = ['universal', 'python_platform', 'resolution', 'overrides'] as const;

/** The settings that change what a lock holds. A new one must have no default, or every stored digest would change. */
export const LOCK_SHAPING_KEYS = [
  'exclude',
  'hashes',
  'emit_index',
  'exclude_newer',
  'exclude_newer_except',
  'python_version',
  ...UV_ONLY_KEYS,
  'index_strategy',
  'package_indexes',
] as const;

/** A setting's value as text to compare or to digest. It holds no user name or password. */
export function settingText(settings: Settings, key: keyof Settings): string {
  if (key !== 'package_indexes') return String(settings[key]);
  return String(Object.entries(settings[key] ?? {}).map(([name, url]) => `${name}=${withoutCredentials(url)}`));
}

const DEFAULT_EXCLUDE = ['distribute', 'pip', 'setuptools'];

/** False once the key is written, even with the same names. */
export const hasDefaultExclude = ({ exclude }: Settings): boolean => exclude === DEFAULT_EXCLUDE;

export function withDefaults(given: Partial<Settings>): Settings {
  const settings: Settings = {
    create_pins_unlock: true,
    unlock_constraints: 'all',
    // With hashes, pip installs nothing that the lock leaves out.
    exclude: given.hashes ? [] : DEFAULT_EXCLUDE,
    lock_suffix: '.lock',
    resolver: 'pip-compile',
    hashes: false,
    emit_index: false,
    universal: false,
    build_isolation: true,
    audit_ignore: [],
    unlocks: true,
    lock_style: 'reqs',
    ...given,
  };
  // An empty list is how a venv switches off the list of `[tool.wreck]`.
  for (const key of ['overrides', 'exclude_newer_except', 'platforms'] as const)
    if (settings[key]?.length === 0) delete settings[key];
  if (Object.keys(settings.package_indexes ?? {}).length === 0) delete settings.package_indexes;
  return settings;
}

export const prefersLowest = ({ resolution }: Settings): boolean => resolution?.startsWith('lowest') ?? false;
