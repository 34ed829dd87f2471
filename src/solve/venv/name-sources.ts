import { refOf } from '../../lockfile/line-effects.ts';
import { staticMetadataAt } from '../../lockfile/local-metadata.ts';
import type { Lock } from '../../model/lock.ts';
import type { Pin } from '../../model/pin.ts';
import { isInForce, type Scope } from '../../model/scope.ts';
import type { Inputs } from '../../project/inputs.ts';
import { type Demand, type Line, siteOf } from '../../requirements/flatten.ts';
import { type DirectUrl, isLocal, isMovingRef, withRef } from '../../requirements/locations.ts';
import { groupBy } from '../../support/collections.ts';
import { diagnosticsOf, ReqsError } from '../../support/diagnostics.ts';
import type { Artifact, Resolver } from '../../tools/resolver/resolver.ts';
import type { Upgrade } from '../upgrade/request.ts';

/** A source with its package's name known, and its branch or tag replaced by a commit. */
export type SourceLookup = Map<string, { name: string; source: Pick<DirectUrl, 'location' | 'ref'> }>;

/** What a resolver said of each location in this run. Venvs share it, so that a branch is one commit for all. */
export type LookedUp = Map<string, Promise<Artifact | undefined>>;

function lockedCommit({ location }: DirectUrl, locks: Lock[]): Pin | undefined {
  const isSame = (locked: DirectUrl, { writer }: Lock): boolean =>
    withRef(locked.location, undefined) === withRef(location, undefined) &&
    !isMovingRef(locked) &&
    // Other tools do not note the branch, so their commit is taken to be of this one.
    (locked.ref === refOf(location) || writer !== 'reqs');
  return locks.flatMap((lock) => lock.pins.filter(({ name, source }) => name && source && isSame(source, lock)))[0];
}

/** Asks the resolver about each source that has no name or no commit yet. */
export async function lookUpSources(
  resolver: () => Promise<Resolver>,
  lines: Line[],
  {
    locks,
    upgrade,
    scope,
    lookedUp,
    inputs,
  }: { locks: Lock[]; upgrade: Upgrade; scope: Scope; lookedUp: LookedUp; inputs: Inputs },
): Promise<SourceLookup> {
  const open = lines.filter(
    ({ name, source, marker }) => source && (!name || isMovingRef(source)) && isInForce(scope, marker),
  );
  const lookup: SourceLookup = new Map();
  const ask = async (line: Line): Promise<Artifact | undefined> =>
    (await (await resolver()).artifacts([{ ...line, role: 'requirement', extras: [], marker: undefined }]))[0];
  const lookUp = async (line: Line, source: DirectUrl): Promise<void> => {
    const { location } = source;
    const ref = isMovingRef(source) ? refOf(location) : undefined;
    const locked = ref ? lockedCommit(source, locks) : undefined;
    if (locked?.source && !upgrade.moves(locked.name)) {
      lookup.set(location, { name: locked.name, source: { location: locked.source.location, ref } });
      return;
    }
    // A folder that is locked already has been built once, and a fixed URL is one package for good.
    const earlier = locks.flatMap(({ pins }) => pins).find((pin) => pin.source?.location === location);
    const knownName = earlier && (isLocal(source) ? staticMetadataAt(source, inputs)?.name : !ref && earlier.name);
    if (knownName) {
      lookup.set(location, { name: knownName, source: { location } });
      return;
    }
    const asking = lookedUp.get(location) ?? ask(line);
    lookedUp.set(location, asking);
    const artifact = await asking.catch((cause) => {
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
  if (lookup.size === 0) return lines.filter(({ name }) => name);
  return lines
    .map((line) => {
      const known = line.source && lookup.get(line.source.location);
      if (!known || !line.source) return line;
      const branchUrl = known.source.ref && line.source.location;
      return { ...line, name: line.name || known.name, source: { ...line.source, ...known.source }, branchUrl };
    })
    .filter(({ name }) => name);
}

/** For a call with only some of the lines. Without its URL a package would be looked for in the index. */
export const sourceConstraints = (lines: Line[]): Demand[] =>
  lines.filter(({ source }) => source).map((line) => ({ ...line, role: 'constraint', extras: [] }));
