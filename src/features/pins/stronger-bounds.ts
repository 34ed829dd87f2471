// Finds the bounds that other bounds make redundant.
import type { Venv } from '../../project/workspace.ts';
import type { Line } from '../../requirements/flatten.ts';
import { markersImply } from '../../standards/marker-logic.ts';
import { narrowerRanges } from '../../standards/narrower-ranges.ts';
import { implies } from '../../standards/ranges.ts';
import { formatTail } from '../../standards/requirement.ts';
import { compareText, getOrCompute, memoize } from '../../support/collections.ts';
import { fail } from '../../support/diagnostics.ts';
import { MAX_CLAUSES_ON_PACKAGE, MAX_MARKERS_ON_PACKAGE } from '../../support/limits.ts';

interface Bound {
  line: Line;
  venvs: Venv[];
}

export const inFileOrder = ({ origin: a }: Line, { origin: b }: Line): number =>
  compareText(a.file, b.file) || a.line - b.line;

function requireAtMost(limit: number, count: number, what: string, { name, origin }: Line): void {
  if (count <= limit) return;
  fail('limit-exceeded', `\`${name}\` has more than ${limit} ${what}, too many to compare`, {
    package: name,
    sites: [{ file: origin.file, line: origin.line }],
    hints: ['remove those that you no longer need'],
  });
}

/** For each of one package's bounds, the first other one that says as much, in every venv and environment where it holds. */
export function strongerBounds(bounds: [Bound, ...Bound[]]): [Bound, Bound | undefined][] {
  if (bounds.length === 1) return [];
  const markerText = memoize((line: Line) => formatTail(line.marker));
  const clauses = bounds.reduce((sum, { line }) => sum + line.specifiers.length, 0);
  const markers = new Set(bounds.map(({ line }) => markerText(line)));
  requireAtMost(MAX_CLAUSES_ON_PACKAGE, clauses, 'version clauses', bounds[0].line);
  requireAtMost(MAX_MARKERS_ON_PACKAGE, markers.size, 'different markers', bounds[0].line);

  const known = new Map<string, boolean>();
  function appliesWherever(a: Line, b: Line): boolean {
    if (!a.marker) return true;
    const key = `${markerText(a)}\n${markerText(b)}`;
    return getOrCompute(known, key, () => markersImply([b.marker], a.marker));
  }
  function makesRedundant(other: Bound, { line, venvs }: Bound): boolean {
    if (!venvs.every((venv) => other.venvs.includes(venv)) || !appliesWherever(other.line, line)) return false;
    // Of two that say the same, one must stay.
    if (other.venvs.length > venvs.length || inFileOrder(other.line, line) < 0) return true;
    return !appliesWherever(line, other.line) || !implies(line.specifiers, other.line.specifiers);
  }
  const findNarrower = narrowerRanges(bounds, ({ line }) => line.specifiers);
  return bounds.map((bound) => [bound, findNarrower(bound, (other) => makesRedundant(other, bound))]);
}
