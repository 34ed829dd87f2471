// @ts-check
// An index on loopback that behaves like a distant public one: it is slow and gives hashes.
// Its files may be cached. Its pages are always stale, as they are for anyone who last resolved an hour ago.
import { onlyIndex, startIndex } from '../../test/support/index-server.js';
import { generatePackages } from './generate.js';

export const LATENCY_MS = 40;
export const PACKAGES = 150;

/**
 * Serves the generated packages and `more`. `lines` ask for all of the generated ones.
 * @param {Record<string, string[]>} more
 */
export async function startSlowIndex(more) {
  const { index, names, lines } = generatePackages(PACKAGES);
  const options = { latency: LATENCY_MS, fileMaxAge: 86_400, metadataFiles: true };
  const { url, host, state, close } = await startIndex({ ...index, ...more }, options);
  // pip caches plain HTTP only for a trusted host.
  const env = { ...onlyIndex(url), PIP_CONFIG_FILE: '/dev/null', PIP_TRUSTED_HOST: host, UV_DEFAULT_INDEX: url };
  return { names, lines, env, requests: /** @type {string[]} */ (state.requests), close };
}
