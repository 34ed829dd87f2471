// Words a conflict from the needs that a resolver went through. Each statement is about releases that it read, and
// every bound that it met is stated, so together they rule out what it ruled out. Hundreds of releases take a line:
//
//   every boto3 from 1.34.0 to 1.42.7 needs botocore<1.43.0,>=1.34.0

import type { Demand } from '../../requirements/flatten.ts';
import { canHoldTogether } from '../../standards/marker-logic.ts';
import { formatMarker, type Marker } from '../../standards/markers.ts';
import { isSatisfiable } from '../../standards/ranges.ts';
import { formatExtras, formatRequirement, formatTail } from '../../standards/requirement.ts';
import { formatSpecifiers, type Specifier } from '../../standards/specifiers.ts';
import { compareVersionTexts } from '../../standards/versions.ts';
import { groupBy, unique, uniqueBy } from '../../support/collections.ts';
import { listOf } from '../../support/words.ts';

/** What one release asks of a package. */
export interface TriedNeed {
  parent: string;
  version: string;
  /** The extra of the parent that has the need. Empty for the release itself. */
  extra: string;
  name: string;
  extras: string[];
  specifiers: Specifier[];
  /** Where the need applies, in a universal resolution. For one environment, every need that is met applies. */
  marker?: Marker;
  /** In place of a range, such as a URL. */
  text?: string;
}

/** Every need that the resolver saw, and every release that it tried, by package. */
export interface Tried {
  needs: TriedNeed[];
  releases: Map<string, string[]>;
}

/** One line of an explanation. `endsIn` is the package of its last need. */
interface Reason {
  text: string;
  endsIn?: string;
}

const MAX_LINES = 12;
const MAX_LINE_LENGTH = 100;
/** Up to this many releases or ranges are named one by one. */
const MAX_LISTED = 3;

const rangesOf = (needs: Pick<TriedNeed, 'specifiers'>[]): Specifier[][] =>
  uniqueBy(
    needs.map(({ specifiers }) => specifiers),
    formatSpecifiers,
  );

/** The packages for which two dependants want disjoint ranges: in all their releases, or failing that in some. */
export function clashingPackages({ needs }: Tried, demands: Demand[]): string[] {
  const own = groupBy(demands, ({ name }) => name);
  const askers = [...groupBy(needs, ({ name }) => name)].map(([name, same]) => ({
    name,
    wants: [
      ...[...groupBy(same, ({ parent, marker }) => `${parent}${formatTail(marker)}`).values()].map((each) => ({
        marker: each[0].marker,
        ranges: rangesOf(each),
      })),
      { marker: undefined, ranges: [(own.get(name) ?? []).flatMap(({ specifiers }) => specifiers)] },
    ],
  }));
  const clashing = (quantifier: 'every' | 'some'): string[] =>
    askers
      .filter(({ wants }) =>
        wants.some((one) =>
          wants.some(
            (other) =>
              other !== one &&
              canHoldTogether(one.marker, other.marker) &&
              one.ranges[quantifier]((a) => other.ranges.every((b) => !isSatisfiable([...a, ...b]))),
          ),
        ),
      )
      .map(({ name }) => name);
  const always = clashing('every');
  return always.length > 0 ? always : clashing('some');
}

/** The loosest of the ranges' lower or upper bounds, if each has one. */
function loosestBound(ranges: Specifier[][], side: '>' | '<'): Specifier[] {
  const bounds = ranges.map((range) =>
    range.find(
      ({ operator, version }) =>
        operator.startsWith(side) ||
        (!version.endsWith('*') && (operator === '==' || (operator === '~=' && side === '>'))),
    ),
  );
  if (!bounds.every((bound) => bound !== undefined)) return [];
  const sorted = bounds.toSorted(
    (a, b) =>
      compareVersionTexts(a.version, b.version) * (side === '>' ? 1 : -1) || b.operator.length - a.operator.length,
  );
  return sorted
    .slice(0, 1)
    .map(({ operator, version }) => ({ operator: operator === side ? side : `${side}=`, version }));
}

/** Some releases of one package, which all need another in about the same way. */
interface Statement {
  needs: [TriedNeed, ...TriedNeed[]];
  versions: string[];
  /** No other release that was tried lies between them. */
  isUnbroken: boolean;
}

const wantedBy = ({ name, extras, specifiers, text }: TriedNeed): string =>
  text ?? formatRequirement({ name, extras, specifiers });

