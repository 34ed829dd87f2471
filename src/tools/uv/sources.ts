// Works out where uv looks for packages, so that it uses the indexes and links that pip would.
import { copyFileSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Option } from '../../requirements/flatten.ts';
import { expandPlaceholders, isUrl, urlOf } from '../../requirements/locations.ts';
import { asList, isRecord, unique } from '../../support/collections.ts';
import { isFile, statOf } from '../../support/files.ts';
import { isEnabled, type PipIndexes, wordsOf } from '../index/pip-config.ts';
import { scratchFolder, withoutHashSign } from '../process/scratch.ts';
import type { ToolContext } from '../tool-context.ts';
import type { UvConfig } from './config.ts';

export interface UvSources {
  /** URLs travel in the environment, since anyone can read a process's arguments. */
  env: NodeJS.ProcessEnv;
  noIndex: boolean;
  offline: boolean;
  /** Indexes are written as in `UV_INDEX`, where one may have a name: `private=https://…`. */
  mainIndex?: string;
  extraIndexes: string[];
  /** uv takes the best version from all indexes, and then silently skips one that refuses access. */
  mergesIndexes: boolean;
  /** A package may come from another index though an extra one has its name. */
  mayPassOverExtras: boolean;
  /** Every `--find-links` location; a local one as a path. */
  links: string[];
}

const INDEX_VARIABLES = ['UV_DEFAULT_INDEX', 'UV_INDEX_URL', 'UV_INDEX', 'UV_EXTRA_INDEX_URL'];
const STRATEGIES = { first: 'first-index', best: 'unsafe-best-match' };

export const urlOfIndex = (index: string): string => index.replace(/^[\w.-]+=/, '');

const asPath = (link: string): string => (link.startsWith('file:///') ? fileURLToPath(link) : link);

/** A `--find-links` location as uv can take it. pip also takes a single wheel or archive, where uv wants a folder. */
function asFolder(link: string): string {
  const path = asPath(link);
  if (isUrl(path)) return link;
  if (!/\.(?:whl|zip|tgz|tar\.\w+)$/.test(path) || !isFile(path))
    return path.includes('#') ? withoutHashSign(path) : link;
  const folder = scratchFolder();
  try {
    symlinkSync(path, join(folder, basename(path)));
  } catch {
    copyFileSync(path, join(folder, basename(path)));
  }
  return folder;
}

/** The indexes that uv's own variables and settings name, in its order. */
function configuredIndexes(config: UvConfig, env: NodeJS.ProcessEnv): { main?: string; extras: string[] } {
  const tables = asList(config.index)
    .filter(isRecord)
    .filter(({ explicit, format }) => !explicit && format !== 'flat');
  const written = ({ name, url }: Record<string, unknown>): string => (name ? `${name}=${url}` : String(url));
  const [configured] = [
    ...tables.filter((table) => table.default).map(written),
    ...[config['index-url'] ?? []].flat().map(String),
  ];
  return {
    main: env.UV_DEFAULT_INDEX || env.UV_INDEX_URL || configured,
    extras: [
      ...wordsOf(env.UV_INDEX),
      ...wordsOf(env.UV_EXTRA_INDEX_URL),
      ...tables.filter((table) => !table.default).map(written),
      ...asList(config['extra-index-url']).map(String),
    ],
  };
}

