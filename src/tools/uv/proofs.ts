// uv's derivation is a whole proof, so it holds for any request that asks the same of the packages which it mentions.
// One `fix` frees pins and drops lines many times over, and each proof may have taken seconds.
import { formatRequirement } from '../../standards/requirement.ts';
import { sortedUnique } from '../../support/collections.ts';
import type { Failure, Request } from '../resolver/resolver.ts';

interface Proof {
  /** Every word of the derivation, and so every package in it. */
  words: Set<string>;
  premises: string;
  wasRefreshed: boolean;
  failure: Failure;
}

/** A package from a URL counts in any case, since it may give others their URLs. */
function premisesOf({ demands, prereleases }: Request, words: Set<string>): string {
  const lines = demands
    .filter(({ name, source }) => source || words.has(name))
    .map((demand) => `${demand.role} ${formatRequirement({ ...demand, url: demand.source?.location })}`);
  return [Boolean(prereleases), ...sortedUnique(lines)].join('\n');
}

export class Proofs {
  private readonly known: Proof[] = [];

  add(request: Request, stderr: string, failure: Failure): void {
    if (failure.kind === 'compile-failed' || failure.askedByUrl) return;
    const words = new Set(stderr.match(/[a-z0-9-]+/g));
    const wasRefreshed = request.refresh === 'all';
    this.known.unshift({ words, premises: premisesOf(request, words), wasRefreshed, failure });
  }

  against(request: Request): Failure | undefined {
    return this.known.find(
      ({ words, premises, wasRefreshed }) =>
        (wasRefreshed || !request.refresh) && premisesOf(request, words) === premises,
    )?.failure;
  }
}
