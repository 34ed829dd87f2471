// The settings of uv and pip-tools that would change the bare tool's pins. Following them would change a lock without
// `reqs check` knowing, so each gets a warning that names what to write instead.

import { basename, join } from 'node:path';
import { normalizeKey, pipToolsSettings } from '../../project/pip-tools-settings.ts';
import { readToml } from '../../project/pyproject.ts';
import type { Settings } from '../../project/settings.ts';
import { siteAt } from '../../project/toml-positions.ts';
import { normalizeName } from '../../standards/names.ts';
import { isRecord, tableAt, uniqueBy } from '../../support/collections.ts';
import { type Diagnostic, warning } from '../../support/diagnostics.ts';
import { isFile } from '../../support/files.ts';
import { relativePosix } from '../../support/paths.ts';
import type { ResolverContext } from '../resolver/resolver.ts';
import { uvConfigFiles } from '../uv/config-files.ts';

interface Counterpart {
  hint: string;
  /** The reqs setting that replaces it. Once the user has set that, no warning is given. */
  key?: keyof Settings;
  /** The option of an `.in` file that replaces it, to the same effect. */
  option?: string;
  /** The setting lists packages. No warning is given once `exclude` has them all. */
  namesExcluded?: boolean;
}

const ours = (key: keyof Settings, value = ''): Counterpart => ({
  key,
  hint: `set \`${key}${value}\` in \`[tool.wreck]\``,
});
const line = (text: string): Counterpart => ({ hint: `write \`${text}\` in an \`.in\` file` });
const option = (name: string, value = ''): Counterpart => ({ ...line(`--${name}${value}`), option: name });
const NONE: Counterpart = { hint: 'reqs has no such setting' };
const EXCLUDED: Counterpart = {
  namesExcluded: true,
  hint: 'list them under `exclude` in `[tool.wreck]`, which still locks what they need',
};
const ISOLATION = ours('build_isolation', ' = false');
const TARGET: Counterpart = {
  hint: 'give the target a table under `[tool.wreck.targets]`, with `extras`, `groups` or `build`',
};

const each = (keys: string, counterpart: Counterpart): Record<string, Counterpart> =>
  Object.fromEntries(keys.split(' ').map((key) => [key, counterpart]));

const UV_KEYS: Record<string, Counterpart> = {
  'exclude-newer': ours('exclude_newer'),
  'exclude-newer-package': ours('exclude_newer_except'),
  resolution: ours('resolution'),
  'python-version': ours('python_version'),
  python: ours('python_version'),
  'python-platform': ours('python_platform'),
  universal: ours('universal'),
  'generate-hashes': ours('hashes'),
  'override-dependencies': ours('overrides'),
  'constraint-dependencies': line('-c FILE'),
  'no-sources-package': { hint: "remove the package's entry from `[tool.uv.sources]`" },
  'no-binary': option('no-binary', ' NAME'),
  ...each('prerelease prerelease-package', option('pre')),
  ...each('only-binary no-build', option('only-binary', ' NAME')),
  ...each('no-emit-package unsafe-package', ours('exclude')),
  'exclude-dependencies': EXCLUDED,
  ...each('no-build-isolation no-build-isolation-package extra-build-dependencies', ISOLATION),
  ...each('extra all-extras group', TARGET),
  ...each('no-deps fork-strategy environments required-environments dependency-metadata torch-backend', NONE),
  ...each('build-constraint-dependencies config-settings config-settings-package extra-build-variables', NONE),
};

/** uv follows these, and pip-compile would go to its own indexes instead. */
const UV_SOURCE_KEYS: Record<string, Counterpart> = {
  sources: {
    hint: 'set `resolver = "uv"`, or use `package_indexes` for an index and an `.in` file for a path or a URL',
  },
  ...each('index index-url extra-index-url find-links no-index', {
    hint: 'set `resolver = "uv"`, or write the option in an `.in` file',
  }),
};

const PIP_TOOLS_KEYS: Record<string, Counterpart> = {
  pre: option('pre'),
  constraint: line('-c FILE'),
  'uploaded-prior-to': ours('exclude_newer'),
  'generate-hashes': ours('hashes'),
  'unsafe-package': ours('exclude'),
  'allow-unsafe': { key: 'exclude', hint: 'set `exclude = []` in `[tool.wreck]`' },
  upgrade: { hint: 'run `reqs fix -U`' },
  'pip-args': { hint: "write pip's options in an `.in` file" },
  ...each('no-build-isolation build-isolation', ISOLATION),
  ...each('upgrade-package upgrade-packages', { hint: 'run `reqs fix -P NAME`' }),
  ...each('extra extras all-extras build-deps-for all-build-deps only-build-deps', TARGET),
};

