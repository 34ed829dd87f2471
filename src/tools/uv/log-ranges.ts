// uv logs a version range as a union of intervals, such as `>=1.5.6, <1.5.7 | >=1.5.7+`. `1.5.7+` is just above
// every local version of 1.5.7. This turns such a range back into PEP 440 clauses: `>=1.5.6,!=1.5.7`.
import { tryParse } from '../../standards/cursor.ts';
import { parseSpecifiers, type Specifier } from '../../standards/specifiers.ts';
import { memoize } from '../../support/collections.ts';

interface Interval {
  lower?: string;
  upper?: string;
}

const MAX_WILDCARDS = 20;

/** The release numbers of `1.2.dev0`, the lowest version that starts with `1.2`. */
const startOfSeries = (bound: string | undefined): number[] | undefined =>
  /^[<>]=?(\d+(?:\.\d+)*)\.dev0$/
    .exec(bound ?? '')?.[1]
    ?.split('.')
    .map(Number);

const nextSeries = (release: number[]): number[] => [...release.slice(0, -1), (release.at(-1) ?? 0) + 1];

/** The `!=` clauses that shut out the versions between two intervals. */
function gapClauses(upper = '', lower = ''): string[] | undefined {
  const version = upper.slice(1);
  if (upper.startsWith('<') && [`>=${version}+`, `>${version}+`, `>${version}`].includes(lower))
    return [`!=${version}`];
  const clauses: string[] = [];
  const end = startOfSeries(lower)?.join('.');
  for (let series = startOfSeries(upper); series && clauses.length < MAX_WILDCARDS; series = nextSeries(series)) {
    if (series.join('.') === end) return clauses;
    clauses.push(`!=${series.join('.')}.*`);
  }
  return undefined;
}

function outerClauses({ lower, upper }: Interval): string[] {
  const floor = lower?.startsWith('>=') ? lower.slice(2) : undefined;
  if (floor && (upper === `<${floor}+` || upper === `<=${floor}+`)) return [`==${floor}`];
  const end = startOfSeries(upper)?.join('.');
  const series = floor ? startOfSeries(lower) : undefined;
  if (series && nextSeries(series).join('.') === end) return [`==${series.join('.')}.*`];
  const release = floor && /^\d+(?:\.\d+)+$/.test(floor) ? floor.split('.').map(Number) : undefined;
  if (release && nextSeries(release.slice(0, -1)).join('.') === end) return [`~=${floor}`];
  const above = floor?.endsWith('+')
    ? [`>=${floor.slice(0, -1)}`, `!=${floor.slice(0, -1)}`]
    : lower?.replace(/\+$/, '');
  const below = end && !upper?.startsWith('<=') ? `<${end}` : upper?.replace(/^<=?(.*)\+$/, '<=$1');
  return [above ?? [], below ?? []].flat();
}

/** The clauses of a logged range, or `undefined` when it has a form that is not known here. */
export const parseLoggedRange = memoize((text: string): Specifier[] | undefined => {
  if (text === '*') return [];
  // A single point shuts out local versions, which only `===` does.
  if (/^==[^\s|]+$/.test(text)) return tryParse(parseSpecifiers, text.includes('+') ? text : `=${text}`);
  const intervals = text.split(' | ').map((part): Interval | undefined => {
    const found = /^(>[^\s,]+)?(?:, )?(<[^\s,]+)?$/.exec(part);
    return found && part !== '' ? { lower: found[1], upper: found[2] } : undefined;
  });
  const gaps = intervals.slice(1).map((interval, at) => gapClauses(intervals[at]?.upper, interval?.lower));
  if (intervals.includes(undefined) || gaps.includes(undefined)) return undefined;
  const outer = outerClauses({ lower: intervals[0]?.lower, upper: intervals.at(-1)?.upper });
  return tryParse(parseSpecifiers, [...outer, ...gaps.flat()].join(','));
});
