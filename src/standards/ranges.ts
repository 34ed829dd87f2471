// Questions about all versions at once. A clause's answer changes only at its bound,
// so it is enough to try the versions at and just above each bound.
import { uniqueBy } from '../support/collections.ts';
import { boundOf, isUpperBound, type Specifier, satisfies, specifiersKey } from './specifiers.ts';
import { compareVersions, formatVersion, publicPart, type Version } from './versions.ts';

const incremented = (release: number[]): number[] => [...release.slice(0, -1), (release.at(-1) ?? 0) + 1];

/** The bound, and the versions near it that some operator treats differently. `width` pads the release numbers. */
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

/** The most release numbers that any clause has. */
export const widthOf = (clauses: Specifier[]): number =>
  clauses.reduce((widest, clause) => Math.max(widest, boundOf(clause)?.release.length ?? 0), 1);

/** The versions to try. They are made as they are asked for, since the first few usually decide. */
export function* witnesses(clauses: Specifier[], width = widthOf(clauses)): Generator<string> {
  for (const { operator, version } of clauses) if (operator === '===') yield version;
  for (const bound of [...clauses.flatMap((clause) => boundOf(clause) ?? []), { epoch: 0, release: [0] }])
    yield* new Set(neighbours(bound, width).map(formatVersion));
}

/** Of the clauses that bound one side, those at the tightest release: `>=1,>2,>=2rc1` leaves the last two. */
function tightest(clauses: Specifier[], side: '<' | '>'): Specifier[] {
  const releaseOf = (clause: Specifier): Version => {
    const { epoch = 0, release = [0] } = boundOf(clause) ?? {};
    return { epoch, release };
  };
  let kept: Specifier[] = [];
  for (const clause of clauses.filter(({ operator }) => operator.startsWith(side))) {
    const order = kept[0] ? compareVersions(releaseOf(clause), releaseOf(kept[0])) : 0;
    if (order === 0) kept.push(clause);
    else if (order > 0 === (side === '>')) kept = [clause];
  }
  return kept;
}

/** Whether any version, released or not, meets every clause. */
export function isSatisfiable(clauses: Specifier[]): boolean {
  // The common case needs no search: lower bounds and exclusions alone always leave room.
  if (!clauses.some(isUpperBound)) return true;
  const distinct = uniqueBy(
    [
      ...tightest(clauses, '>'),
      ...tightest(clauses, '<'),
      ...clauses.filter(({ operator }) => /^[=~]/.test(operator)),
      ...clauses.filter(({ operator }) => operator === '!='),
    ],
    ({ operator, version }) => operator + version,
  );
  // The clause that excluded the last version is tried first, since it most likely excludes the next too.
  let strictest: Specifier | undefined;
  for (const version of witnesses(distinct)) {
    if (!strictest || satisfies(version, [strictest]))
      strictest = distinct.find((clause) => !satisfies(version, [clause]));
    if (!strictest) return true;
  }
  return false;
}

/** Whether every version that meets `narrow` also meets `wide`. */
export function implies(narrow: Specifier[], wide: Specifier[]): boolean {
  for (const version of witnesses([...narrow, ...wide]))
    if (satisfies(version, narrow) && !satisfies(version, wide)) return false;
  return true;
}

export const areSameRange = (a: Specifier[], b: Specifier[]): boolean =>
  specifiersKey(a) === specifiersKey(b) || (implies(a, b) && implies(b, a));
