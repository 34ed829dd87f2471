// What keeps a venv from a newer release, read from its lines and from the needs of its pins.

import { describeNeed, type Pin, releaseName, requirementsOf } from '../../model/pin.ts';
import { type Line, siteOf } from '../../requirements/flatten.ts';
import { canHoldTogether } from '../../standards/marker-logic.ts';
import { isSatisfiable } from '../../standards/ranges.ts';
import type { Requirement } from '../../standards/requirement.ts';
import { satisfies } from '../../standards/specifiers.ts';
import { unique } from '../../support/collections.ts';
import type { Site } from '../../support/diagnostics.ts';
import { atLeast } from '../versions.ts';

export interface Blockers {
  /** The user's lines. */
  sites: Site[];
  /** The packages' needs, in words. */
  details: string[];
}

type PackageRange = Pick<Requirement, 'name' | 'specifiers' | 'marker'>;

function collidingWith(wanted: PackageRange, lines: Line[], pins: Pin[]): Blockers {
  const collides = ({ name, specifiers, marker }: PackageRange): boolean =>
    name === wanted.name &&
    canHoldTogether(marker, wanted.marker) &&
    !isSatisfiable([...specifiers, ...wanted.specifiers]);
  return {
    sites: lines.filter(collides).map(siteOf),
    details: unique(
      pins.flatMap((pin) =>
        requirementsOf(pin)
          .filter(collides)
          .map((need) => describeNeed(pin, need)),
      ),
    ),
  };
}

/**
 * What shuts `newer` out of a venv that has these lines, in force, and these pins. `alone` is a solution of that
 * release by itself; with it, what stands in the way of the release's own needs is found too.
 */
export function blockersOf(newer: Pin, lines: Line[], pins: Pin[], alone: Pin[] = []): Blockers {
  const exactly: PackageRange = {
    name: newer.name,
    marker: newer.marker,
    specifiers: [{ operator: '==', version: newer.version ?? '' }],
  };
  const direct = collidingWith(exactly, lines, pins);
  if (direct.sites.length + direct.details.length > 0) return direct;
  const unrelated = pins.filter(({ name }) => !alone.some((pin) => pin.name === name));
  // Only a release that has to change matters: the present one of any other already fits.
  const changing = [newer];
  for (const parent of changing) {
    for (const need of requirementsOf(parent)) {
      const present = pins.find(({ name }) => name === need.name);
      if (present?.version && satisfies(present.version, need.specifiers)) continue;
      const { sites, details } = collidingWith(need, lines, unrelated);
      const isLowered = present?.version && !isSatisfiable([...need.specifiers, atLeast(present.version)]);
      const lowering = isLowered ? `, which would lower ${releaseName(present)}` : '';
      const against = details.length > 0 ? `, but ${details.join(', and ')}` : lowering;
      if (against || sites.length > 0) return { sites, details: [describeNeed(parent, need) + against] };
      changing.push(...alone.filter((pin) => pin.name === need.name && !changing.includes(pin)));
    }
  }
  return { sites: [], details: [] };
}
