// Finds the lowest release that works, with a resolver that tells only the newest one under a ceiling.

import { compareVersionTexts, parseVersion, withoutLocalLabel } from '../../standards/versions.ts';

export interface Found<Result> {
  version: string;
  result: Result;
}

/** Each step costs a resolution. */
const MAX_STEPS = 16;

/** A version above `low` and below `high` that about halves the range, or else `high`. */
function midpoint(low: string, high: string): string {
  const [a, b] = [parseVersion(low), parseVersion(high)];
  if (!a || !b || a.epoch || b.epoch) return high;
  const at = b.release.findIndex((part, index) => part !== (a.release[index] ?? 0));
  if (at < 0) return high;
  const half = Math.ceil(((a.release[at] ?? 0) + (b.release[at] ?? 0)) / 2);
  const middle = [...b.release.slice(0, at), half].join('.');
  return compareVersionTexts(low, middle) < 0 && compareVersionTexts(middle, high) < 0 ? middle : high;
}

/** `newestBelow` gives the newest release that works between `floor` and a ceiling, both left out. */
export async function lowestVersion<Result>(
  floor: string,
  start: Found<Result>,
  newestBelow: (ceiling: string) => Promise<Found<Result> | undefined>,
): Promise<Found<Result>> {
  let [low, best] = [floor, start];
  for (let step = 0; step < MAX_STEPS; step++) {
    const high = withoutLocalLabel(best.version);
    // Mostly there is nothing lower, which the first step shows.
    const ceiling = step === 0 ? high : midpoint(low, high);
    const found = await newestBelow(ceiling);
    if (found) best = found;
    else if (ceiling === high) break;
    else low = ceiling;
  }
  return best;
}
