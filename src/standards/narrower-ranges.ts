// Finds, among many ranges of one package, those that lie within another, without comparing every pair.
// The versions that the ranges can tell apart are numbered in order, which turns a range into intervals of numbers.
// A binary tree over the ranges then holds what each subtree's ranges have in common: if even that is not
// within the range asked about, the whole subtree is skipped.
import { unique } from '../support/collections.ts';
import { implies, widthOf, witnesses } from './ranges.ts';
import { type Specifier, satisfies } from './specifiers.ts';
import { compareVersionTexts, versionKey } from './versions.ts';

/** From `start` up to, but without, `end`. */
type IndexSpan = [start: number, end: number];

interface Subtree {
  /** The position of its first range. */
  first: number;
  common: IndexSpan[];
  latestStart: number;
  earliestEnd: number;
  halves: Subtree[];
}

/** `===` compares spellings, which have no place in the order of versions. */
const isOrdered = (range: Specifier[]): boolean => range.every(({ operator }) => operator !== '===');

function intervalsOfEach(ranges: Specifier[][]): (IndexSpan[] | undefined)[] {
  const width = widthOf(ranges.flat());
  const cuts = ranges.map((range) => (isOrdered(range) ? [...witnesses(range, width)].map(versionKey) : undefined));
  const versions = unique(cuts.flatMap((each) => each ?? [])).sort(compareVersionTexts);
  const numbers = new Map(versions.map((version, number) => [version, number]));
  return ranges.map((range, position) => {
    const own = cuts[position]?.map((version) => numbers.get(version) ?? 0);
    if (!own) return undefined;
    // A range's answer can change only at one of its own bounds, or just after it.
    const starts = unique([0, ...own, ...own.map((number) => number + 1)]).sort((a, b) => a - b);
    const intervals: IndexSpan[] = [];
    for (const [index, start] of starts.entries()) {
      const [version, end, last] = [versions[start], starts[index + 1] ?? versions.length, intervals.at(-1)];
      if (version === undefined || !satisfies(version, range)) continue;
      if (last?.[1] === start) last[1] = end;
      else intervals.push([start, end]);
    }
    return intervals;
  });
}

function intersection(a: IndexSpan[], b: IndexSpan[]): IndexSpan[] {
  const common: IndexSpan[] = [];
  for (let [inA, inB] = [0, 0]; ; ) {
    const [left, right] = [a[inA], b[inB]];
    if (!left || !right) return common;
    const [start, end] = [Math.max(left[0], right[0]), Math.min(left[1], right[1])];
    if (start < end) common.push([start, end]);
    if (left[1] < right[1]) inA++;
    else inB++;
  }
}

function overlaps(intervals: IndexSpan[], start: number, end: number): boolean {
  let [low, high] = [0, intervals.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((intervals[middle]?.[1] ?? 0) <= start) low = middle + 1;
    else high = middle;
  }
  return (intervals[low]?.[0] ?? Infinity) < end;
}

function subtreeOf(intervals: (IndexSpan[] | undefined)[], first: number, end: number): Subtree {
  if (end - first === 1) {
    const common = intervals[first] ?? [];
    const [latestStart, earliestEnd] = [common[0]?.[0] ?? Infinity, common.at(-1)?.[1] ?? -1];
    return { first, common, latestStart, earliestEnd, halves: [] };
  }
  const middle = (first + end) >> 1;
  const [left, right] = [subtreeOf(intervals, first, middle), subtreeOf(intervals, middle, end)];
  return {
    first,
    common: intersection(left.common, right.common),
    latestStart: Math.max(left.latestStart, right.latestStart),
    earliestEnd: Math.min(left.earliestEnd, right.earliestEnd),
    halves: [left, right],
  };
}

function mayHoldNarrower({ common, latestStart, earliestEnd }: Subtree, wide: IndexSpan[]): boolean {
  if (latestStart < (wide[0]?.[0] ?? Infinity) || earliestEnd > (wide.at(-1)?.[1] ?? -1)) return false;
  const gapStart = (index: number): number => wide[index - 1]?.[1] ?? 0;
  return (
    wide.every(([start], index) => !overlaps(common, gapStart(index), start)) &&
    !overlaps(common, gapStart(wide.length), Infinity)
  );
}

/** Returns a function that finds, for an item, the first other one with a range inside its own that `accepts` allows. */
export function narrowerRanges<T>(
  items: T[],
  rangeOf: (item: T) => Specifier[],
): (item: T, accepts: (narrower: T) => boolean) => T | undefined {
  if (items.length < 2) return () => undefined;
  const intervals = intervalsOfEach(items.map(rangeOf));
  const intervalsByItem = new Map(items.map((item, position) => [item, intervals[position]]));
  const root = subtreeOf(intervals, 0, items.length);
  return (item, accepts) => {
    const wide = intervalsByItem.get(item);
    const search = (subtree: Subtree): T | undefined => {
      if (wide && !mayHoldNarrower(subtree, wide)) return undefined;
      const [left, right] = subtree.halves;
      if (left && right) return search(left) ?? search(right);
      const other = items[subtree.first] as T;
      const isNarrower = (wide && intervals[subtree.first]) || implies(rangeOf(other), rangeOf(item));
      return other !== item && isNarrower && accepts(other) ? other : undefined;
    };
    return search(root);
  };
}
