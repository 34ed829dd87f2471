// `reqs outdated`: compares each pin with what `reqs fix -U` would give, and with the newest release.

import { platformOf, recordedScope } from '../../lockfile/venv-environment.ts';
import { isFor, type StoredEntry } from '../../model/lock.ts';
import { unchanged } from '../../model/outcome.ts';
import { demandOf, type Pin, pinKey } from '../../model/pin.ts';
import { mayHold } from '../../model/scope.ts';
import { requireCurrentLocks, type Summarized } from '../../pipeline/current-locks.ts';
import { plainRequest } from '../../pipeline/plan.ts';
import { planFix } from '../../pipeline/plan-fix.ts';
import { uniqueDiagnostics } from '../../project/inputs.ts';
import { prefersLowest } from '../../project/settings.ts';
import { platformsInWords } from '../../project/siblings.ts';
import type { Venv } from '../../project/workspace.ts';
import type { Demand } from '../../requirements/flatten.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { linkedVenvs } from '../../snapshot/venv-groups.ts';
import { type Blockers, blockersOf } from '../../solve/upgrade/blockers.ts';
import { resolversOf } from '../../solve/venv/venv-context.ts';
import { canHoldTogether } from '../../standards/marker-logic.ts';
import { compareVersionTexts, withoutLocalLabel } from '../../standards/versions.ts';
import { groupBy, sortBy, unique, uniqueBy } from '../../support/collections.ts';
import {
  type Diagnostic,
  diagnosticsOf,
  error,
  failOnErrors,
  isAboutRequirements,
  warning,
} from '../../support/diagnostics.ts';
import { plural } from '../../support/words.ts';
import type { Resolver } from '../../tools/resolver/resolver.ts';
import type { Tools } from '../../tools/tools.ts';
import { preferringUv } from './ask-uv.ts';

export interface OutdatedPackage {
  venv: string;
  name: string;
  locked: string;
  /** Absent when an upgrade would drop the package. */
  fits?: string;
  newest: string;
  /** What keeps `fits` below `newest`. */
  heldBy: Blockers;
}

export interface Outdated extends Summarized {
  packages: OutdatedPackage[];
}

const NO_BLOCKERS: Blockers = { sites: [], details: [] };

/** Reasons that point at no line. */
const because = (details: string[]): Blockers => ({ sites: [], details });

/** A package may have a line for each platform. */
const namesOf = (some: { name: string }[]): string[] => unique(some.map(({ name }) => name));

const highest = (...versions: (string | undefined)[]): string | undefined =>
  versions
    .filter((version) => version !== undefined)
    .sort(compareVersionTexts)
    .at(-1);

const entriesOf = ({ locks }: Snapshot, venv: Venv): StoredEntry[] => {
  const scope = recordedScope(venv, locks);
  const entries = venv.targets.flatMap((target) => locks.of(target)?.entries ?? []);
  return uniqueBy(
    entries.filter((entry) => isFor(entry, venv.name) && mayHold(scope, entry.marker)),
    pinKey,
  );
};

/** The newest release of each that the venv's Python can take, by name. One that cannot be read hides no other. */
async function newestReleases(
  resolver: Resolver,
  names: string[],
  warnings: Diagnostic[],
): Promise<[string, string | undefined][]> {
  try {
    return names.length === 0 ? [] : (await resolver.newestReleases(names)).map(({ name, version }) => [name, version]);
  } catch (cause) {
    const errors = diagnosticsOf(cause);
    if (!errors.every(isAboutRequirements)) throw cause;
    const halves = [names.slice(0, names.length / 2), names.slice(names.length / 2)];
    if (names.length > 1)
      return (await Promise.all(halves.map((half) => newestReleases(resolver, half, warnings)))).flat();
    const details = errors.flatMap((each) => [each.message, ...each.details.slice(-2)]);
    warnings.push(
      warning('unverified', `the newest release of \`${names[0]}\` is not known`, { package: names[0], details }),
    );
    return [];
  }
}

