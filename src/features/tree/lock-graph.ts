// One lock as a graph for one venv: from the target's lines, through what the lock records of each package's needs.

import { isFor, type StoredEntry } from '../../model/lock.ts';
import type { Needs, Pin } from '../../model/pin.ts';
import { isInForce, mayHold, type Scope } from '../../model/scope.ts';
import type { TargetInputs } from '../../project/inputs.ts';
import { formatLocation } from '../../requirements/locations.ts';
import { canHoldTogether } from '../../standards/marker-logic.ts';
import { formatMarker, type Marker } from '../../standards/markers.ts';
import type { Requirement } from '../../standards/requirement.ts';
import { formatSpecifiers, satisfies } from '../../standards/specifiers.ts';
import { getOrCompute, groupBy } from '../../support/collections.ts';
import { where } from '../../support/diagnostics.ts';
import { hasUnreadLines, withLockedNames } from '../../verify/lock-walk.ts';

export interface TreePackage {
  /** Its name, then its version or source if it has one. */
  id: string;
  name: string;
  version?: string;
  source?: string;
  state: 'locked' | 'excluded' | 'missing';
}

export interface Dependency {
  /** The `id` of the package that needs it. Absent for what the target asks for itself. */
  from?: string;
  to: string;
  /** The target's line that asks for it, as `file:line`. */
  line?: string;
  /** Empty for any version, and absent when it is not known. */
  bound?: string;
  /** The bound that an override puts in its place. */
  override?: string;
  /** The extras that are asked of `to`. */
  extras: string[];
  /** The extra of `from` that has this need. */
  forExtra?: string;
  marker?: string;
}

export interface LockGraph {
  packages: TreePackage[];
  dependencies: Dependency[];
}

export interface LockView {
  loaded: TargetInputs;
  lockEntries: StoredEntry[];
  venvName: string;
  scope: Scope;
  /** The folder that local paths count from. */
  base: string;
  /** For a lock that records no needs, those that an earlier resolution learned. */
  cachedNeeds(pin: Pin): Needs[] | undefined;
}

/** What is asked for, by whom, and under which markers. */
interface Ask extends Pick<Dependency, 'line' | 'forExtra'> {
  need: Requirement;
  parent?: StoredEntry;
  within?: Marker;
}

function packageOf({ name, version, source: url, isExcluded }: StoredEntry, base: string): TreePackage {
  const source = url && formatLocation(url, base);
  const id = [name, source ?? version].filter(Boolean).join(' ');
  return { id, name, version, source, state: isExcluded ? 'excluded' : 'locked' };
}

export function lockGraph({ loaded, lockEntries, venvName, scope, base, cachedNeeds }: LockView): LockGraph {
  const entries = lockEntries.filter((entry) => isFor(entry, venvName) && mayHold(scope, entry.marker));
  const byName = groupBy(entries, ({ name }) => name);
  const notedChildren = groupBy(
    entries.flatMap((child) => child.parents.map((parent) => ({ parent, child }))),
    ({ parent }) => parent,
  );
  const packages = new Map<string, TreePackage>();
  const dependencies: Dependency[] = [];
  const followed = new Map<StoredEntry, Set<string>>();
  const noted = new Set<StoredEntry>();
  const queue: [StoredEntry, string][] = [];
  const idOf = (entry: StoredEntry): string => packageOf(entry, base).id;
  const needsOf = (entry: StoredEntry): Needs[] => entry.needs ?? cachedNeeds(entry) ?? [];

  function reach(entry: StoredEntry, extras: string[]): string {
    const done = getOrCompute(followed, entry, () => new Set<string>());
    for (const extra of ['', ...extras]) if (done.size < done.add(extra).size) queue.push([entry, extra]);
    const reached = packageOf(entry, base);
    packages.set(reached.id, reached);
    return reached.id;
  }

  /** With no requirement to tell which extras are asked for, all that are known are followed. */
  function addWithoutBound(entry: StoredEntry, from?: string): void {
    const extras = (entry.needs ?? []).map(({ extra }) => extra);
    dependencies.push({
      from,
      to: reach(entry, extras),
      extras: [],
      marker: entry.marker && formatMarker(entry.marker),
    });
  }

  function add({ need, parent, within, line, forExtra }: Ask): void {
    const { name, specifiers, marker } = need;
    const overrides = loaded.overrides.filter((each) => each.name === name && mayHold(scope, each.marker));
    const together = (byName.get(name) ?? []).filter(
      (entry) => !entry.marker || canHoldTogether(scope.marker, parent?.marker, within, marker, entry.marker),
    );
    // A universal lock may have a version for each of several places.
    const fitting = together.filter(({ version }) => !version || satisfies(version, specifiers));
    const found = fitting.length > 0 && overrides.length === 0 ? fitting : together;
    const extras = (overrides.length > 0 ? overrides : [need]).flatMap((each) => each.extras);
    const ids = found.map((entry) => reach(entry, extras));
    // Where the lock does not decide a marker, a package that is absent was not needed.
    if (!byName.has(name) && isInForce(scope, marker) === true) {
      const isExcluded = loaded.target.settings.exclude.includes(name);
      packages.set(name, { id: name, name, state: isExcluded ? 'excluded' : 'missing' });
      ids.push(name);
    }
    for (const to of ids) {
      dependencies.push({
        ...{ from: parent && idOf(parent), to, line, extras, forExtra },
        bound: formatSpecifiers(specifiers),
        override:
          overrides.length > 0 ? overrides.map((each) => formatSpecifiers(each.specifiers)).join(' or ') : undefined,
        marker: marker && formatMarker(marker),
      });
    }
  }

  function followQueue(): void {
    for (const [parent, extra] of queue) {
      for (const list of needsOf(parent).filter((each) => each.extra === extra && mayHold(scope, each.where))) {
        for (const need of list.requirements.filter(({ marker }) => mayHold(scope, marker)))
          add({ need, parent, within: list.where, forExtra: extra || undefined });
      }
    }
    queue.length = 0;
  }

  /** Adds what only `# via` notes tell. Known needs go first, since they have the bounds and ask for the extras. */
  function followNotes(): void {
    followQueue();
    for (const parent of followed.keys()) {
      if (parent.needs || noted.size === noted.add(parent).size) continue;
      const from = idOf(parent);
      for (const { child } of notedChildren.get(parent.name) ?? []) {
        const isKnown = dependencies.some((each) => each.from === from && each.to === idOf(child));
        if (!isKnown && canHoldTogether(scope.marker, parent.marker, child.marker)) addWithoutBound(child, from);
      }
      followQueue();
    }
  }

  for (const line of withLockedNames(loaded.lines, entries)) {
    const name = line.name || (line.source ? formatLocation(line.source, base) : '');
    if (line.role === 'requirement' && isInForce(scope, line.marker) !== false)
      add({ need: { ...line, name }, line: where(line.origin) });
  }
  followNotes();
  // Some lines may be unread, or the lock out of date. Nothing in it is left out.
  const isAskedFor = ({ files }: StoredEntry): boolean =>
    hasUnreadLines(loaded) && files.some((file) => file.startsWith('-r '));
  for (const isRoot of [isAskedFor, ({ parents }: StoredEntry) => parents.length === 0, () => true]) {
    for (const entry of entries.filter(isRoot)) {
      if (packages.has(idOf(entry))) continue;
      addWithoutBound(entry);
      followNotes();
    }
  }
  return { packages: [...packages.values()], dependencies };
}
