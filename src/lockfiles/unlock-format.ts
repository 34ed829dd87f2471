import type { Settings } from '../project/settings.ts';
import { type Line, siteOf } from '../requirements/flatten.ts';
import { formatRequirement, formatTail, type Requirement } from '../standards/requirement.ts';
import { specifiersKey } from '../standards/specifiers.ts';
import { groupBy, sortBy, sortedUnique, uniqueBy } from '../support/collections.ts';
import { type Diagnostic, warning } from '../support/diagnostics.ts';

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

/** `used` holds the names for which `unlock_constraints = "used"` keeps a constraint. */
export function deriveUnlock(
  lines: Line[],
  constraints: Settings['unlock_constraints'],
  used: Set<string>,
): { requirements: Requirement[]; warnings: Diagnostic[] } {
  const wanted = lines.filter(
    ({ role, name }) => role === 'requirement' || constraints === 'all' || (constraints === 'used' && used.has(name)),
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
