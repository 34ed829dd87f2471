import { readFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { getProxyForUrl } from 'proxy-from-env';
import type { Include } from '../../requirements/include-graph.ts';
import { expandPlaceholders, placeholdersIn } from '../../requirements/locations.ts';
import { fail } from '../../support/diagnostics.ts';
import { MAX_FILE_BYTES } from '../../support/limits.ts';
import type { RunOptions } from '../resolver.ts';
import { failOnRequest } from './index-errors.ts';
import { type PipIndexes, wordsOf } from './pip-config.ts';
import { collectSecrets } from './secrets.ts';

const MAX_REDIRECTS = 10;

async function get(
  url: URL,
  pip: PipIndexes,
  timeoutMs: number,
  redirectsLeft: number,
): Promise<{ status: number; body: Buffer }> {
  const isSecure = url.protocol === 'https:';
  const proxy = isSecure ? (pip.proxy ?? getProxyForUrl(url.href)) : '';
  const signal = AbortSignal.timeout(timeoutMs);
  const options: https.RequestOptions = {
    signal,
    agent: proxy ? new HttpsProxyAgent(proxy) : false,
    ca: isSecure && pip.cert ? readFileSync(pip.cert) : undefined,
    rejectUnauthorized: !wordsOf(pip['trusted-host']).some((host) => host === url.host || host === url.hostname),
  };
  try {
    const response = await new Promise<http.IncomingMessage>((resolve, reject) => {
      (isSecure ? https : http).get(url, options, resolve).on('error', reject);
    });
    const { statusCode: status = 0, headers } = response;
    if (status >= 300 && status < 400 && headers.location && redirectsLeft > 0) {
      response.destroy();
      return await get(new URL(headers.location, url), pip, timeoutMs, redirectsLeft - 1);
    }
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of response) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > MAX_FILE_BYTES) break;
    }
    return { status, body: Buffer.concat(chunks) };
  } catch (cause) {
    throw signal.aborted ? new Error('timed out') : cause;
  }
}

export async function downloadInclude(
  { path, label, entry }: Include,
  pip: PipIndexes,
  run: RunOptions,
): Promise<Buffer> {
  const { env, log, timeoutSeconds } = run;
  const sites = [entry.origin];
  log.step(`fetching ${label}`);
  const fetching = async () => get(new URL(expandPlaceholders(path, env)), pip, timeoutSeconds * 1000, MAX_REDIRECTS);
  const { status, body } = await fetching().catch((cause: Error) => {
    const reason = collectSecrets(env, placeholdersIn(label), pip).scrub(cause.message);
    return failOnRequest({ url: label, reason }, timeoutSeconds, sites);
  });
  if (status === 404 || status === 410) {
    fail('missing-input', `the included file \`${label}\` does not exist`, { sites, hints: ['correct the URL'] });
  }
  if (status !== 200) failOnRequest({ url: label, reason: '', status }, timeoutSeconds, sites);
  if (body.length > MAX_FILE_BYTES) fail('limit-exceeded', `\`${label}\` is larger than 10 MB`, { sites });
  return body;
}
