import type { Settings } from '../project/settings.ts';
import { type Line, siteOf } from '../requirements/flatten.ts';
import { areSameMarker, canHoldTogether, markersImply } from '../standards/marker-logic.ts';
import { formatRequirement, formatTail, type Requirement } from '../standards/requirement.ts';
import { specifiersKey } from '../standards/specifiers.ts';
import { groupBy, sortBy, sortedUnique, uniqueBy } from '../support/collections.ts';
import { type Diagnostic, warning } from '../support/diagnostics.ts';
import { allOf } from './views.ts';

/** One requirement for each package and marker. */
export function mergeRequirements(requirements: Requirement[]): Requirement[] {
  const keyOf = ({ name, marker }: Requirement): string => name + formatTail(marker);
  return sortBy(groupBy(requirements, keyOf).values(), ([first]) => keyOf(first)).map((same) => ({
    name: same[0].name,
    marker: same[0].marker,
    url: same.find(({ url }) => url)?.url,
    extras: sortedUnique(same.flatMap(({ extras }) => extras)),
    specifiers: uniqueBy(
      sortBy(
        same.flatMap(({ specifiers }) => specifiers),
        ({ version }) => version,
      ),
      (clause) => specifiersKey([clause]),
    ),
  }));
}

const hasPep508Form = ({ name, source }: Line): boolean => name !== '' && source?.kind !== 'path';

/** Something that brings a package in: a requirement of the target, or a pin of its lock. */
export type Use = Pick<Requirement, 'name' | 'marker'>;

/** An unlock can only require, so a constraint goes in under the markers of its package's uses, and no wider. */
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
      wanted.filter(hasPep508Form).map((line) => ({ ...line, url: line.source?.location })),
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

export const renderUnlock = (requirements: Requirement[]): string =>
  requirements.map((requirement) => `${formatRequirement(requirement)}\n`).join('');