/** Looks in the venv, then in those that are linked to it. The snapshot must have the upgraded locks. */
async function explain(snapshot: Snapshot, venv: Venv, newer: Pin, resolver: Resolver): Promise<Blockers> {
  const { inputs, locks } = snapshot;
  const linked = linkedVenvs(snapshot, venv);
  const blockersIn = (pin: Pin, alone?: Pin[]): Blockers | undefined =>
    unique([venv, ...linked])
      .map((each): Blockers => {
        const scope = recordedScope(each, locks);
        const lines = inputs.ofVenv(each).lines.filter(({ marker }) => mayHold(scope, marker));
        const { sites, details } = blockersOf(pin, lines, entriesOf(snapshot, each), alone);
        if (each === venv) return { sites, details };
        return {
          sites: sites.map((site) => ({ ...site, venv: each.name })),
          details: details.map((text) => `${each.name}: ${text}`),
        };
      })
      .find(({ sites, details }) => sites.length + details.length > 0);
  const direct = blockersIn(newer);
  if (direct) return direct;
  const { resolution } = venv.settings;
  if (prefersLowest(venv.settings)) return because([`\`resolution = "${resolution}"\``]);
  // No bound rules the release out, so the obstacle is among its dependencies. Solving it alone shows those.
  const extras = inputs.ofVenv(venv).lines.flatMap((line) => (line.name === newer.name ? line.extras : []));
  const wanted: Demand = { ...demandOf(newer, 'requirement'), extras };
  const alone = await resolver.solve({ demands: [wanted] });
  if (!alone.solved) {
    const { explanation, message = 'it cannot be installed here' } = alone;
    return because(explanation.length > 0 ? explanation.slice(0, 3) : [message]);
  }
  const found = blockersIn(alone.pins.find(({ name }) => name === newer.name) ?? newer, alone.pins);
  return found ?? because([`other packages would have to move: try \`reqs fix -P ${newer.name}==${newer.version}\``]);
}

/** A venv's locked pins, and the newest release of each by name. */
interface Lookup {
  venv: Venv;
  pins: Pin[];
  resolver: Resolver;
  released: Map<string, string | undefined>;
}

async function lookUpNewest(snapshot: Snapshot, venv: Venv, tools: Tools, warnings: Diagnostic[]): Promise<Lookup> {
  const isNamed = (name: string): boolean => snapshot.inputs.ofVenv(venv).lines.some((line) => line.name === name);
  const pins = entriesOf(snapshot, venv).filter(
    ({ name, version, isExcluded }) => version && (!isExcluded || isNamed(name)),
  );
  const runsOn = { folder: venv.folder, settings: { ...venv.settings, resolution: undefined } };
  const { resolver } = await resolversOf(snapshot, tools).open({ venv, runsOn, revalidate: true });
  tools.log.step(`${venv.name}: looking up the newest releases`);
  const released = new Map(await newestReleases(resolver, namesOf(pins), warnings));
  return { venv, pins, resolver, released };
}

/** A package keeps one version where it can, so a platform that has no file of a release holds the others back. */
function platformsWithout({ name, version = '' }: Pin, siblings: Lookup[]): Blockers | undefined {
  const lacking = siblings.filter(({ released }) => {
    const newest = released.get(name);
    return newest !== undefined && compareVersionTexts(newest, version) < 0;
  });
  const details = [
    `${name} ${version} has no file for ${platformsInWords(lacking.map(({ venv }) => platformOf(venv)))}`,
  ];
  return lacking.length > 0 ? because(details) : undefined;
}

/** One row for each locked release of a venv: that of the platform which can go furthest. */
function foldPlatforms(rows: OutdatedPackage[]): OutdatedPackage[] {
  const furthestFirst = (a: OutdatedPackage, b: OutdatedPackage): number =>
    compareVersionTexts(b.newest, a.newest) || compareVersionTexts(b.fits ?? b.locked, a.fits ?? a.locked);
  const byRelease = groupBy(rows, ({ name, locked }) => `${name} ${locked}`);
  return sortBy(
    [...byRelease.values()].map((same) => same.sort(furthestFirst)[0]),
    ({ name }) => name,
  );
}

