// pip accepts only SHA-2 hashes, and some indexes give MD5 or none. Such a file is read and hashed here.
import { createReadStream } from 'node:fs';
import { fileURLToPath } from 'node:url';
import pLimit from 'p-limit';
import type { Artifact, Download } from '../resolver/resolver.ts';
import type { ToolContext } from '../tool-context.ts';
import { download } from './http.ts';
import { failOnRequest } from './index-errors.ts';

const inTurn = pLimit(6);

async function sha256Of({ url, hashes }: Download, tools: ToolContext, indexes: string[]): Promise<string> {
  const { timeoutSeconds, secrets } = tools;
  const { createHash } = await import('node:crypto');
  const [sha256, md5] = [createHash('sha256'), createHash('md5')];
  const take = (chunk: Buffer): boolean => Boolean(sha256.update(chunk) && md5.update(chunk));
  const giveUp = (reason: string, status?: number): never =>
    failOnRequest({ url: secrets.scrub(url), reason: secrets.scrub(reason), status }, timeoutSeconds);
  if (url.startsWith('file:')) {
    for await (const chunk of createReadStream(fileURLToPath(url))) take(chunk);
  } else {
    const status = await download(url, { ...tools, indexes }, take).catch((cause: Error) => giveUp(cause.message));
    if (status !== 200) giveUp('', status);
  }
  if (hashes.md5 && hashes.md5.toLowerCase() !== md5.digest('hex'))
    giveUp('the file does not have the hash that the index gives');
  return sha256.digest('hex');
}

/** The same artifacts, each file with hashes that pip accepts. `indexes` may hold the credentials of their servers. */
export function withStrongHashes(
  artifacts: Artifact[],
  tools: ToolContext,
  indexes: string[] = [],
): Promise<Artifact[]> {
  async function strong(file: Download): Promise<Download> {
    const given = Object.entries(file.hashes).filter(([algorithm]) => /^sha(?:256|384|512)$/.test(algorithm));
    if (given.length > 0) return { ...file, hashes: Object.fromEntries(given) };
    return { ...file, hashes: { sha256: await inTurn(() => sha256Of(file, tools, indexes)) } };
  }
  return Promise.all(
    artifacts.map(async (artifact) => ({ ...artifact, downloads: await Promise.all(artifact.downloads.map(strong)) })),
  );
}
