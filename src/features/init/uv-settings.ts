// The settings of uv that apply to `uv pip compile`, and that `configuredOptions` does not give to be carried over.
import { join } from 'node:path';
import {
  type CommandOption,
  optionsOfTable,
  switchOf,
  valuesOf,
} from '../../lockfile/formats/compiled/compile-command.ts';
import { configuredOptions } from '../../lockfile/formats/compiled/compiled-file.ts';
import { isRecord, tableAt, uniqueBy } from '../../support/collections.ts';
import { type UvConfigFile, uvConfigFiles } from '../../tools/uv/config-files.ts';
import type { InitContext } from './context.ts';
import { INDEX_OPTIONS, settingsOfOptions } from './lock-settings.ts';
import type { LostOption } from './lost-options.ts';

/** reqs follows them, or they concern uv's other commands, or how it runs. */
const SHAPE_NO_LOCK = new Set([
  ...INDEX_OPTIONS,
  ...`add-bounds audit build-backend cache-dir cache-keys check-url compile-bytecode concurrent-builds
  concurrent-downloads concurrent-installs conflicts default-groups dependency-groups http-proxy https-proxy link-mode
  managed native-tls no-cache no-proxy no-sources offline package pip preview preview-features publish-url
  pypy-install-mirror python-downloads python-downloads-json-url python-install-mirror python-preference reinstall
  reinstall-package required-version sources system-certs trusted-publishing upgrade upgrade-package
  workspace`.split(/\s+/),
]);

const isUnset = (value: unknown): boolean =>
  value === false || ((isRecord(value) || Array.isArray(value)) && Object.keys(value).length === 0);

function appliesTo(options: CommandOption[], isUniversal: boolean, key: string): boolean {
  if (key === 'dev-dependencies') return valuesOf(options, 'group').length > 0;
  return !key.endsWith('environments') || isUniversal;
}

/** `options` are those that the lock was compiled with. */
export function lostUvSettings(
  options: CommandOption[],
  isUniversal: boolean,
  { reader, pyproject, env }: InitContext,
): LostOption[] {
  const root = reader.base;
  // Some keys count from the project's own table even where another file has uv's settings.
  const own: UvConfigFile = {
    path: join(root, 'pyproject.toml'),
    table: { ...tableAt(pyproject, 'tool', 'uv'), pip: {} },
  };
  const files = switchOf(options, 'config') === false ? [] : uvConfigFiles({ root, pyproject, env });
  const carried = new Set(configuredOptions('uv', root, pyproject).map(({ name }) => name));
  const needsKey = (option: CommandOption): boolean => {
    const { settings, lost } = settingsOfOptions([option]);
    return Object.keys(settings).length + lost.length > 0;
  };
  const lost = [own, ...files].flatMap(({ path, table }) => {
    const general = Object.keys(table).filter((key) => !isUnset(table[key]) && appliesTo(options, isUniversal, key));
    const ofPip = optionsOfTable(tableAt(table, 'pip')).filter(needsKey);
    return [...general, ...ofPip.map(({ name }) => name)]
      .filter((name) => !SHAPE_NO_LOCK.has(name) && !carried.has(name))
      .map((name) => ({ name, file: reader.label(path) }));
  });
  return uniqueBy(lost, ({ name }) => name);
}
