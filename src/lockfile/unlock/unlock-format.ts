import { allOf } from '../../model/environments.ts';
import type { Settings } from '../../project/settings.ts';
import { type Line, siteOf } from '../../requirements/flatten.ts';
import type { Entry } from '../../requirements/parse.ts';
import { areSameMarker, canHoldTogether, markersImply } from '../../standards/marker-logic.ts';
import { formatRequirement, formatTail, type Requirement } from '../../standards/requirement.ts';
import { specifiersKey } from '../../standards/specifiers.ts';
import { groupBy, sortBy, sortedUnique, uniqueBy } from '../../support/collections.ts';
import { type Diagnostic, warning } from '../../support/diagnostics.ts';

function mergeOnePackage(same: [Requirement, ...Requirement[]]): Requirement {
  const { name, marker, url, extras, specifiers } = same[0];
  if (same.length === 1 && specifiers.length < 2) return { name, marker, url, extras, specifiers };
  const clauses = sortBy(
    same.flatMap((each) => each.specifiers),
    ({ version }) => version,
  );
  return {
    name,
    marker,
    url: same.find((each) => each.url)?.url,
    extras: sortedUnique(same.flatMap((each) => each.extras)),
    specifiers: uniqueBy(clauses, (clause) => specifiersKey([clause])),
  };
}

/** One requirement for each package and marker. */
export function mergeRequirements(requirements: Requirement[]): Requirement[] {
  const groups = groupBy(requirements, ({ name, marker }) => name + formatTail(marker));
  return [...groups.keys()].sort().map((key) => mergeOnePackage(groups.get(key) as [Requirement]));
}

const hasPep508Form = ({ name, source }: Line): boolean => name !== '' && source?.kind !== 'path';

/** Something that brings a package in: a requirement of the target, or a pin of its lock. */
type Use = Pick<Requirement, 'name' | 'marker'>;

/** In an unlock a constraint becomes a requirement, so it gets the markers under which its package is used. */
function whereUsed(constraint: Line, uses: Use[]): Line[] {
  const markers = uses.map(({ marker }) => marker);
  if (markers.some((marker) => markersImply([constraint.marker], marker))) return [constraint];
  return markers
    .filter((marker, at) => markers.findIndex((other) => areSameMarker(other, marker)) === at)
    .filter((marker) => canHoldTogether(marker, constraint.marker))
    .map((marker) => ({
      ...constraint,
      marker: markersImply([marker], constraint.marker) ? marker : allOf([marker, constraint.marker]),
    }));
}

/** `locked` matters only to `unlock_constraints = "used"`. */
export function deriveUnlock(
  lines: Line[],
  constraints: Settings['unlock_constraints'],
  locked: Use[],
): { requirements: Requirement[]; warnings: Diagnostic[] } {
  const required = lines.filter(({ role }) => role === 'requirement');
  const uses = groupBy<Use, string>(constraints === 'used' ? [...required, ...locked] : [], ({ name }) => name);
  const wanted = lines.flatMap((line) =>
    line.role === 'requirement' || constraints === 'all' ? line : whereUsed(line, uses.get(line.name) ?? []),
  );
  return {
    requirements: mergeRequirements(
      wanted.filter(hasPep508Form).map((line) => (line.source ? { ...line, url: line.source.location } : line)),
    ),
    warnings: wanted
      .filter((line) => !hasPep508Form(line))
      .map((line) =>
        warning('not-publishable', 'this line has no PEP 508 form, so unlocks leave it out', {
          sites: [siteOf(line)],
          hints: ['to publish it as a dependency, write `name` or `name @ URL`'],
        }),
      ),
  };
}

/** An unlock has only PEP 508 lines: no option, include, `-e` or hash. */
export const fitsAnUnlock = (entry: Entry): boolean =>
  entry.kind === 'requirement' && !entry.editable && entry.hashes.length === 0;

export const renderUnlock = (requirements: Requirement[]): string =>
  requirements.map((requirement) => `${formatRequirement(requirement)}\n`).join('');
