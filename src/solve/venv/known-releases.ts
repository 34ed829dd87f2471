// The releases whose needs one venv knows without asking: from its locks, from the user's cache, and from the
// resolver's earlier answers in this run.

import { join } from 'node:path';
import { settingsDigest } from '../../lockfile/formats/reqs/digest.ts';
import { declaredDigest, staticMetadataAt, staticVersionAt } from '../../lockfile/local-metadata.ts';
import { environmentIn } from '../../lockfile/venv-environment.ts';
import { type Closure, closureOf, markerOfRoutes } from '../../model/closure.ts';
import { anyOf } from '../../model/environments.ts';
import { isFor, isSameEnvironment, type StoredEntry } from '../../model/lock.ts';
import { type Needs, type Pin, pinKey } from '../../model/pin.ts';
import { isInForce, mayHold, type Scope } from '../../model/scope.ts';
import { unmetRequiresPython } from '../../project/requires-python.ts';
import type { Demand } from '../../requirements/flatten.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { formatTail } from '../../standards/requirement.ts';
import { groupBy, sortBy, uniqueBy } from '../../support/collections.ts';
import type { Remark, Solution } from '../../tools/resolver/resolver.ts';
import type { VenvProblem } from './problem.ts';

export interface KnownRelease extends Pin {
  /** No lock installs it, so it may give way to any other version. */
  isExcluded?: boolean;
  /** A lock records it, so it has been resolved together with the other recorded releases. */
  isRecorded?: boolean;
  /** For a local package whose metadata is static and unchanged: its version, if that is static too. */
  unchangedFolder?: { version?: string };
  /** What the resolver had to say about it. */
  remarks?: Remark[];
}

/** By `pinKey`. */
export type KnownReleases = ReadonlyMap<string, KnownRelease>;

/** One list for each extra, the first that is given. In a universal scope each list holds only somewhere, so all stay. */
export const mergedNeeds = (lists: Needs[], { universal }: Scope): Needs[] =>
  universal
    ? uniqueBy(lists, ({ extra, where }) => extra + formatTail(where))
    : sortBy(
        uniqueBy(lists, ({ extra }) => extra),
        ({ extra }) => extra,
      );

/** Merges two records of one release. The later one wins where they differ. */
const merged = (earlier: KnownRelease | undefined, later: KnownRelease, scope: Scope): KnownRelease =>
  earlier
    ? {
        ...earlier,
        ...later,
        marker: scope.universal ? anyOf([earlier.marker, later.marker]) : undefined,
        needs: mergedNeeds([...(later.needs ?? []), ...(earlier.needs ?? [])], scope),
      }
    : later;

export function withReleases(known: KnownReleases, more: KnownRelease[], scope: Scope): KnownReleases {
  const all = new Map(known);
  for (const release of more) all.set(pinKey(release), merged(all.get(pinKey(release)), release, scope));
  return all;
}

/** Only static metadata can show that a folder is unchanged, and not if it has a need by URL, which is never recorded. */
export function unchangedFolder(
  { source }: Pick<Pin, 'source'>,
  { inputs }: Snapshot,
  { environment }: VenvProblem,
): KnownRelease['unchangedFolder'] {
  const metadata = staticMetadataAt(source, inputs);
  if (!source || !metadata || metadata.requirements.some(({ url }) => url)) return undefined;
  const isForOtherPython = unmetRequiresPython(join(source.location, 'pyproject.toml'), environment.python, inputs);
  return isForOtherPython ? undefined : { version: staticVersionAt(source, inputs) };
}

/** The releases whose recorded needs hold for this environment. None, once an option or a setting has changed. */
export function recordedReleases(snapshot: Snapshot, problem: VenvProblem): KnownRelease[] {
  const { inputs, locks } = snapshot;
  const { venv, environment, scope } = problem;
  const entries: StoredEntry[] = [];
  for (const target of venv.targets) {
    const [lock, loaded] = [locks.of(target), inputs.ofTarget(target)];
    if (!lock?.recordsNeeds) {
      if (loaded.options.length > 0) return [];
    } else if (lock.settingsDigest !== settingsDigest(loaded)) return [];
    else if (isSameEnvironment(environmentIn(lock, target, venv) ?? {}, environment))
      entries.push(
        ...lock.entries.filter((entry) => entry.needs && isFor(entry, venv.name) && mayHold(scope, entry.marker)),
      );
  }
  return [...groupBy(entries, pinKey).values()].map((same) => {
    const [{ name, version, isExact, source }] = same;
    const isAsDeclared = source && same.every((entry) => entry.declared === declaredDigest(entry, inputs));
    return {
      ...{ name, version, isExact, source, hashes: [], parents: [], isRecorded: true },
      isExcluded: same.every(({ isExcluded }) => isExcluded),
      unchangedFolder: isAsDeclared ? unchangedFolder({ source }, snapshot, problem) : undefined,
      marker: scope.universal ? anyOf(same.map(({ marker }) => marker)) : undefined,
      needs: mergedNeeds(
        same.flatMap(({ needs = [] }) => needs.filter(({ where }) => mayHold(scope, where))),
        scope,
      ),
    };
  });
}

/** A resolver's answer to these demands. A universal answer has a release's needs only where it was reached. */
export function answeredReleases({ pins, remarks = [] }: Solution, demands: Demand[], scope: Scope): KnownRelease[] {
  const remarksOn = groupBy(remarks, (remark) => remark.package);
  const reached = scope.universal ? walk(pins, demands, scope).reached : undefined;
  const whereKnown = (pin: Pin): Needs[] | undefined =>
    pin.needs?.flatMap((list) => {
      const routes = reached?.get(pin)?.routes.get(list.extra);
      return routes ? { ...list, where: markerOfRoutes(routes) } : [];
    });
  return pins.map((pin) => ({
    ...pin,
    needs: reached ? whereKnown(pin) : pin.needs,
    remarks: remarksOn.get(pin.name) ?? [],
  }));
}

/** What the requirements among the demands need of these pins. */
export const walk = <P extends Pin>(pins: P[], demands: Demand[], scope: Scope): Closure<P, Demand> =>
  closureOf(
    demands.filter(({ role, marker }) => role === 'requirement' && isInForce(scope, marker)),
    groupBy(pins, ({ name }) => name),
    scope,
  );
