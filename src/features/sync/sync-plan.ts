// What must be installed and removed for a venv to match its locks.
import { fileURLToPath } from 'node:url';
import type { Pin } from '../../model/pin.ts';
import { requirementsOf } from '../../model/pin.ts';
import {
  type DirectUrl,
  decodePercents,
  expandPlaceholders,
  isLocal,
  splitRef,
  urlOf,
} from '../../requirements/locations.ts';
import { type Environment, evaluateMarker } from '../../standards/markers.ts';
import type { Requirement } from '../../standards/requirement.ts';
import { satisfies } from '../../standards/specifiers.ts';
import { sortedUnique, unique, uniqueBy } from '../../support/collections.ts';
import { realPath } from '../../support/files.ts';
import type { Installed, InstallOrigin, VenvState } from '../../tools/installers/venv.ts';

type InstalledBound = Pick<Requirement, 'name' | 'specifiers' | 'marker'>;

export interface Wanted {
  pins: Pin[];
  /** The names in `exclude`. They are never removed, and replaced only when they are out of bounds. */
  excluded: string[];
  /** Those that may be installed when they are missing or out of bounds, as `pip install -r` would. */
  mayAdd: string[];
  /** The excluded packages that the locks record as needed. */
  recorded: Pin[];
  /** The user's lines, which bound excluded packages as well. */
  lines: InstalledBound[];
  /** The names on which `overrides` replace what packages need. */
  overridden: string[];
  /** The folders of the projects, whose editable installs stay. */
  roots: string[];
  env: NodeJS.ProcessEnv;
}

export interface SyncPlan {
  install: Pin[];
  remove: Installed[];
  /** Excluded packages that are out of bounds, and that may not be replaced. */
  unfit: { present: Installed; bounds: InstalledBound[] }[];
}

/** Removing one of these, or what it needs, would break the next `reqs` or `pip` command. */
const TOOLS = ['pip', 'pip-tools', 'reqs', 'uv'];

