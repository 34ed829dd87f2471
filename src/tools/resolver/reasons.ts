// Words a conflict from the needs that a resolver went through. Hundreds of releases come down to a line:
//
//   every boto3 from 1.34.0 to 1.42.7 needs botocore, which needs urllib3<3,>=1.25.4
import type { Demand } from '../../requirements/flatten.ts';
import { isSatisfiable } from '../../standards/ranges.ts';
import { formatSpecifiers, type Specifier } from '../../standards/specifiers.ts';
import { compareVersionTexts } from '../../standards/versions.ts';
import { groupBy, unique, uniqueBy } from '../../support/collections.ts';

/** What one release asks of a package. */
export interface TriedNeed {
  parent: string;
  version: string;
  name: string;
  specifiers: Specifier[];
  /** In place of a range, such as a URL. */
  text?: string;
}

/** Every need that the resolver saw, and every release that it tried, by package. */
export interface Tried {
  needs: TriedNeed[];
  releases: Map<string, string[]>;
}

/** One line of an explanation. `endsIn` is the package of its last need. */
export interface Reason {
  text: string;
  endsIn?: string;
}

const MAX_LINES = 5;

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
    ranges: [
      ...[...groupBy(same, ({ parent }) => parent).values()].map(rangesOf),
      [(own.get(name) ?? []).flatMap(({ specifiers }) => specifiers)],
    ],
  }));
  const clashing = (quantifier: 'every' | 'some'): string[] =>
    askers
      .filter(({ ranges }) =>
        ranges.some((one) =>
          ranges.some(
            (other) => other !== one && one[quantifier]((a) => other.every((b) => !isSatisfiable([...a, ...b]))),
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

/** The range that covers all these needs. For a package that is not contested, differing ranges are left out. */
function wanted(needs: [TriedNeed, ...TriedNeed[]], isContested: boolean): string {
  const [{ name, text }] = needs;
  const ranges = rangesOf(needs);
  if (text) return text;
  if (ranges.length > 1 && !isContested) return name;
  // Two exact pins say more than the span between them.
  const isSpanned =
    ranges.length > 2 || (ranges.length === 2 && !ranges.flat().some(({ operator }) => operator === '=='));
  const common = isSpanned ? [...loosestBound(ranges, '>'), ...loosestBound(ranges, '<')] : [];
  if (common.length > 0) return name + formatSpecifiers(common);
  const shown = ranges.slice(0, 3).map((range) => name + formatSpecifiers(range));
  return shown.join(' or ') + (ranges.length > shown.length ? ', and the like' : '');
}

function whoNeeds(needs: [TriedNeed, ...TriedNeed[]], { releases }: Tried, isFirst: boolean): string {
  const [{ parent }] = needs;
  const versions = unique(needs.map(({ version }) => version)).sort(compareVersionTexts);
  const [lowest = '', highest = ''] = [versions[0], versions.at(-1)];
  const tried = releases.get(parent) ?? versions;
  const between = tried.filter(
    (each) => compareVersionTexts(each, lowest) >= 0 && compareVersionTexts(each, highest) <= 0,
  );
  const lead = isFirst ? '' : '; ';
  if (versions.length === 1) return `${lead}${parent} ${lowest} needs`;
  if (!isFirst && versions.length >= tried.length) return ', which needs';
  return between.length > versions.length
    ? `${lead}${versions.length} releases of ${parent} need`
    : `${lead}every ${parent} from ${lowest} to ${highest} needs`;
}

/** The shortest route of names from one that the user asked for down to `last`. */
function routeTo(last: string, needsOn: Map<string, TriedNeed[]>, asked: Set<string>): string[] {
  const routes = new Map([[last, [last]]]);
  for (const [name, route] of routes) {
    if (asked.has(name)) return route;
    for (const { parent } of needsOn.get(name) ?? []) if (!routes.has(parent)) routes.set(parent, [parent, ...route]);
  }
  return [last];
}

/** A line for each package that bounds a contested one. With no bound on it, a line for each that needs it. */
export function reasonsFor(contested: string[], tried: Tried, demands: Demand[]): Reason[] {
  const asked = new Set(demands.filter(({ role }) => role === 'requirement').map(({ name }) => name));
  const needsOn = groupBy(tried.needs, ({ name }) => name);
  const byEdge = groupBy(tried.needs, ({ parent, name }) => `${parent} ${name}`);
  const lines = contested.flatMap((name) => {
    const all = needsOn.get(name) ?? [];
    const bounding = all.filter(({ specifiers, text }) => specifiers.length > 0 || text);
    return [...groupBy(bounding.length > 0 ? bounding : all, ({ parent }) => parent)].map(([parent, last]) => {
      const route = routeTo(parent, needsOn, asked);
      const steps = [...route.slice(1).flatMap((child, at) => [byEdge.get(`${route[at]} ${child}`)]), last].filter(
        (step) => step !== undefined,
      );
      const parts = steps.map((step, at) => `${whoNeeds(step, tried, at === 0)} ${wanted(step, step === last)}`);
      return { text: parts.join(''), endsIn: name };
    });
  });
  return lines.length > MAX_LINES
    ? [...lines.slice(0, MAX_LINES - 1), { text: `and ${lines.length - MAX_LINES + 1} more` }]
    : lines;
}
