// Fills in the needs of a lock that records none, from the user's cache or else from its `# via` notes.

import { declaredDigest, staticMetadataAt } from '../../lockfile/local-metadata.ts';
import { demandOf, type Needs, type Pin, pinKey, requirementsOf } from '../../model/pin.ts';
import { mayHold } from '../../model/scope.ts';
import { isLocal, isMovingRef } from '../../requirements/locations.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { warning } from '../../support/diagnostics.ts';
import { fingerprint } from '../../support/fingerprint.ts';
import type { NeedsCache } from '../../tools/cache/needs-cache.ts';
import { type KnownRelease, mergedNeeds, unchangedFolder } from './known-releases.ts';
import type { VenvProblem } from './problem.ts';

/** A folder's key changes with its metadata. A branch or a local file can change unseen, so it has none. */
function cacheKeyOf(pin: Pin, snapshot: Snapshot, problem: VenvProblem): string | undefined {
  const { name, source } = pin;
  if (!source) return pinKey(pin);
  if (!isLocal(source)) return isMovingRef(source) ? undefined : `${name}@${fingerprint(source.location)}`;
  const metadata = unchangedFolder(pin, snapshot, problem) && staticMetadataAt(source, snapshot.inputs);
  if (!metadata) return undefined;
  const needs = ['', ...metadata.extras].map((extra) => ({ extra, requirements: [] }));
  return `${name}@${fingerprint(`${source.location} ${declaredDigest({ ...pin, needs }, snapshot.inputs)}`)}`;
}

export function cachedReleases(cache: NeedsCache, snapshot: Snapshot, problem: VenvProblem): KnownRelease[] {
  const { oldLocks, lines, scope, venv } = problem;
  const locked = oldLocks
    .flatMap(({ pins }) => pins)
    .filter(({ version, marker }) => version && mayHold(scope, marker));
  // These locks do not record an excluded package's version, so the last one that was cached stands in.
  const excluded = venv.settings.exclude
    .filter((name) => !locked.some((pin) => pin.name === name))
    .flatMap((name) => {
      const [version] = cache.versionsOf(name);
      return version === undefined ? [] : { name, version, isExcluded: true };
    });
  const wanted: Omit<KnownRelease, 'hashes' | 'parents'>[] = [
    ...locked.map(({ name, version, marker }) => ({ name, version, marker: scope.universal ? marker : undefined })),
    ...lines
      .filter(({ source, role }) => source && role === 'requirement')
      .map(({ name, source, marker }) => ({
        name,
        source,
        marker,
        unchangedFolder: unchangedFolder({ source }, snapshot, problem),
      })),
    ...excluded,
  ];
  return wanted.flatMap((each) => {
    const pin = { ...each, hashes: [], parents: [] };
    const key = cacheKeyOf(pin, snapshot, problem);
    const needs = key && cache.needsOf(key);
    return needs ? { ...pin, needs } : [];
  });
}

/** A release with a warning is not stored, so that the next run asks the resolver and warns again. */
export function storeReleases(
  cache: NeedsCache,
  releases: KnownRelease[],
  snapshot: Snapshot,
  problem: VenvProblem,
): void {
  const byUrl = new Set(
    releases
      .filter(({ name, source }) => source && !problem.lines.some((line) => line.name === name && line.source))
      .map(({ name }) => name),
  );
  const needs = releases.flatMap((release): [string, Needs[]][] => {
    const key = cacheKeyOf(release, snapshot, problem);
    const isComplete = !release.remarks?.length && !requirementsOf(release).some(({ name }) => byUrl.has(name));
    return key && release.needs && isComplete
      ? [[key, mergedNeeds([...release.needs, ...(cache.needsOf(key) ?? [])], problem.scope)]]
      : [];
  });
  cache.store({ needs });
}

/**
 * For a locked release that cannot be built here. The notes tell what it needs but not in which versions, so it is
 * taken to need exactly the locked ones.
 */
export function releaseFromViaNotes(name: string, { oldLocks, scope }: VenvProblem): KnownRelease | undefined {
  const locks = oldLocks.filter((lock) => lock.pins.some((pin) => pin.name === name) && lock.hasViaNotes);
  const pins = locks.flatMap((lock) => lock.pins).filter(({ marker }) => mayHold(scope, marker));
  const version = pins.find((pin) => pin.name === name)?.version;
  if (!version) return undefined;
  const requirements = pins.filter(({ parents }) => parents.includes(name)).map((pin) => demandOf(pin, 'requirement'));
  const unread = warning(
    'unverified',
    `\`${name} ${version}\` cannot be built here, so its needs are taken from the lock's \`# via\` notes`,
    {
      package: name,
      details: ['it stays at that version, and so does all that it needs'],
      hints: ['to move them, run `reqs fix` on a machine that can build it'],
    },
  );
  return {
    name,
    version,
    hashes: [],
    parents: [],
    needs: [{ extra: '', requirements }],
    remarks: [{ package: name, warning: unread }],
  };
}