/** Installers record a URL without its credentials, fragment and `git+`, and each escapes a path in its own way. */
function placeOf(url: string): string {
  const bare = url
    .replace(/^\w+\+/, '')
    .replace(/#.*/, '')
    .replace(/\/\/[^/]*@/, '//');
  return bare.startsWith('file:///')
    ? realPath(fileURLToPath(bare))
    : decodePercents(bare).replace(/(?:\.git)?\/?$/, '');
}

function isFrom(origin: InstallOrigin, source: DirectUrl, env: NodeJS.ProcessEnv): boolean {
  const url = expandPlaceholders(urlOf(source), env);
  if (/[#&]subdirectory=([^&]*)/.exec(url)?.[1] !== origin.subdirectory && !origin.dir_info) return false;
  if (source.kind !== 'vcs')
    return placeOf(url) === placeOf(origin.url) && source.editable === Boolean(origin.dir_info?.editable);
  const { repository, ref } = splitRef(url);
  const { vcs_info: installed } = origin;
  return (
    installed !== undefined &&
    placeOf(repository) === placeOf(origin.url) &&
    [installed.commit_id, installed.requested_revision].includes(ref)
  );
}

function isMetBy(
  { version, isExact, source }: Pin,
  { version: installed, origin }: Installed,
  env: NodeJS.ProcessEnv,
): boolean {
  if (source) return Boolean(origin && isFrom(origin, source, env));
  return !origin && satisfies(installed, version ? [{ operator: isExact ? '===' : '==', version }] : []);
}

/** Whether a local package was installed when it had other needs than the lock now records. */
function hasOldNeeds(pin: Pin, present: Installed, { pins, overridden }: Wanted, environment: Environment): boolean {
  const own = pin.needs?.filter(({ extra, where }) => !extra && evaluateMarker(where, environment)) ?? [];
  if (!pin.source || !isLocal(pin.source) || own.length === 0) return false;
  const counts = ({ name, marker }: Pick<InstalledBound, 'name' | 'marker'>): boolean =>
    name !== pin.name && !overridden.includes(name) && evaluateMarker(marker, environment);
  const [now, then] = [own.flatMap(({ requirements }) => requirements).filter(counts), present.requires.filter(counts)];
  const namesIn = (needs: InstalledBound[]): string => sortedUnique(needs.map(({ name }) => name)).join();
  const shutsOutPin = ({ name, specifiers }: InstalledBound): boolean =>
    pins.some((each) => each.name === name && counts(each) && each.version && !satisfies(each.version, specifiers));
  return namesIn(now) !== namesIn(then) || then.some(shutsOutPin);
}

export function planSync(goal: Wanted, { environment, packages, outside }: VenvState): SyncPlan {
  const { pins, excluded, mayAdd, recorded, lines, overridden, roots, env } = goal;
  const byName = new Map(packages.map((each) => [each.name, each]));
  const applies = ({ marker }: Pick<Pin, 'marker'>): boolean => evaluateMarker(marker, environment);
  const needsOf = (name: string): string[] =>
    byName
      .get(name)
      ?.requires.filter(applies)
      .map((need) => need.name) ?? [];
  const isOwnEditable = ({ origin }: Installed): boolean =>
    Boolean(origin?.dir_info?.editable && roots.some((root) => realPath(root) === placeOf(origin.url)));

  // Where one lock has a package as an editable and another does not, the editable is what the developer works on.
  const wanted = uniqueBy(
    pins.filter(applies).sort((a, b) => Number(b.source?.editable ?? false) - Number(a.source?.editable ?? false)),
    ({ name, source }) => name || source?.location,
  );
  // A path in another tool's lock has no name.
  const installedFor = (pin: Pin): Installed | undefined =>
    pin.name ? byName.get(pin.name) : packages.find((each) => isMetBy(pin, each, env));
  const unmet = wanted.filter((pin) => {
    const present = installedFor(pin);
    if (!present) return true;
    return isMetBy(pin, present, env) ? hasOldNeeds(pin, present, goal, environment) : !isOwnEditable(present);
  });

  // Locks of format 1 record no excluded packages, so there the need shows only once its dependant is installed.
  const needed = wanted.filter((pin) => !unmet.includes(pin)).flatMap(({ name }) => needsOf(name));
  const missing = uniqueBy(
    [...recorded.filter(applies), ...unique(needed).map((name): Pin => ({ name, hashes: [], parents: [] }))],
    ({ name }) => name,
  ).filter(
    ({ name }) =>
      mayAdd.includes(name) && !byName.has(name) && !outside.includes(name) && !wanted.some((pin) => pin.name === name),
  );

  // Another tool's lock records no needs, and there the installed packages tell them.
  const needs = [...wanted, ...recorded.filter(applies)].flatMap((pin) =>
    pin.needs || unmet.includes(pin) ? requirementsOf(pin) : (installedFor(pin)?.requires ?? []),
  );
  const allBounds = [...lines, ...needs].filter((bound) => applies(bound) && !overridden.includes(bound.name));
  const boundsAgainst = ({ name, version = '' }: Pick<Pin, 'name' | 'version'>): InstalledBound[] =>
    allBounds.filter((bound) => bound.name === name && !satisfies(version, bound.specifiers));
  const replacements = recorded.filter(
    (pin) => pin.version && applies(pin) && mayAdd.includes(pin.name) && boundsAgainst(pin).length === 0,
  );
  const outOfBounds = packages
    .filter(({ name }) => excluded.includes(name) && !wanted.some((pin) => pin.name === name))
    .map((present) => ({
      present,
      bounds: isOwnEditable(present) ? [] : boundsAgainst(present),
      replacement: replacements.find(({ name }) => name === present.name),
    }))
    .filter(({ bounds }) => bounds.length > 0);

  const kept = new Set(TOOLS);
  for (const name of kept) for (const need of needsOf(name)) kept.add(need);
  for (const name of [...excluded, ...wanted.map((pin) => installedFor(pin)?.name ?? pin.name)]) kept.add(name);
  return {
    install: [...unmet, ...missing, ...outOfBounds.flatMap(({ replacement }) => replacement ?? [])],
    unfit: outOfBounds.filter(({ replacement }) => !replacement),
    remove: packages.filter((each) => !kept.has(each.name) && !isOwnEditable(each)),
  };
}