/** One edge of the graph, as a statement for each range if there are few, and else as one with the loosest bounds. */
function statementsOn(edge: TriedNeed[], tried: string[]): Statement[] {
  const byRange = [...groupBy(edge, wantedBy).values()];
  return (byRange.length <= MAX_LISTED ? byRange : [edge as Statement['needs']])
    .map((needs) => {
      const versions = unique(needs.map(({ version }) => version)).sort(compareVersionTexts);
      const isBetween = (each: string): boolean =>
        compareVersionTexts(each, versions[0] ?? '') >= 0 && compareVersionTexts(each, versions.at(-1) ?? '') <= 0;
      return { needs, versions, isUnbroken: tried.filter(isBetween).length <= versions.length };
    })
    .sort((a, b) => compareVersionTexts(a.versions[0] ?? '', b.versions[0] ?? ''));
}

/** With `wasTriedInOrder`, the resolver skipped no release between those that it tried. */
function wordsOf({ needs, versions, isUnbroken }: Statement, wasTriedInOrder: boolean): string {
  const [first] = needs;
  const parent = first.parent + formatExtras(first.extra ? [first.extra] : []);
  const ranges = rangesOf(needs);
  const extras = first.extras.filter((extra) => needs.every((need) => need.extras.includes(extra)));
  const range = needs.every((need) => wantedBy(need) === wantedBy(first))
    ? wantedBy(first)
    : formatRequirement({
        name: first.name,
        extras,
        specifiers: [...loosestBound(ranges, '>'), ...loosestBound(ranges, '<')],
      });
  const wanted = first.marker ? `${range} where ${formatMarker(first.marker)}` : range;
  if (versions.length <= MAX_LISTED)
    return `${parent} ${listOf(versions)} ${versions.length > 1 ? 'need' : 'needs'} ${wanted}`;
  const span = `from ${versions[0]} to ${versions.at(-1)}`;
  if (isUnbroken && wasTriedInOrder) return `every ${parent} ${span} needs ${wanted}`;
  return isUnbroken
    ? `all ${versions.length} releases of ${parent} that fit, ${span}, need ${wanted}`
    : `${versions.length} releases of ${parent} ${span} need ${wanted}`;
}

/** The edges that bound a package, and those that lead to one of them or to a contested package, from the lines down. */
function relevantEdges({ needs }: Tried, contested: string[], demands: Demand[]): TriedNeed[][] {
  const edges = [
    ...groupBy(needs, ({ parent, extra, name, marker }) => `${parent} ${extra} ${name}${formatTail(marker)}`).values(),
  ];
  const matters = new Set([
    ...contested,
    ...demands.filter(({ specifiers }) => specifiers.length > 0).map(({ name }) => name),
  ]);
  const isRelevant = (edge: TriedNeed[]): boolean =>
    edge.some(({ name, specifiers, text }) => specifiers.length > 0 || text || matters.has(name));
  for (let known = -1; known < matters.size; ) {
    known = matters.size;
    for (const [{ parent }] of edges.filter(isRelevant)) matters.add(parent);
  }
  const from = groupBy(edges.filter(isRelevant), ([{ parent }]) => parent);
  const ordered = new Set<TriedNeed[]>();
  function visit(parent: string): void {
    for (const edge of from.get(parent) ?? []) {
      if (ordered.has(edge)) continue;
      ordered.add(edge);
      visit(edge[0].name);
    }
  }
  for (const name of [
    ...demands.filter(({ role }) => role === 'requirement').map((demand) => demand.name),
    ...from.keys(),
  ])
    visit(name);
  return [...ordered];
}

/** The lines of the explanation. Statements that continue one route share a line, up to `MAX_LINE_LENGTH`. */
export function reasonsFor(contested: string[], tried: Tried, demands: Demand[]): Reason[] {
  const askers = groupBy([...demands, ...tried.needs], ({ name }) => name);
  function wasTriedInOrder(name: string): boolean {
    const ranges = rangesOf(askers.get(name) ?? []).filter((range) => range.length > 0);
    return ranges.length <= 1 && ranges.flat().every(({ operator }) => operator !== '!=');
  }
  const lines: Reason[] = [];
  let previous: TriedNeed | undefined;
  for (const statement of relevantEdges(tried, contested, demands).flatMap((edge) =>
    statementsOn(edge, tried.releases.get(edge[0]?.parent ?? '') ?? []),
  )) {
    const [need] = statement.needs;
    const [text, last] = [wordsOf(statement, wasTriedInOrder(need.parent)), lines.at(-1)];
    const continues =
      previous?.name === need.parent || (previous?.parent === need.parent && previous.name === need.name);
    if (last && continues && last.text.length + text.length < MAX_LINE_LENGTH)
      lines.splice(-1, 1, { text: `${last.text}; ${text}`, endsIn: need.name });
    else lines.push({ text, endsIn: need.name });
    previous = need;
  }
  return lines.length > MAX_LINES
    ? [...lines.slice(0, MAX_LINES - 1), { text: `and ${lines.length - MAX_LINES + 1} more` }]
    : lines;
}
