// pip takes a repository that a package asks for only under that very URL, even if another names the same commit.
// A line's branch is therefore locked to a commit only as long as nothing else in the request asks for the branch.
import type { Demand } from '../../requirements/flatten.ts';
import type { Failure, ResolveRequest, Resolver, Solution } from './resolver.ts';

function onBranch({ branchUrl, ...demand }: Demand): Demand {
  const { source } = demand;
  return source && branchUrl ? { ...demand, source: { ...source, location: branchUrl, ref: undefined } } : demand;
}

function following(request: ResolveRequest, follows: (demand: Demand) => boolean): ResolveRequest {
  return { ...request, demands: request.demands.map((demand) => (follows(demand) ? onBranch(demand) : demand)) };
}

export async function solveFollowingBranches(
  resolver: Pick<Resolver, 'solve'>,
  given: ResolveRequest,
): Promise<Solution | Failure> {
  const locations = new Set(given.demands.flatMap(({ source }) => source?.location ?? []));
  const request = following(given, ({ branchUrl = '' }) => locations.has(branchUrl));
  const result = await resolver.solve(request);
  if (result.solved) return result;
  const isInTheWay = ({ name, branchUrl }: Demand): boolean => Boolean(branchUrl && result.askedByUrl?.includes(name));
  return request.demands.some(isInTheWay) ? solveFollowingBranches(resolver, following(request, isInTheWay)) : result;
}
