// Asks uv for the files of releases, and for their hashes.
import { demandOf, type Pin } from '../../model/pin.ts';
import type { Demand } from '../../requirements/flatten.ts';
import { versionKey } from '../../standards/versions.ts';
import { sortedUnique } from '../../support/collections.ts';
import { withStrongHashes } from '../index/strong-hashes.ts';
import { failToRead } from '../resolver/failure-wordings.ts';
import type { Artifact } from '../resolver/resolver.ts';
import { PYLOCK, readPylock } from './pylock.ts';
import type { UvRunner } from './runner.ts';
import { urlOfIndex } from './sources.ts';

export async function uvArtifacts(runner: UvRunner, demands: Demand[]): Promise<Artifact[]> {
  const result = await runner.compile(['--no-deps', PYLOCK], { demands });
  if (!result.ok) failToRead('uv', await runner.failure(result.stderr));
  const { mainIndex = '', extraIndexes } = runner.sources;
  return withStrongHashes(readPylock(result), runner.tools, [mainIndex, ...extraIndexes].map(urlOfIndex));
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
