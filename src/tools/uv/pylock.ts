// Reads the files of releases from uv's pylock output.
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { parse } from 'smol-toml';
import { outOfScratch } from '../process/scratch.ts';
import type { Artifact } from '../resolver/resolver.ts';
import type { UvResult } from './call.ts';

export const PYLOCK = '--format=pylock.toml';

interface PylockFile {
  url?: string;
  path?: string;
  hashes?: Record<string, string>;
}

interface PylockPackage {
  name: string;
  version?: string;
  vcs?: { 'commit-id': string };
  archive?: PylockFile;
  sdist?: PylockFile;
  wheels?: PylockFile[];
}

export function readPylock({ stdout, folder }: UvResult): Artifact[] {
  const urlOf = ({ url, path = '' }: PylockFile): string =>
    url && !url.startsWith('file:')
      ? url
      : pathToFileURL(outOfScratch(url ? fileURLToPath(url) : resolve(folder, path))).href;
  return ((parse(stdout).packages ?? []) as unknown as PylockPackage[]).map(
    ({ name, version, vcs, archive, sdist, wheels }) => ({
      name,
      version,
      commit: vcs?.['commit-id'],
      downloads: [archive ?? [], sdist ?? [], wheels ?? []]
        .flat()
        .map((file) => ({ url: urlOf(file), hashes: file.hashes ?? {} })),
    }),
  );
}