async function outdatedIn(snapshot: Snapshot, lookup: Lookup, all: Lookup[]): Promise<OutdatedPackage[]> {
  const { venv, pins, resolver, released } = lookup;
  const siblings = all.filter((each) => venv.siblings.includes(each.venv));
  const upgraded = groupBy(entriesOf(snapshot, venv), ({ name }) => name);
  const rows = sortBy(pins, ({ name }) => name).map(async ({ name, version: locked = '', marker }) => {
    const after = (upgraded.get(name) ?? [])
      .filter((pin) => canHoldTogether(pin.marker, marker))
      .map(({ version }) => version);
    // `-U` may lower one package to raise another, but what is locked fits too.
    const fits = highest(...after) && highest(locked, ...after);
    const newest = highest(locked, fits, released.get(name)) ?? locked;
    if (compareVersionTexts(newest, locked) === 0) return [];
    // A build such as `2.0+cpu` is the same release for other platforms, and no upgrade of this line.
    const isOtherBuild = compareVersionTexts(withoutLocalLabel(newest), withoutLocalLabel(locked)) === 0;
    if (isOtherBuild && fits === locked && (marker || venv.siblings.length > 1)) return [];
    const isHeld = fits && compareVersionTexts(fits, newest) < 0;
    const newer: Pin = { name, version: newest, marker, hashes: [], parents: [] };
    const heldBy = isHeld
      ? (platformsWithout(newer, siblings) ?? (await explain(snapshot, venv, newer, resolver)))
      : NO_BLOCKERS;
    return [{ venv: venv.ownName, name, locked, fits, newest, heldBy }];
  });
  return (await Promise.all(rows)).flat();
}

async function outdatedWith(start: Snapshot, venvs: Venv[], tools: Tools, strict: boolean): Promise<Outdated> {
  let snapshot = start;
  for (const venv of venvs) snapshot = await requireCurrentLocks(snapshot, venv, tools);

  const diagnostics = [...snapshot.workspace.warnings];
  const [upgrade, lookups] = await Promise.all([
    planFix(snapshot, { ...plainRequest(venvs), upgradeAll: true, skipHashes: true }, tools),
    Promise.all(venvs.map((venv) => lookUpNewest(snapshot, venv, tools, diagnostics))),
  ]);
  failOnErrors(upgrade.diagnostics);
  const rows = (await Promise.all(lookups.map((lookup) => outdatedIn(upgrade.next, lookup, lookups)))).flat();
  const result: Outdated = {
    venvs: [],
    diagnostics: uniqueDiagnostics(diagnostics),
    summaries: new Map(),
    packages: [],
  };
  for (const [name, siblings] of groupBy(lookups, ({ venv }) => venv.ownName)) {
    const packages = foldPlatforms(rows.filter(({ venv }) => venv === name));
    const count = namesOf(packages).length;
    const total = plural(namesOf(siblings.flatMap(({ pins }) => pins)).length, 'package');
    const summary =
      count > 0 ? `${count} of ${total} ${count === 1 ? 'has' : 'have'} a newer release` : `nothing newer for ${total}`;
    const fails = strict && count > 0;
    if (fails)
      result.diagnostics.push(
        error('outdated', summary, { venv: name, hints: ['`reqs fix -U` takes those that fit'] }),
      );
    result.packages.push(...packages);
    result.venvs.push(unchanged({ name }, fails ? 'failed' : 'current'));
    result.summaries.set(name, summary);
  }
  return result;
}

export const outdated = (snapshot: Snapshot, venvs: Venv[], tools: Tools, strict: boolean): Promise<Outdated> =>
  preferringUv(snapshot, venvs, tools, (chosen) => outdatedWith(snapshot, venvs, chosen, strict));
