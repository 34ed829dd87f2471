// Where a project's commits and hashes came from, which the locks of pip-compile and uv do not record: the branches or
// tags that gave a commit, and the version that has a set of hashes. Unlike needs, these outlast a change of settings.
import { join } from 'node:path';
import { unique } from '../../support/collections.ts';
import { readCacheFile, sha256, writeCacheFile } from './cache-file.ts';
import { cacheFolder } from './cache-folder.ts';

const FOLDER = 'origins-v1';
const MAX_ITEMS = 5_000;

export interface OriginsCache {
  /** None for what has not been seen. Only a digest of `item` is stored, so it may hold a secret. */
  originsOf(item: string): string[];
  store(learned: [item: string, origin: string][]): void;
}

const keyOf = (text: string): string => sha256(text).slice(0, 32);

export function openOriginsCache(root: string, env: NodeJS.ProcessEnv): OriginsCache {
  const path = join(cacheFolder(env), FOLDER, keyOf(root));
  const read = (): Map<string, string[]> => new Map(readCacheFile<[string, string[]][]>(path));
  let known = read();
  const originsOf = (item: string): string[] => known.get(keyOf(item)) ?? [];
  return {
    originsOf,
    store(learned) {
      const added = learned.filter(([item, origin]) => !originsOf(item).includes(origin));
      if (added.length === 0) return;
      known = read();
      for (const [item, origin] of added) known.set(keyOf(item), unique([...originsOf(item), origin]));
      writeCacheFile(path, [...known].slice(-MAX_ITEMS));
    },
  };
}
