// What must be installed and removed for a venv to match its locks.
import { fileURLToPath } from 'node:url';
import { type DirectUrl, decodePercents, expandPlaceholders, splitRef, urlOf } from '../requirements/locations.ts';
import type { Installed, InstallOrigin, VenvState } from '../resolvers/install/venv.ts';
import type { Pin } from '../resolvers/resolver.ts';
import { evaluateMarker } from '../standards/markers.ts';
import { satisfies } from '../standards/specifiers.ts';
import { unique, uniqueBy } from '../support/collections.ts';
import { realPath } from '../support/files.ts';

export interface Wanted {
  pins: Pin[];
  /** The names in `exclude`. They are never removed or changed. */
  excluded: string[];
  /** Those that may be installed when they are missing, as `pip install -r` would. */
  mayAdd: string[];
  /** The excluded packages that the locks record as needed. */
  recorded: Pin[];
  /** The folders of the projects, whose editable installs stay. */
  roots: string[];
  env: NodeJS.ProcessEnv;
}

export interface SyncPlan {
  install: Pin[];
  remove: Installed[];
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

export function planSync(
  { pins, excluded, mayAdd, recorded, roots, env }: Wanted,
  { environment, packages, outside }: VenvState,
): SyncPlan {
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
    return !present || !(isMetBy(pin, present, env) || isOwnEditable(present));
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

  const kept = new Set(TOOLS);
  for (const name of kept) for (const need of needsOf(name)) kept.add(need);
  for (const name of [...excluded, ...wanted.map((pin) => installedFor(pin)?.name ?? pin.name)]) kept.add(name);
  return {
    install: [...unmet, ...missing],
    remove: packages.filter((each) => !kept.has(each.name) && !isOwnEditable(each)),
  };
}
