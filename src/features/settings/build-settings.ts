// The TOML file that carries settings past `python -m build` to a back end.
import { appendFileSync, lstatSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stringify } from 'smol-toml';
import { readToml } from '../../project/pyproject.ts';
import { parseVersion } from '../../standards/versions.ts';
import { isRecord, tableAt } from '../../support/collections.ts';
import { fail, orUndefined } from '../../support/diagnostics.ts';
import { isFile, readBytes, realPath, writeFailure } from '../../support/files.ts';

export type BuildSettings = Record<string, string>;

const EXAMPLE = `write it like '{"set-lock": "1", "kind": "current"}'`;

function textOf(key: string, value: unknown): string {
  const text = Number.isSafeInteger(value) || typeof value === 'boolean' ? String(value) : value;
  if (typeof text !== 'string' || /\p{Cs}/u.test(key + text)) {
    fail('invalid-setting', `the value of \`${key}\` is not text`, { hints: ['put it in double quotes'] });
  }
  if (key === 'set-lock' && text !== '0' && text !== '1') {
    fail('invalid-setting', `\`set-lock\` is \`${text}\``, { hints: ['use "1" for locks or "0" for unlocks'] });
  }
  return text;
}

export function parseBuildSettings(json: string): BuildSettings {
  let parsed: unknown;
  try {
    parsed = JSON.parse(json);
  } catch (cause) {
    fail('invalid-setting', `the settings are not JSON: ${(cause as Error).message}`, { hints: [EXAMPLE] });
  }
  if (!isRecord(parsed)) fail('invalid-setting', 'the settings are not a JSON object', { hints: [EXAMPLE] });
  const settings = Object.fromEntries(Object.entries(parsed).map(([key, value]) => [key, textOf(key, value)]));
  const { kind = 'current' } = settings;
  if (kind !== 'current' && kind !== 'tag' && (!parseVersion(kind) || kind !== kind.trim())) {
    fail('invalid-setting', `\`kind\` is \`${kind}\``, {
      hints: ['use "current", "tag" or a version such as "1.2.0"'],
    });
  }
  return settings;
}

/** The `[project]` table is there only so that the file is a valid `pyproject.toml`. */
export const renderBuildSettings = (settings: BuildSettings): string =>
  stringify({ project: { name: 'config-settings', version: '0' }, tool: { 'config-settings': settings } });

/** Whether the file holds settings and nothing else, whichever tool wrote it. An empty one, as from `mktemp`, counts. */
function holdsOnlySettings(path: string): boolean {
  const hasOnly = (table: object, ...keys: string[]): boolean => Object.keys(table).every((key) => keys.includes(key));
  if (readBytes(path)?.toString().trim() === '') return true;
  const { data } = readToml(realPath(path), path);
  return (
    hasOnly(data, 'project', 'tool') &&
    hasOnly(tableAt(data, 'project'), 'name', 'version') &&
    Object.keys(tableAt(data, 'tool')).join() === 'config-settings'
  );
}

export function refuseForeignFile(path: string, label: string): void {
  if (!isFile(path) || orUndefined(() => holdsOnlySettings(path))) return;
  fail('foreign-file', `\`${label}\` is not a file of build settings, so it is not overwritten`, {
    sites: [{ file: label }],
    hints: ['choose another file with `--output`', '`--force` overwrites it'],
  });
}

export function defaultSettingsPath(): string {
  const path = join(tmpdir(), 'setuptools-build.toml');
  const owner = lstatSync(path, { throwIfNoEntry: false })?.uid;
  // Anyone can put a link in the temporary folder, and writing would follow it.
  if (owner !== undefined && process.getuid && owner !== process.getuid()) {
    fail('write-failed', `\`${path}\` belongs to another user`, { hints: ['choose another file with `--output`'] });
  }
  return path;
}

/** Under GitHub Actions, gives the path to later steps. */
export function announceToActions(path: string, env: NodeJS.ProcessEnv): void {
  const channels = [
    [env.GITHUB_ENV, 'DS_CONFIG_SETTINGS'],
    [env.GITHUB_OUTPUT, 'ds_config_settings'],
  ];
  for (const [file, name] of channels) {
    try {
      if (file) appendFileSync(file, `${name}=${path}\n`);
    } catch (cause) {
      throw writeFailure(file ?? '', cause);
    }
  }
}

/** `set-lock` and `snip-co` from the file that `DS_CONFIG_SETTINGS` names. */
export function readSwitchSettings(env: NodeJS.ProcessEnv): { side?: 'lock' | 'unlock'; snippet?: string } {
  const path = env.DS_CONFIG_SETTINGS;
  if (!path || !isFile(path)) {
    fail(
      'invalid-setting',
      path ? `\`DS_CONFIG_SETTINGS\` names \`${path}\`, which does not exist` : '`DS_CONFIG_SETTINGS` is not set',
      {
        hints: ['set it to the path that `reqs settings` prints'],
      },
    );
  }
  const table = tableAt(readToml(path, path).data, 'tool', 'config-settings');
  const read = (key: string): string | undefined => (table[key] === undefined ? undefined : textOf(key, table[key]));
  const setLock = read('set-lock');
  return {
    side: setLock === undefined ? undefined : setLock === '1' ? 'lock' : 'unlock',
    snippet: read('snip-co') || undefined,
  };
}
