import type { Lock } from '../../lockfiles/lock-format.ts';
import type { Scope } from '../../lockfiles/scope.ts';
import type { Line } from '../../requirements/flatten.ts';
import { siteOf } from '../../requirements/flatten.ts';
import { type DirectUrl, isMovingRef, splitRef, withRef } from '../../requirements/locations.ts';
import type { Pin, Resolver } from '../../resolvers/resolver.ts';
import { canHoldTogether } from '../../standards/marker-logic.ts';
import { groupBy } from '../../support/collections.ts';
import { diagnosticsOf, ReqsError } from '../../support/diagnostics.ts';
import { type Upgrade, upgrades } from './upgrade.ts';

/** A source with its package's name known, and its branch or tag replaced by a commit. */
export type SourceLookup = Map<string, { name: string; source: Pick<DirectUrl, 'location' | 'ref'> }>;

const refOf = (location: string): string => splitRef(location).ref ?? 'HEAD';

function lockedCommit({ location }: DirectUrl, locks: Lock[]): Pin | undefined {
  const isSame = (locked: DirectUrl, { header }: Lock): boolean =>
    withRef(locked.location, undefined) === withRef(location, undefined) &&
    !isMovingRef(locked) &&
    // Other tools do not note the branch, so their commit is taken to be of this one.
    (locked.ref === refOf(location) || !header);
  return locks.flatMap((lock) => lock.pins.filter(({ name, source }) => name && source && isSame(source, lock)))[0];
}

/** Asks the resolver about each source that has no name or no commit yet. */
export async function lookUpSources(
  resolver: Resolver,
  lines: Line[],
  locks: Lock[],
  upgrade: Upgrade,
  scope: Scope,
): Promise<SourceLookup> {
  const open = lines.filter(
    ({ name, source, marker }) => source && (!name || isMovingRef(source)) && canHoldTogether(scope.marker, marker),
  );
  const lookup: SourceLookup = new Map();
  const lookUp = async (line: Line, source: DirectUrl): Promise<void> => {
    const { location } = source;
    const ref = isMovingRef(source) ? refOf(location) : undefined;
    const locked = ref ? lockedCommit(source, locks) : undefined;
    if (locked?.source && !upgrades(upgrade, locked.name)) {
      lookup.set(location, { name: locked.name, source: { location: locked.source.location, ref } });
      return;
    }
    const [artifact] = await resolver
      .artifacts([{ ...line, role: 'requirement', extras: [], marker: undefined }])
      .catch((cause) => {
        throw new ReqsError(...diagnosticsOf(cause).map((each) => ({ ...each, sites: [siteOf(line)] })));
      });
    const exact = ref && artifact?.commit ? { location: withRef(location, artifact.commit), ref } : { location };
    if (artifact) lookup.set(location, { name: artifact.name, source: exact });
  };
  const distinct = [...groupBy(open, ({ source }) => source?.location).values()];
  await Promise.all(distinct.map(([line]) => line.source && lookUp(line, line.source)));
  return lookup;
}

/** A line that still has no name is for another environment, and is left out. */
export function withKnownSources(lines: Line[], lookup: SourceLookup): Line[] {
  return lines
    .map((line) => {
      const known = line.source && lookup.get(line.source.location);
      if (!known || !line.source) return line;
      const branchUrl = known.source.ref && line.source.location;
      return { ...line, name: line.name || known.name, source: { ...line.source, ...known.source }, branchUrl };
    })
    .filter(({ name }) => name);
}
