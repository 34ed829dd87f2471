// Reuses uv's failures. One holds for any request that asks the same of the packages which its explanation mentions.
// One `fix` makes many similar requests, and each failure may have taken uv seconds to find.
import { formatRequirement } from '../../standards/requirement.ts';
import { sortedUnique } from '../../support/collections.ts';
import type { Failure, ResolveRequest } from '../resolver/resolver.ts';

interface KnownFailure {
  /** Every word of the derivation, and so every package in it. */
  words: Set<string>;
  premises: string;
  wasRefreshed: boolean;
  failure: Failure;
}

/** The demands that a failure depends on. One with a URL always counts, since it may give other packages theirs. */
function premisesOf({ demands, prereleases }: ResolveRequest, words: Set<string>): string {
  const lines = demands
    .filter(({ name, source }) => source || words.has(name))
    .map((demand) => `${demand.role} ${formatRequirement({ ...demand, url: demand.source?.location })}`);
  return [Boolean(prereleases), ...sortedUnique(lines)].join('\n');
}

export class FailureCache {
  private readonly known: KnownFailure[] = [];

  add(request: ResolveRequest, stderr: string, failure: Failure): void {
    if (failure.kind === 'compile-failed' || failure.askedByUrl) return;
    const words = new Set(stderr.match(/[a-z0-9-]+/g));
    const wasRefreshed = request.refresh === 'all';
    this.known.unshift({ words, premises: premisesOf(request, words), wasRefreshed, failure });
  }

  find(request: ResolveRequest): Failure | undefined {
    return this.known.find(
      ({ words, premises, wasRefreshed }) =>
        (wasRefreshed || !request.refresh) && premisesOf(request, words) === premises,
    )?.failure;
  }
}
