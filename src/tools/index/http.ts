// The few requests that no resolver can make for us, made as pip would: with its credentials, certificates and proxy.
import { readdirSync, readFileSync } from 'node:fs';
import type http from 'node:http';
import type https from 'node:https';
import { join } from 'node:path';
import { getProxyForUrl } from 'proxy-from-env';
import type { Option } from '../../requirements/flatten.ts';
import { decodePercents, expandPlaceholders } from '../../requirements/locations.ts';
import { isFile, isFolder } from '../../support/files.ts';
import { netrcLogin } from './netrc.ts';
import { type PipIndexes, wordsOf } from './pip-config.ts';

/** A `ToolContext` has all of it. */
interface HttpAccess {
  pipIndexes: PipIndexes;
  /** The options of the venv's files. */
  options: Option[];
  /** Further URLs whose credentials may serve for their host. */
  indexes?: string[];
  env: NodeJS.ProcessEnv;
  timeoutSeconds: number;
}

const MAX_REDIRECTS = 10;

const loginOf = ({ username, password }: URL): string => decodePercents(`${username}:${password}`);
const basic = (login: string): string => `Basic ${Buffer.from(login).toString('base64')}`;

function valuesOf(
  { pipIndexes, options, env }: HttpAccess,
  key: 'index-url' | 'extra-index-url' | 'trusted-host',
): string[] {
  const written = options.filter(({ name }) => name === key).map(({ value }) => expandPlaceholders(value, env));
  return [...written, ...wordsOf(pipIndexes[key])];
}

/** In pip's order: the URL's own password, that of an index on the same server, `.netrc`, and a user name alone. */
function loginFor(url: URL, access: HttpAccess): string | undefined {
  const own = access.options.flatMap(({ ownIndex }) =>
    ownIndex?.url ? expandPlaceholders(ownIndex.url, access.env) : [],
  );
  const index = [
    ...valuesOf(access, 'index-url'),
    ...valuesOf(access, 'extra-index-url'),
    ...(access.indexes ?? []),
    ...own,
  ]
    .flatMap((each) => (URL.canParse(each) ? new URL(each) : []))
    .find(({ origin, username }) => username && origin === url.origin);
  const withPassword = [url, index].find((each) => each?.password);
  const withUser = [url, index].find((each) => each?.username);
  return withPassword
    ? loginOf(withPassword)
    : (netrcLogin(url.hostname, access.env) ?? (withUser && loginOf(withUser)));
}

function tlsOptions(url: URL, access: HttpAccess): https.RequestOptions {
  const { pipIndexes: pip, env } = access;
  const bundle = pip.cert || env.REQUESTS_CA_BUNDLE || env.CURL_CA_BUNDLE || env.SSL_CERT_FILE;
  const filesOf = (path: string): string[] =>
    isFolder(path)
      ? readdirSync(path)
          .map((name) => join(path, name))
          .filter(isFile)
      : [path];
  const identity = pip['client-cert'] ? readFileSync(pip['client-cert']) : undefined;
  return {
    ca: bundle ? filesOf(bundle).map((path) => readFileSync(path)) : undefined,
    cert: identity,
    key: identity,
    rejectUnauthorized: !valuesOf(access, 'trusted-host').some((host) => host === url.host || host === url.hostname),
  };
}

async function send(url: URL, access: HttpAccess): Promise<http.IncomingMessage> {
  const login = loginFor(url, access);
  const headers: http.OutgoingHttpHeaders = login ? { authorization: basic(login) } : {};
  const written = access.pipIndexes.proxy ?? getProxyForUrl(url.href);
  const proxy = written ? new URL(written.includes('://') ? written : `http://${written}`) : undefined;
  let [server, options]: [URL, https.RequestOptions] = [url, { agent: false }];
  if (url.protocol === 'https:')
    options = {
      agent: proxy ? new (await import('https-proxy-agent')).HttpsProxyAgent(proxy) : false,
      ...tlsOptions(url, access),
    };
  else if (proxy) {
    // A plain request goes to the proxy itself, with the whole URL as its path.
    [server, options] = [new URL(proxy.origin), { agent: false, path: url.origin + url.pathname + url.search }];
    Object.assign(headers, { host: url.host }, proxy.username && { 'proxy-authorization': basic(loginOf(proxy)) });
  }
  const { get } = await (server.protocol === 'https:' ? import('node:https') : import('node:http'));
  return new Promise((resolve, reject) => {
    let response: http.IncomingMessage | undefined;
    const timeout = access.timeoutSeconds * 1000;
    const request = get(server, { ...options, headers, timeout });
    const giveUp = (): unknown => (response ?? request).destroy(new Error('timed out'));
    // The request's own timeout does not cover a proxy that never answers.
    const timer = setTimeout(giveUp, timeout);
    request.on('timeout', giveUp).on('error', (cause) => {
      clearTimeout(timer);
      reject(cause);
    });
    request.on('response', (answer) => {
      clearTimeout(timer);
      response = answer;
      resolve(answer);
    });
  });
}

/** Gives the body to `take`, for as long as that returns true, and the status to the caller. */
export async function download(
  location: string,
  access: HttpAccess,
  take: (chunk: Buffer) => boolean,
): Promise<number> {
  let url = new URL(location);
  for (let redirects = 0; ; redirects++) {
    const response = await send(url, access);
    const { statusCode: status = 0, headers } = response;
    if (status === 200) for await (const chunk of response) if (!take(chunk)) break;
    response.destroy();
    if (status < 300 || status >= 400 || !headers.location || redirects === MAX_REDIRECTS) return status;
    const next = new URL(headers.location, url);
    if (next.origin === url.origin && !next.username) [next.username, next.password] = [url.username, url.password];
    url = next;
  }
}

/** Stops reading once the body is longer than `maxBytes`, so such a body is incomplete. */
export async function downloadUpTo(
  maxBytes: number,
  location: string,
  access: HttpAccess,
): Promise<{ status: number; body: Buffer }> {
  const chunks: Buffer[] = [];
  let size = 0;
  const status = await download(location, access, (chunk) => {
    chunks.push(chunk);
    size += chunk.length;
    return size <= maxBytes;
  });
  return { status, body: Buffer.concat(chunks) };
}
