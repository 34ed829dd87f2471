// The needs of a uv solution: from its log where that agrees with its `# via` notes and with the metadata that is
// at hand, and else from metadata that is read for the purpose.
import { requirementsUnder, withNeeds } from '../../model/needs.ts';
import { type Pin, pinKey } from '../../model/pin.ts';
import type { Demand } from '../../requirements/flatten.ts';
import { formatMarker, type Marker, parseMarker } from '../../standards/markers.ts';
import { formatRequirement, formatTail, type Requirement } from '../../standards/requirement.ts';
import { satisfies } from '../../standards/specifiers.ts';
import { minorOf } from '../../standards/versions.ts';
import { groupBy, uniqueBy } from '../../support/collections.ts';
import { agreesWithMetadata } from './check-log.ts';
import { inMinorVersions, loggedNeeds, TELLS_OF_NEEDS } from './logged-needs.ts';

export interface GraphSources {
  log: string[];
  /** The log is from a release of uv that the tests know. Of any other, nothing is believed unchecked. */
  isTested: boolean;
  /** The version that is resolved for; if `universal`, the lowest. */
  python: string;
  universal: boolean;
  overrides?: Demand[];
  /** The graphs that came from a log alone. The cells of a matrix mostly get one answer, and then share a graph. */
  known: Map<string, Pin[]>;
  /** A release's real `Requires-Dist` lines, if they can be had at no cost. */
  requiresDistOf(pin: Pin): string[] | undefined;
  metadataOf(pins: Pin[]): Promise<Map<Pin, Requirement[]>>;
  holds(markers: Marker[]): Promise<boolean[]>;
}

/** The packages whose needs do not give the edges and versions of uv's own output. */
function contradicted(pins: Pin[], universal: boolean): string[] {
  const byName = groupBy(pins, ({ name }) => name);
  const isNoted = (parent: string, { name, specifiers, marker }: Requirement): boolean =>
    // A universal resolution also logs needs whose markers can never hold, and leaves them out of its output.
    (universal && marker !== undefined) ||
    (byName.get(name) ?? []).some(
      ({ parents, version }) => parents.includes(parent) && (!version || satisfies(version, specifiers)),
    );
  const hasNeed = ({ needs = [] }: Pin, test: (need: Requirement) => boolean): boolean =>
    needs.some(({ requirements }) => requirements.some(test));
  const isNeededBy = (parent: string, name: string): boolean =>
    parent === name || (byName.get(parent) ?? []).some((pin) => hasNeed(pin, (need) => need.name === name));
  return [
    ...pins.filter((pin) => hasNeed(pin, (need) => !isNoted(pin.name, need))).map(({ name }) => name),
    ...pins.flatMap(({ name, parents }) => parents.filter((parent) => !isNeededBy(parent, name))),
  ];
}

/** The packages whose logged needs differ from their metadata, or have none to check them by when the log is suspect. */
function unconfirmed(pins: Pin[], skipped: Set<string>, sources: GraphSources): string[] {
  const { isTested, python, universal, requiresDistOf } = sources;
  const byName = groupBy(pins, ({ name }) => name);
  const names = new Set(byName.keys());
  const pythons = parseMarker(
    universal ? `python_full_version >= "${python}"` : `python_version == "${minorOf(python)}"`,
  );
  const checked = pins.filter(({ name }) => !skipped.has(name));
  const wrong = checked.filter((pin) => {
    const requiresDist = requiresDistOf(pin);
    // The `# via` notes do not show the loss of one of two needs on the same package.
    const expects = ({ name }: Requirement): boolean =>
      (universal || !isTested) && (byName.get(name) ?? []).some(({ parents }) => parents.includes(pin.name));
    return requiresDist && !agreesWithMetadata(pin, requiresDist, { names, pythons, expects });
  });
  const unchecked = wrong.length > 0 || !isTested ? checked.filter((pin) => !requiresDistOf(pin)) : [];
  return [...wrong, ...unchecked].map(({ name }) => name);
}

async function graphOf(pins: Pin[], demands: Demand[], sources: GraphSources): Promise<Pin[]> {
  const { log, universal, overrides = [], metadataOf, holds } = sources;
  const logged = loggedNeeds(log, demands);
  const metadata = new Map<Pin, Requirement[]>();
  const truths = new Map<string, boolean>();
  const respelled = (need: Requirement): Requirement =>
    need.marker && !universal ? { ...need, marker: inMinorVersions(need.marker) } : need;
  for (;;) {
    // uv logs an override in place of the need that it replaces, so these packages' metadata must be read.
    const doubtful = new Set(
      pins.filter(({ name }) => overrides.some((each) => each.name === name)).flatMap(({ parents }) => parents),
    );
    const undecided: Marker[] = [];
    const isInForce = ({ marker }: Requirement): boolean => {
      if (!marker || universal) return true;
      if (!truths.has(formatMarker(marker))) undecided.push(marker);
      return truths.get(formatMarker(marker)) ?? false;
    };
    const graph = withNeeds(pins, [...demands, ...overrides], (pin, extra) => {
      const real = metadata.get(pin);
      if (real) return requirementsUnder(extra, pin.name, real).filter(isInForce);
      const needs = logged.of(pin, extra);
      // uv never visits an extra that only another platform's line asks for, so its absence from the log is normal.
      if (!needs && (extra === '' || logged.wasSearched(pin, extra))) doubtful.add(pin.name);
      return needs?.map(respelled) ?? [];
    });
    if (undecided.length > 0) {
      const markers = uniqueBy(undecided, formatMarker);
      for (const [at, truth] of (await holds(markers)).entries())
        truths.set(formatMarker(markers[at] as Marker), truth);
      continue;
    }
    const skipped = new Set([...doubtful, ...[...metadata.keys()].map(({ name }) => name)]);
    for (const name of unconfirmed(graph, skipped, sources)) doubtful.add(name);
    for (const name of contradicted(graph, universal)) doubtful.add(name);
    const unread = pins.filter((pin) => doubtful.has(pin.name) && !metadata.has(pin));
    if (unread.length === 0) return graph;
    for (const [pin, requirements] of await metadataOf(unread)) metadata.set(pin, requirements);
  }
}

export async function withUvNeeds(pins: Pin[], demands: Demand[], sources: GraphSources): Promise<Pin[]> {
  const { log, universal, overrides = [] } = sources;
  if (overrides.length > 0 || pins.some(({ source }) => source)) return graphOf(pins, demands, sources);
  const answer = [
    universal,
    sources.isTested,
    ...pins.map((pin) => `${pinKey(pin)}${formatTail(pin.marker)} ${pin.parents} ${pin.hashes}`),
    ...demands.map((demand) => `${demand.role} ${formatRequirement(demand)}`),
    ...log.filter((line) => TELLS_OF_NEEDS.test(line)),
  ].join('\n');
  const known = sources.known.get(answer);
  if (known) return known;
  let isFromLog = true;
  const noteQuery = (): boolean => (isFromLog = false);
  const graph = await graphOf(pins, demands, {
    ...sources,
    metadataOf: (unread) => sources.metadataOf(unread).finally(noteQuery),
    holds: (markers) => sources.holds(markers).finally(noteQuery),
  });
  if (isFromLog) sources.known.set(answer, graph);
  return graph;
}
