// The files of releases, from uv's pylock output.
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { parse } from 'smol-toml';
import { demandOf, type Pin } from '../../model/pin.ts';
import type { Demand } from '../../requirements/flatten.ts';
import { versionKey } from '../../standards/versions.ts';
import { sortedUnique } from '../../support/collections.ts';
import { withStrongHashes } from '../index/strong-hashes.ts';
import { outOfScratch } from '../process/scratch.ts';
import { failToRead } from '../resolver/failure-wordings.ts';
import type { Artifact } from '../resolver/resolver.ts';
import type { UvRunner } from './runner.ts';
import { urlOfIndex } from './sources.ts';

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

export async function uvArtifacts(runner: UvRunner, demands: Demand[]): Promise<Artifact[]> {
  const { ok, stdout, stderr, folder } = await runner.compile(['--no-deps', '--format=pylock.toml'], { demands });
  if (!ok) failToRead('uv', await runner.failure(stderr));
  const urlOf = ({ url, path = '' }: PylockFile): string =>
    url && !url.startsWith('file:')
      ? url
      : pathToFileURL(outOfScratch(url ? fileURLToPath(url) : resolve(folder, path))).href;
  const artifacts = ((parse(stdout).packages ?? []) as unknown as PylockPackage[]).map(
    ({ name, version, vcs, archive, sdist, wheels }) => ({
      name,
      version,
      commit: vcs?.['commit-id'],
      downloads: [archive ?? [], sdist ?? [], wheels ?? []]
        .flat()
        .map((file) => ({ url: urlOf(file), hashes: file.hashes ?? {} })),
    }),
  );
  const { mainIndex = '', extraIndexes } = runner.sources;
  return withStrongHashes(artifacts, runner.tools, [mainIndex, ...extraIndexes].map(urlOfIndex));
}

/**
 * Adds the hashes that `--generate-hashes` leaves out. It passes on an index's MD5 in place of one that pip accepts,
 * and of the files that come with no hash, as under `--find-links`, it hashes only one.
 */
export async function withAllHashes(runner: UvRunner, pins: Pin[]): Promise<Pin[]> {
  const mayLackPlatforms = (hashes: string[]): boolean =>
    runner.tools.settings.universal && (hashes.length === 1 || runner.sources.links.length > 0);
  const lacking = pins.filter(({ version, hashes }) => version && (hashes.length === 0 || mayLackPlatforms(hashes)));
  if (lacking.length === 0) return pins;
  const artifacts = await uvArtifacts(
    runner,
    lacking.map((pin) => demandOf(pin, 'requirement')),
  );
  return pins.map((pin) => {
    const found = artifacts
      .filter(({ name, version = '' }) => name === pin.name && versionKey(version) === versionKey(pin.version ?? ''))
      .flatMap(({ downloads }) =>
        downloads.flatMap(({ hashes }) => Object.entries(hashes).map((each) => each.join(':'))),
      );
    return { ...pin, hashes: sortedUnique([...pin.hashes, ...found]) };
  });
}
