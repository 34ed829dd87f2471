// Questions about all versions at once. Clauses cut the version line into stretches in which nothing changes,
// so it is enough to try the versions at and just above each cut.
import { unique, uniqueBy } from '../support/collections.ts';
import { boundOf, type Specifier, satisfies, specifiersKey } from './specifiers.ts';
import { formatVersion, publicPart, type Version } from './versions.ts';

const incremented = (release: number[]): number[] => [...release.slice(0, -1), (release.at(-1) ?? 0) + 1];

function neighbours(bound: Version, width: number): Version[] {
  const { epoch, release, pre, post, dev } = bound;
  const padded = Array.from({ length: width }, (_, index) => release[index] ?? 0);
  const stems: Version[] = [
    { epoch, release },
    { epoch, release: [...padded, 1] },
    { epoch, release: incremented(release) },
    { epoch, release: incremented(release.slice(0, -1)) },
    { epoch, release, pre, post },
    { epoch, release, pre, post: (post ?? -1) + 1 },
    { epoch, release, pre: pre && [pre[0], pre[1] + 1] },
  ];
  return [
    bound,
    publicPart(bound),
    { ...bound, local: ['other'] },
    { epoch, release, pre, post, dev: (dev ?? 0) + 1 },
    ...stems.flatMap((stem) => [stem, { ...stem, dev: 0 }]),
  ];
}

function witnesses(clauses: Specifier[]): string[] {
  const bounds = clauses.flatMap((clause) => boundOf(clause) ?? []);
  const width = bounds.reduce((widest, { release }) => Math.max(widest, release.length), 1);
  return unique([
    ...clauses.filter(({ operator }) => operator === '===').map(({ version }) => version),
    ...[...bounds, { epoch: 0, release: [0] }].flatMap((bound) => neighbours(bound, width)).map(formatVersion),
  ]);
}

/** Whether any version, released or not, meets every clause. */
export function isSatisfiable(clauses: Specifier[]): boolean {
  // The common case needs no search: lower bounds and exclusions alone always leave room.
  if (clauses.every(({ operator }) => ['>', '>=', '!='].includes(operator))) return true;
  const distinct = uniqueBy(clauses, ({ operator, version }) => operator + version);
  // The clause that shut out one version most likely shuts out the next, which keeps a long list cheap.
  let strictest: Specifier | undefined;
  return witnesses(distinct).some((version) => {
    if (!strictest || satisfies(version, [strictest]))
      strictest = distinct.find((clause) => !satisfies(version, [clause]));
    return !strictest;
  });
}

/** Whether every version that meets `narrow` also meets `wide`. */
export function implies(narrow: Specifier[], wide: Specifier[]): boolean {
  return witnesses([...narrow, ...wide]).every((version) => !satisfies(version, narrow) || satisfies(version, wide));
}

export const areSameRange = (a: Specifier[], b: Specifier[]): boolean =>
  specifiersKey(a) === specifiersKey(b) || (implies(a, b) && implies(b, a));
