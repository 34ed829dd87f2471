import { repositoryOf } from '../../lockfile/formats/compiled/pin-text.ts';
import { refOf } from '../../lockfile/line-effects.ts';
import { staticMetadataAt } from '../../lockfile/local-metadata.ts';
import type { Lock } from '../../model/lock.ts';
import { isInForce, type Scope } from '../../model/scope.ts';
import type { Inputs } from '../../project/inputs.ts';
import { type Demand, type Line, siteOf } from '../../requirements/flatten.ts';
import { type DirectUrl, isLocal, isMovingRef, withRef } from '../../requirements/locations.ts';
import { groupBy, unique } from '../../support/collections.ts';
import { diagnosticsOf, ReqsError } from '../../support/diagnostics.ts';
import type { Artifact, Resolver } from '../../tools/resolver/resolver.ts';
import type { Upgrade } from '../upgrade/request.ts';
import type { CommitRefs } from './commit-refs.ts';

/** A source with its package's name known, and its branch or tag replaced by a commit. */
export type SourceLookup = Map<string, { name: string; source: Pick<DirectUrl, 'location' | 'ref'> }>;

/** What a resolver said of each location in this run. Venvs share it, so that a branch is one commit for all. */
export type LookedUp = Map<string, Promise<Artifact | undefined>>;

export interface LookUpContext {
  locks: Lock[];
  upgrade: Upgrade;
  scope: Scope;
  lookedUp: LookedUp;
  inputs: Inputs;
  commits: CommitRefs;
}

/** A commit that may stay, with the refs that it is known to have been taken from. */
interface LockedCommit {
  name: string;
  location: string;
  refs: string[];
}

function lockedCommits(written: DirectUrl, { locks, upgrade, commits }: LookUpContext): Promise<LockedCommit[]> {
  const found = locks.flatMap(({ pins, writer }) =>
    pins.flatMap(({ name, source }) => {
      if (!name || !source || isMovingRef(source) || upgrade.moves(name)) return [];
      if (repositoryOf(source) !== repositoryOf(written)) return [];
      const { location, ref = refOf(location) } = source;
      return Promise.resolve(writer === 'reqs' ? [ref] : commits.refsOf(location)).then((refs) => ({
        name,
        location,
        refs,
      }));
    }),
  );
  return Promise.all(found);
}

/** A commit of unknown origin stays if the branch has merely moved on from it, to `head`. */
async function commitOnBranch(
  locked: LockedCommit[],
  branchUrl: string,
  head: string,
  commits: CommitRefs,
): Promise<string | undefined> {
  const unknown = unique(locked.filter(({ refs }) => refs.length === 0).map(({ location }) => location));
  const atHead = unknown.find((location) => refOf(location) === head);
  if (atHead) return atHead;
  for (const location of unknown) if (await commits.isOnBranch(location, branchUrl)) return location;
  return undefined;
}

/** Asks the resolver about each source that has no name or no commit yet. */
export async function lookUpSources(
  resolver: () => Promise<Resolver>,
  lines: Line[],
  context: LookUpContext,
): Promise<SourceLookup> {
  const { locks, scope, lookedUp, inputs, commits } = context;
  const open = lines.filter(
    ({ name, source, marker }) => source && (!name || isMovingRef(source)) && isInForce(scope, marker),
  );
  const lookup: SourceLookup = new Map();
  const ask = async (line: Line): Promise<Artifact | undefined> =>
    (await (await resolver()).artifacts([{ ...line, role: 'requirement', extras: [], marker: undefined }]))[0];
  const lookUp = async (line: Line, source: DirectUrl): Promise<void> => {
    const { location } = source;
    const ref = isMovingRef(source) ? refOf(location) : undefined;
    const locked = ref ? await lockedCommits(source, context) : [];
    const kept = locked.find(({ refs }) => ref && refs.includes(ref));
    if (kept) {
      lookup.set(location, { name: kept.name, source: { location: kept.location, ref } });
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
    if (!artifact) return;
    if (!ref || !artifact.commit) {
      lookup.set(location, { name: artifact.name, source: { location } });
      return;
    }
    const exact =
      (await commitOnBranch(locked, location, artifact.commit, commits)) ?? withRef(location, artifact.commit);
    await commits.remember(exact, ref);
    lookup.set(location, { name: artifact.name, source: { location: exact, ref } });
  };
  for (const { source } of lines)
    if (source?.kind === 'vcs' && !isMovingRef(source)) await commits.remember(source.location, refOf(source.location));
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