const UV_VARIABLES: Record<string, Counterpart> = {
  UV_EXCLUDE_NEWER: ours('exclude_newer'),
  UV_RESOLUTION: ours('resolution'),
  UV_PRERELEASE: option('pre'),
  UV_CONSTRAINT: line('-c FILE'),
  UV_OVERRIDE: ours('overrides'),
  UV_EXCLUDE: EXCLUDED,
  ...each('UV_TORCH_BACKEND UV_FORK_STRATEGY UV_NO_SOURCES_PACKAGE', NONE),
  UV_NO_SOURCES: { hint: 'set `no-sources = true` in `[tool.uv]`' },
};

const PIP_VARIABLES: Record<string, Counterpart> = {
  PIP_PRE: option('pre'),
  PIP_ALL_RELEASES: option('all-releases', ' NAME'),
  PIP_ONLY_FINAL: option('only-final', ' NAME'),
  PIP_PREFER_BINARY: option('prefer-binary'),
  PIP_UPLOADED_PRIOR_TO: ours('exclude_newer'),
  PIP_PYTHON_VERSION: ours('python_version'),
  PIP_PLATFORM: ours('python_platform'),
  ...each('PIP_IGNORE_REQUIRES_PYTHON PIP_IMPLEMENTATION PIP_ABI', NONE),
};

/** Where each tool's keys may stand, strongest first. `uv.toml` has them at its top. */
const TABLES = {
  uv: [['tool', 'uv', 'pip'], ['tool', 'uv'], ['pip'], []],
  'pip-tools': [
    ['tool', 'pip-tools', 'compile'],
    ['tool', 'pip-tools'],
  ],
};

const DEFAULT_VALUES: unknown[] = [
  undefined,
  false,
  '',
  'highest',
  'if-necessary-or-explicit',
  'if-necessary',
  'requires-python',
];
const changesNothing = (value: unknown): boolean =>
  DEFAULT_VALUES.includes(value) || ((isRecord(value) || Array.isArray(value)) && Object.keys(value).length === 0);

export function ignoredSettings({ root, pyproject, settings, options, env }: ResolverContext): Diagnostic[] {
  const isReplaced = ({ key, option, namesExcluded }: Counterpart, value?: unknown): boolean => {
    if (namesExcluded)
      return Array.isArray(value) && value.every((name) => settings.exclude.includes(normalizeName(String(name))));
    if (key === 'exclude')
      return tableAt(pyproject, 'tool', 'wreck').exclude !== undefined || settings.exclude.length === 0;
    if (key === 'build_isolation') return !settings.build_isolation;
    return key ? Boolean(settings[key]) : options.some(({ name }) => name === option);
  };

  function inTable(
    path: string,
    owner: keyof typeof TABLES,
    table: Record<string, unknown>,
    known: Record<string, Counterpart>,
  ) {
    return Object.entries(known)
      .filter(([key, counterpart]) => !changesNothing(table[key]) && !isReplaced(counterpart, table[key]))
      .map(([key, { hint }]) => {
        const file = readToml(path, relativePosix(root, path).startsWith('../') ? path : basename(path));
        const paths = TABLES[owner].flatMap((keys) =>
          Object.keys(tableAt(file.data, ...keys))
            .filter((written) => normalizeKey(written) === key)
            .map((written) => [...keys, written]),
        );
        // The line itself is left out, as it may hold a token.
        const site = { ...siteAt(file, paths[0] ?? []), text: undefined };
        return warning('ignored-setting', `the ${owner} setting \`${key}\` has no effect on locks`, {
          sites: [site],
          hints: [hint],
        });
      });
  }

  const isUv = settings.resolver === 'uv';
  const own = { path: join(root, 'pyproject.toml'), table: tableAt(pyproject, 'tool', 'uv') };
  // uv takes some keys, such as `override-dependencies`, from the project's own table even where another file has its settings.
  const uvFiles = [own, ...(isUv ? uvConfigFiles({ root, pyproject, env }) : [])].filter(({ path }) => isFile(path));
  const uvKeys = isUv ? UV_KEYS : { ...UV_KEYS, ...UV_SOURCE_KEYS };
  const { path, table } = pipToolsSettings(root, pyproject);
  const pipTools = {
    ...table,
    'build-isolation': table['build-isolation'] === false,
  };
  const variables = Object.entries(isUv ? UV_VARIABLES : PIP_VARIABLES).flatMap(([name, counterpart]) => {
    if (changesNothing(env[name]) || /^(?:0|no|false|off)$/i.test(env[name] ?? '') || isReplaced(counterpart))
      return [];
    return warning('ignored-setting', `the variable \`${name}\` has no effect on locks`, { hints: [counterpart.hint] });
  });
  const all = [
    ...uvFiles.flatMap((file) => inTable(file.path, 'uv', { ...file.table, ...tableAt(file.table, 'pip') }, uvKeys)),
    ...inTable(path, 'pip-tools', pipTools, PIP_TOOLS_KEYS),
    ...variables,
  ];
  return uniqueBy(all, ({ message }) => message);
}
