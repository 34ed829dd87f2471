// Turns a package's `Requires-Dist` lines into the needs that are in force in one resolution.

import type { Demand } from '../requirements/flatten.ts';
import { tryParse } from '../standards/cursor.ts';
import { combine, type Marker, reduceMarker } from '../standards/markers.ts';
import { parseRequirement, type Requirement } from '../standards/requirement.ts';
import { compareText, groupBy, memoize } from '../support/collections.ts';
import type { Needs, Pin } from './pin.ts';

/** A `Requires-Dist` value. Older pips accept specifiers that PEP 440 does not; the name and marker still count. */
export const parseDependency = memoize((text: string): readonly Requirement[] => {
  const withoutBounds = (): string => text.replace(/^\s*([\w.-]+)\s*(\[[^\]]*\])?[^;]*(;.*)?$/s, '$1$2$3');
  const parsed = tryParse(parseRequirement, text.replace(/\s+/g, ' ')) ?? tryParse(parseRequirement, withoutBounds());
  return parsed ? [parsed] : [];
});

/** What is left of a marker under an extra, or `false` when the line is not that extra's own. */
function conditionUnder(extra: string, marker: Marker | undefined): Marker | boolean {
  if (!marker) return extra === '';
  const under = reduceMarker(marker, { extra });
  if (extra === '' || under === false) return under;
  return JSON.stringify(reduceMarker(marker, { extra: '' })) === JSON.stringify(under) ? false : under;
}

/**
 * The lines of a package's metadata that belong to one extra, or to the package itself for `''`.
 * An extra that names the package's own extras is expanded, as uv does: `all = ["pkg[a]"]` needs what `a` needs.
 */
export function requirementsUnder(
  extra: string,
  name: string,
  metadata: Requirement[],
  trail = [extra],
): Requirement[] {
  return metadata.flatMap((requirement) => {
    const condition = conditionUnder(extra, requirement.marker);
    if (condition === false) return [];
    const marker = condition === true ? undefined : condition;
    if (requirement.name !== name)
      return requirement.marker || requirement.url ? { ...requirement, url: undefined, marker } : requirement;
    return requirement.extras
      .filter((own) => !trail.includes(own))
      .flatMap((own) => requirementsUnder(own, name, metadata, [...trail, own]))
      .map((inner) => (marker ? { ...inner, marker: combine('and', [marker, inner.marker ?? marker]) } : inner));
  });
}

export const hasExtras = ({ extras }: Pick<Requirement, 'extras'>): boolean => extras.length > 0;

/** Gives each pin its own needs, and those of every extra that a demand or another need asks of it. */
export function withNeeds(pins: Pin[], demands: Demand[], needsOf: (pin: Pin, extra: string) => Requirement[]): Pin[] {
  const byName = groupBy(pins, ({ name }) => name);
  const found = new Map<Pin, Needs[]>();
  const unvisited: Pick<Requirement, 'name' | 'extras'>[] = demands.filter(hasExtras);
  function ask(pin: Pin, extra: string): void {
    const lists = found.get(pin) ?? [];
    if (lists.some((list) => list.extra === extra)) return;
    const requirements = needsOf(pin, extra).filter((need) => byName.has(need.name));
    found.set(pin, lists.concat({ extra, requirements }));
    unvisited.push(...requirements.filter(hasExtras));
  }
  for (const pin of pins) ask(pin, '');
  for (const { name, extras } of unvisited)
    for (const pin of byName.get(name) ?? []) for (const extra of extras) ask(pin, extra);
  return pins.map((pin) => ({ ...pin, needs: found.get(pin)?.sort((a, b) => compareText(a.extra, b.extra)) }));
}