/** Tells uv where to look: the requirements files first, then uv's own settings, then pip's. */
export function uvSources(tools: ToolContext, config: UvConfig): UvSources {
  const { options, pipIndexes: pip, childEnv: env, settings } = tools;
  const inFiles = (wanted: Option['name']): string[] =>
    options
      .filter(({ name }) => name === wanted)
      .map(({ source, value }) => (source ? urlOf(source) : expandPlaceholders(value, tools.env)));
  const isSetForUv = (variables: string[], keys: string[]): boolean =>
    variables.some((name) => env[name]) || keys.some((key) => config[key] !== undefined);

  const ofUv = configuredIndexes(config, env);
  const hasUvIndexes = isSetForUv(INDEX_VARIABLES, ['index', 'index-url', 'extra-index-url', 'no-index']);
  const [fileIndex] = inFiles('index-url');
  // As in pip, a file's `--index-url` replaces pip's extra indexes too.
  const pipIndexes: PipIndexes = hasUvIndexes || fileIndex ? {} : pip;
  const index = fileIndex ?? pipIndexes['index-url'];
  const extras = [...wordsOf(pipIndexes['extra-index-url']), ...inFiles('extra-index-url')];
  // pip passes over a `--find-links` folder that does not exist, where uv would stop.
  const addedLinks = [
    ...(isSetForUv(['UV_FIND_LINKS'], ['find-links']) ? [] : wordsOf(pip['find-links'])),
    ...inFiles('find-links'),
  ]
    .filter((link) => isUrl(asPath(link)) || statOf(asPath(link)))
    .map(asFolder);
  const uvLinks = (env.UV_FIND_LINKS ?? '').split(',').filter(Boolean).map(asFolder);
  const hasUvHosts = isSetForUv(['UV_INSECURE_HOST'], ['allow-insecure-host']);
  const hosts = [...(hasUvHosts ? [] : wordsOf(pip['trusted-host'])), ...inFiles('trusted-host')];
  const list = (name: string, values: string[], separator = ' '): NodeJS.ProcessEnv =>
    values.length > 0 ? { [name]: values.join(separator) } : {};

  // pip takes the best version from all its places; uv would stop at the first that has the name.
  const asInPip = !hasUvIndexes && extras.length + addedLinks.length > 0 ? STRATEGIES.best : undefined;
  const strategy = settings.index_strategy
    ? STRATEGIES[settings.index_strategy]
    : env.UV_INDEX_STRATEGY || (config['index-strategy'] as string | undefined) || asInPip;
  // uv asks its default index last, so a file's index must be listed as an extra one too, to come before uv's own.
  const leading =
    fileIndex && ofUv.extras.length > 0 && settings.index_strategy !== 'first' ? [...extras, fileIndex] : [];
  const noIndex = inFiles('no-index').length > 0 || (!hasUvIndexes && isEnabled(pip['no-index']));
  const mergesIndexes = strategy?.startsWith('unsafe-') ?? false;
  return {
    noIndex: noIndex || config['no-index'] === true,
    offline: env.UV_OFFLINE ? isEnabled(env.UV_OFFLINE) : config.offline === true,
    mainIndex: index ?? ofUv.main,
    extraIndexes: unique([...ofUv.extras, ...extras]),
    mergesIndexes,
    mayPassOverExtras: mergesIndexes || leading.length > 0,
    links: [...uvLinks, ...addedLinks, ...asList(config['find-links']).map(String)].map(asPath),
    env: {
      ...(index && { UV_DEFAULT_INDEX: index, UV_INDEX_URL: undefined }),
      ...list('UV_INDEX', [...leading, ...wordsOf(env.UV_INDEX)]),
      ...list('UV_EXTRA_INDEX_URL', [...wordsOf(env.UV_EXTRA_INDEX_URL), ...(leading.length > 0 ? [] : extras)]),
      ...list('UV_FIND_LINKS', [...uvLinks, ...addedLinks.map((link) => link.replaceAll(',', '%2C'))], ','),
      ...list('UV_INSECURE_HOST', [...wordsOf(env.UV_INSECURE_HOST), ...hosts]),
      UV_INDEX_STRATEGY: strategy,
      ...(pip.proxy && !env.HTTPS_PROXY && !env.https_proxy && { HTTPS_PROXY: pip.proxy, HTTP_PROXY: pip.proxy }),
      SSL_CERT_FILE: env.SSL_CERT_FILE || pip.cert || env.REQUESTS_CA_BUNDLE,
      SSL_CLIENT_CERT: env.SSL_CLIENT_CERT || pip['client-cert'],
    },
  };
}
