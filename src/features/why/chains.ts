// The routes from the user's lines down to a locked package.
import { givesSource } from '../../lockfile/line-effects.ts';
import type { Pin } from '../../model/pin.ts';
import { type Line, siteOf } from '../../requirements/flatten.ts';
import { groupBy, sortBy, unique, uniqueBy } from '../../support/collections.ts';
import { type Site, where } from '../../support/diagnostics.ts';

/** From a line of the user's down to the package, by the shortest route. */
export interface Chain {
  site: Site;
  packages: string[];
}

interface Edge {
  parent: string;
  /** The extra of the parent that has the need. Empty for the release itself. */
  forExtra: string;
  child: string;
  /** The extras that are asked of the child. Absent when that is not known. */
  extras?: string[];
}

/** What needs each package: by the recorded needs, and by the `# via` notes of a lock that records none. */
function edgesByChild(pins: Map<string, Pin[]>): Map<string, Edge[]> {
  const edges = [...pins.values()]
    .flat()
    .flatMap(
      (pin): Edge[] =>
        pin.needs?.flatMap(({ extra, requirements }) =>
          requirements.map(({ name, extras }) => ({ parent: pin.name, forExtra: extra, child: name, extras })),
        ) ?? pin.parents.map((parent) => ({ parent, forExtra: '', child: pin.name })),
    );
  return groupBy(
    sortBy(edges, ({ parent }) => parent),
    ({ child }) => child,
  );
}

export const parentsOf = (name: string, pins: Map<string, Pin[]>): string[] =>
  unique(
    edgesByChild(pins)
      .get(name)
      ?.map(({ parent }) => parent) ?? [],
  );

/** Tells repeats apart from other sites: a venv has a line once for each marker that it is reached under. */
export const siteKey = (site: Site): string => `${where(site)} ${site.text}`;

/** `overrides` may ask for extras in the place of a dependant or a line. */
export function chainsTo(name: string, pins: Map<string, Pin[]>, lines: Line[], overrides: Line[]): Chain[] {
  const edges = edgesByChild(pins);
  const asksForExtra = (top: string, extra: string, extras: string[] | undefined): boolean =>
    !extra ||
    !extras ||
    extras.includes(extra) ||
    overrides.some((line) => line.name === top && line.extras.includes(extra));
  // A route that starts with the need of an extra goes on only through what asks for that extra.
  const routes = new Map([[`${name} `, { top: name, extra: '', packages: [name] }]]);
  for (const { top, extra, packages } of routes.values()) {
    for (const { parent, forExtra, extras } of edges.get(top) ?? []) {
      const key = `${parent} ${forExtra}`;
      if (!routes.has(key) && !routes.has(`${parent} `) && asksForExtra(top, extra, extras))
        routes.set(key, { top: parent, extra: forExtra, packages: [parent, ...packages] });
    }
  }
  const asksFor = (line: Line, top: string): boolean =>
    line.role === 'requirement' &&
    (line.name === top || (!line.name && (pins.get(top) ?? []).some(({ source }) => givesSource(line.source, source))));
  const chains = [...routes.values()].flatMap(({ top, extra, packages }) =>
    lines
      .filter((line) => asksFor(line, top) && asksForExtra(top, extra, line.extras))
      .map((line) => ({ site: siteOf(line), packages })),
  );
  return uniqueBy(chains, ({ site, packages }) => `${siteKey(site)} ${packages[0]}`);
}
