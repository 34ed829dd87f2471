import { fileURLToPath } from 'node:url';
import type { Option } from '../../requirements/flatten.ts';
import { expandPlaceholders, isRemote, urlOf } from '../../requirements/locations.ts';
import { statOf } from '../../support/files.ts';
import { isEnabled, type PipIndexes, wordsOf } from '../sources/pip-config.ts';
import type { UvConfig } from './config.ts';

export interface UvSources {
  /** URLs travel in the environment, since anyone can read a process's arguments. */
  env: NodeJS.ProcessEnv;
  noIndex: boolean;
  /** The remote indexes that uv is told to merge. It then passes over one that refuses access, in silence. */
  merged: string[];
}

const INDEX_VARIABLES = ['UV_DEFAULT_INDEX', 'UV_INDEX_URL', 'UV_INDEX', 'UV_EXTRA_INDEX_URL'];

/** pip passes over a `--find-links` folder that does not exist, where uv would stop. */
function isThere(link: string): boolean {
  return !link.startsWith('file:///') || statOf(fileURLToPath(link)) !== undefined;
}

/** Tells uv where to look: the requirements files first, then uv's own settings, then pip's. */
export function uvSources(options: Option[], pip: PipIndexes, config: UvConfig, env: NodeJS.ProcessEnv): UvSources {
  const inFiles = (wanted: Option['name']): string[] =>
    options
      .filter(({ name }) => name === wanted)
      .map(({ source, value }) => (source ? urlOf(source) : expandPlaceholders(value, env)));
  const hasOwn = (variables: string[], keys: string[]): boolean =>
    variables.some((name) => env[name]) || keys.some((key) => config[key] !== undefined);

  const ownIndex = hasOwn(INDEX_VARIABLES, ['index', 'index-url', 'extra-index-url', 'no-index']);
  const [fileIndex] = inFiles('index-url');
  // As in pip, a file's `--index-url` replaces the configured extra indexes too.
  const pipIndexes: PipIndexes = ownIndex || fileIndex ? {} : pip;
  const index = fileIndex ?? pipIndexes['index-url'];
  const extras = [...wordsOf(pipIndexes['extra-index-url']), ...inFiles('extra-index-url')];
  const links = [
    ...(hasOwn(['UV_FIND_LINKS'], ['find-links']) ? [] : wordsOf(pip['find-links'])),
    ...inFiles('find-links'),
  ].filter(isThere);
  const ownHosts = hasOwn(['UV_INSECURE_HOST'], ['allow-insecure-host']);
  const hosts = [...(ownHosts ? [] : wordsOf(pip['trusted-host'])), ...inFiles('trusted-host')];
  const added = (name: string, values: string[], separator: string): NodeJS.ProcessEnv =>
    values.length > 0 ? { [name]: [env[name], ...values].filter(Boolean).join(separator) } : {};

  // pip takes the best version from all its places; uv would stop at the first that has the name.
  const mergesIndexes =
    !ownIndex && extras.length + links.length > 0 && !hasOwn(['UV_INDEX_STRATEGY'], ['index-strategy']);
  const noIndex = inFiles('no-index').length > 0 || (!ownIndex && isEnabled(pip['no-index']));
  return {
    noIndex,
    merged: mergesIndexes && !noIndex ? [index ?? '', ...extras].filter(isRemote) : [],
    env: {
      ...(index && { UV_DEFAULT_INDEX: index, UV_INDEX_URL: undefined }),
      ...added('UV_EXTRA_INDEX_URL', extras, ' '),
      ...added(
        'UV_FIND_LINKS',
        links.map((link) => link.replaceAll(',', '%2C')),
        ',',
      ),
      ...added('UV_INSECURE_HOST', hosts, ' '),
      ...(mergesIndexes && { UV_INDEX_STRATEGY: 'unsafe-best-match' }),
      ...(pip.proxy && !env.HTTPS_PROXY && !env.https_proxy && { HTTPS_PROXY: pip.proxy, HTTP_PROXY: pip.proxy }),
      SSL_CERT_FILE: env.SSL_CERT_FILE || pip.cert || env.REQUESTS_CA_BUNDLE,
      SSL_CLIENT_CERT: env.SSL_CLIENT_CERT || pip['client-cert'],
    },
  };
}
