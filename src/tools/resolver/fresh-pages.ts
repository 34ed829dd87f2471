// An index may let its pages be cached for minutes. Each is checked against the index at most once in a run.
import type { Demand } from '../../requirements/flatten.ts';
import type { Failure, ResolveRequest, Resolver, Solution } from './resolver.ts';

const isUnavailable = ({ kind }: Failure): boolean => kind === 'no-matching-version' || kind === 'unknown-package';

/**
 * With `revalidate`, every page that the result depends on is fetched again. Without it, only the page of a release
 * that seems to be missing is: a teammate's lock may pin what was published a minute ago.
 */
export function withFreshPages(solve: Resolver['solve'], revalidate: boolean): Resolver['solve'] {
  const fresh = new Set<string>();
  function dependsOn(result: Solution | Failure): string[] {
    if (result.solved) return revalidate ? result.pins.map(({ name }) => name) : [];
    return revalidate ? result.involved : isUnavailable(result) ? result.contested : [];
  }
  async function attempt(request: ResolveRequest, refresh: ResolveRequest['refresh']): Promise<Solution | Failure> {
    const known = new Set(fresh);
    const result = await solve({ ...request, refresh });
    for (const name of refresh === 'all' ? dependsOn(result) : (refresh ?? [])) {
      fresh.add(name);
      known.add(name);
    }
    const stale = dependsOn(result).filter((name) => !known.has(name));
    return stale.length > 0 ? attempt(request, revalidate ? 'all' : stale) : result;
  }
  return (request) => {
    const isNew = ({ name, role }: Demand): boolean => role === 'requirement' && !fresh.has(name);
    return attempt(request, revalidate && (fresh.size === 0 || request.demands.some(isNew)) ? 'all' : undefined);
  };
}
