// A file of the user's cache. It is replaced whole and has a checksum, so a damaged file counts as empty, and of two
// runs that write at once, one only loses what it added.
import { createHash } from 'node:crypto';
import { readFileSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { memoize } from '../../support/collections.ts';
import { namesIn, statOf, writeAll } from '../../support/files.ts';

const MAX_FILES = 64;

export const sha256 = (text: string): string => createHash('sha256').update(text).digest('hex');

export function readCacheFile<Content>(path: string): Content | undefined {
  try {
    const [checksum, body = ''] = readFileSync(path, 'utf8').split('\n');
    return checksum === sha256(basename(path) + body) ? JSON.parse(body) : undefined;
  } catch {
    return undefined;
  }
}

/** Also removes the oldest files of its folder. */
export function writeCacheFile(path: string, content: unknown): void {
  const body = JSON.stringify(content);
  try {
    writeAll([{ path, label: path, content: `${sha256(basename(path) + body)}\n${body}` }]);
    const files = namesIn(dirname(path)).map((name) => join(dirname(path), name));
    const ageOf = memoize((file: string) => -(statOf(file)?.mtimeMs ?? 0));
    for (const old of files.sort((a, b) => ageOf(a) - ageOf(b)).slice(MAX_FILES)) rmSync(old, { force: true });
  } catch {
    // A cache that cannot be written only costs time.
  }
}
