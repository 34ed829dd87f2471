import { repositoryOf } from '../../lockfile/formats/compiled/pin-text.ts';
import { refOf } from '../../lockfile/line-effects.ts';
import { staticMetadataAt } from '../../lockfile/local-metadata.ts';
import type { Lock } from '../../model/lock.ts';
import { isInForce, type Scope } from '../../model/scope.ts';
import type { Inputs } from '../../project/inputs.ts';
import { type Demand, type Line, siteOf } from '../../requirements/flatten.ts';
import { type DirectUrl, isLocal, isMovingRef, withRef } from '../../requirements/locations.ts';
import { getOrCompute, unique, uniqueBy } from '../../support/collections.ts';
import { diagnosticsOf, ReqsError } from '../../support/diagnostics.ts';
import type { Artifact, Resolver } from '../../tools/resolver/resolver.ts';
import type { Upgrade } from '../upgrade/request.ts';
import type { CommitRefs } from './commit-refs.ts';
import type { Resolvers } from './venv-context.ts';

/** A source with its package's name known, and its branch or tag replaced by a commit. */
interface NamedSource extends Pick<DirectUrl, 'location' | 'ref'> {
  name: string;
}

/** By the location that a line gives. */
type SourceLookup = Map<string, NamedSource | undefined>;

interface LookUpContext extends Pick<Resolvers, 'lookedUp'> {
  resolver(): Promise<Resolver>;
  oldLocks: Lock[];
  upgrade: Upgrade;
  scope: Scope;
  inputs: Inputs;
  commits: CommitRefs;
}

/** A commit that may stay, with the refs that it is known to have been taken from. */
interface LockedCommit {
  name: string;
  location: string;
  refs: string[];
}

function lockedCommits(written: DirectUrl, { oldLocks, upgrade, commits }: LookUpContext): Promise<LockedCommit[]> {
  const found = oldLocks.flatMap(({ pins, writer }) =>
    pins.flatMap(({ name, source }): [] | LockedCommit | Promise<LockedCommit> => {
      if (!name || !source || isMovingRef(source) || upgrade.moves(name)) return [];
      if (repositoryOf(source) !== repositoryOf(written)) return [];
      const { location, ref = refOf(location) } = source;
      return writer === 'reqs'
        ? { name, location, refs: [ref] }
        : commits.refsOf(location).then((refs) => ({ name, location, refs }));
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

/** The resolver is asked once about a location, and its errors point at the line. */
function artifactOf(
  line: Line,
  location: string,
  { resolver, lookedUp }: LookUpContext,
): Promise<Artifact | undefined> {
  const demand: Demand = { ...line, role: 'requirement', extras: [], marker: undefined };
  const ask = async (): Promise<Artifact | undefined> => (await (await resolver()).artifacts([demand]))[0];
  return getOrCompute(lookedUp, location, ask).catch((cause) => {
    throw new ReqsError(...diagnosticsOf(cause).map((each) => ({ ...each, sites: [siteOf(line)] })));
  });
}

/** From the old locks where they tell, and else from the resolver. */
async function lookUp(line: Line, source: DirectUrl, context: LookUpContext): Promise<NamedSource | undefined> {
  const { oldLocks, inputs, commits } = context;
  const { location } = source;
  const ref = isMovingRef(source) ? refOf(location) : undefined;
  const locked = ref ? await lockedCommits(source, context) : [];
  const kept = locked.find(({ refs }) => ref && refs.includes(ref));
  if (kept) return { name: kept.name, location: kept.location, ref };
  // A folder that is locked already has been built once, and a fixed URL is one package for good.
  const earlier = oldLocks.flatMap(({ pins }) => pins).find((pin) => pin.source?.location === location);
  const knownName = earlier && (isLocal(source) ? staticMetadataAt(source, inputs)?.name : !ref && earlier.name);
  if (knownName) return { name: knownName, location };
  const artifact = await artifactOf(line, location, context);
  if (!artifact) return undefined;
  const { name, commit } = artifact;
  if (!ref || !commit) return { name, location };
  const exact = (await commitOnBranch(locked, location, commit, commits)) ?? withRef(location, commit);
  await commits.remember(exact, ref);
  return { name, location: exact, ref };
}

/** Looks up each source that has no name or no commit yet. */
export async function lookUpSources(lines: Line[], context: LookUpContext): Promise<SourceLookup> {
  const { scope, commits } = context;
  for (const { source } of lines)
    if (source?.kind === 'vcs' && !isMovingRef(source)) await commits.remember(source.location, refOf(source.location));
  const open = lines.flatMap((line) => {
    const { name, source, marker } = line;
    return source && (!name || isMovingRef(source)) && isInForce(scope, marker) ? { line, source } : [];
  });
  const found = uniqueBy(open, ({ source }) => source.location).map(
    async ({ line, source }) => [source.location, await lookUp(line, source, context)] as const,
  );
  return new Map(await Promise.all(found));
}

/** A line that still has no name is for another environment, and is left out. */
export function withKnownSources(lines: Line[], lookup: SourceLookup): Line[] {
  if (lookup.size === 0) return lines.filter(({ name }) => name);
  return lines
    .map((line) => {
      const known = line.source && lookup.get(line.source.location);
      if (!known || !line.source) return line;
      const { name, ...place } = known;
      const branchUrl = place.ref && line.source.location;
      return { ...line, name: line.name || name, source: { ...line.source, ...place }, branchUrl };
    })
    .filter(({ name }) => name);
}

/** For a call with only some of the lines. Without its URL a package would be looked for in the index. */
export const sourceConstraints = (lines: Line[]): Demand[] =>
  lines.filter(({ source }) => source).map((line) => ({ ...line, role: 'constraint', extras: [] }));
