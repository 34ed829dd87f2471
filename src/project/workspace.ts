import { dirname, resolve } from 'node:path';
import { groupBy, unique } from '../support/collections.ts';
import { type Diagnostic, fail, type Site } from '../support/diagnostics.ts';
import { isFolder, placeFinder } from '../support/files.ts';
import { isInside, relativePosix } from '../support/paths.ts';
import { listOf, quoted } from '../support/words.ts';
import { loadProject, type Project, type VenvTable } from './config.ts';
import { type LockPlace, lockPathSite, lockPlaceOf } from './lock-paths.ts';
import { nearestFirst } from './matrix.ts';
import { findPyproject, readToml } from './pyproject.ts';
import { LOCK_SHAPING_KEYS, type Settings, settingText } from './settings.ts';
import type { TargetTable } from './target-tables.ts';

/** In a matrix, each cell has a `Target` of its own. They differ in their locks, and share `input` and `unlock`. */
export interface Target extends LockPlace {
  /** The path without its suffix, as messages show it. */
  name: string;
  stem: string;
  /** The `.in` file, which need not exist when `table` gives requirements. */
  input: string;
  unlock: string;
  table?: TargetTable;
  /** The same target where it has another lock, as in other cells. The most similar settings come first. */
  neighbours: Target[];
  project: Project;
  /** Those of the first venv that lists it. */
  settings: Settings;
  /** The venv whose settings its files follow. */
  firstVenv: Venv;
  /** The entry of `reqs` that first lists it. */
  siteInReqs(): Site;
  /** Every venv that lists it. */
  venvs: [Venv, ...Venv[]];
}

export interface Venv extends Omit<VenvTable, 'stems'> {
  folder: string;
  project: Project;
  targets: Target[];
  /** What reports and locks call it. `name` differs from this only for a sibling, where it is like `.venv[macos]`. */
  ownName: string;
  /** The listed platform that it stands for. Without this, the settings or this machine decide. */
  platform?: string;
  /** A venv with several platforms is one sibling for each, and they list the same targets. The list includes this one. */
  siblings: Venv[];
}

/** The projects given with `--path`. Venvs that have the same name in several of them are one venv. */
export interface Workspace {
  /** The folder that holds all the projects. Messages give paths from here. */
  base: string;
  projects: Project[];
  venvs: Venv[];
  targets: Target[];
  warnings: Diagnostic[];
}

function requireAgreement(
  keys: readonly (keyof Settings)[],
  a: Pick<Venv, 'settings' | 'siteOf'>,
  b: VenvTable,
  why: string,
): void {
  const key = keys.find((each) => settingText(a.settings, each) !== settingText(b.settings, each));
  if (key) {
    fail('bad-config', `these venvs differ in \`${key}\`, but ${why}`, {
      sites: [a.siteOf(), b.siteOf()],
      hints: [`give both the same \`${key}\``],
    });
  }
}

/** `flags` are the settings that the command line gives, which override those of every table. */
export function loadWorkspace(paths: string[], flags: Partial<Settings> = {}): Workspace {
  const files = unique((paths.length > 0 ? paths : ['.']).map(findPyproject));
  let base = dirname(files[0] ?? '');
  while (!files.every((file) => isInside(base, file)) && dirname(base) !== base) base = dirname(base);
  return workspaceOf(
    base,
    files.map((file) => loadProject(readToml(file, relativePosix(base, file)), flags)),
  );
}

/** A venv's table in one of the projects. */
type VenvListing = VenvTable & { project: Project; folder: string };

/** Tables of one name are one venv, so they must have the same cells. */
function requireSameCells(listings: [VenvListing, ...VenvListing[]]): void {
  const [first, ...others] = groupBy(listings, ({ siteOf }) => siteOf).values();
  const cellsOf = (cells: VenvListing[] = []): string => String(cells.map(({ name }) => name).sort());
  const other = others.find((cells) => cellsOf(cells) !== cellsOf(first));
  if (other) {
    fail('bad-config', 'these venvs differ in their matrix, but they are resolved as one', {
      sites: [listings[0].siteOf(), other[0].siteOf()],
      hints: ['give both the same `python_version` and `python_platform`'],
    });
  }
}

/** Two targets may not have one lock, and neither may two cells of one matrix. */
function requireOwnLock(existing: Target, listing: VenvListing, stem: string, base: string): void {
  const isOtherCell = ({ name, tableName }: Venv): boolean => tableName === listing.tableName && name !== listing.name;
  const other = existing.stem === stem ? existing.venvs.find(isOtherCell) : existing.firstVenv;
  if (!other) return;
  const owners = existing.stem === stem ? [other.name, listing.name] : [existing.name, relativePosix(base, stem)];
  const differing = other.cell?.python === listing.cell?.python ? '`{platform}`' : '`{python}`';
  fail('bad-config', `${listOf(owners.map(quoted))} would both write \`${relativePosix(base, existing.lock)}\``, {
    sites: [lockPathSite(listing.project, listing, stem)],
    hints: [`tell them apart with ${existing.stem === stem ? differing : '`{name}` or `{dir}`'} in \`lock_path\``],
  });
}

/** `platforms` needs our own style: pip-compile or uv, run by hand, would rewrite the lock for one platform. */
function requireOwnStyle({ siteOf }: VenvListing, { settings: { lock_style }, firstVenv }: Target): void {
  if (lock_style === 'reqs') return;
  const needs = lock_style === 'uv' ? '' : ', with `resolver` and `lock_style` set to "uv"';
  fail('bad-config', `\`platforms\` cannot be kept in a lock in the style of ${lock_style}`, {
    sites: [siteOf('platforms'), firstVenv.siteOf('lock_style')],
    hints: [
      `use \`universal = true\` for one lock, or a list in \`python_platform\` for a lock each${needs}`,
      'or remove `lock_style`',
    ],
  });
}

function linkNeighbours(targets: Target[]): void {
  for (const same of groupBy(targets, ({ stem }) => stem).values()) {
    for (const target of same) {
      const others = same.filter((other) => other !== target);
      target.neighbours = nearestFirst(target.settings, others, ({ settings }) => settings);
    }
  }
}

export function workspaceOf(base: string, projects: Project[]): Workspace {
  const listings = projects.flatMap((project) =>
    project.venvs.map((table): VenvListing => ({ ...table, project, folder: resolve(project.root, table.tableName) })),
  );
  for (const same of groupBy(listings, ({ tableName }) => tableName).values()) requireSameCells(same);

  /** By their locks: venvs share a target when they would write the same file for it. */
  const targets = new Map<string, Target>();
  const withPlainLock = new Map<string, Target>();
  const placeOf = placeFinder();
  function addTarget(venv: Venv, listing: VenvListing, stem: string): void {
    const { project, settings } = listing;
    const place = lockPlaceOf(project, listing, stem, placeOf);
    const isPlain = place.lock === stem + settings.lock_suffix;
    const known = (isPlain ? withPlainLock.get(stem) : undefined) ?? targets.get(place.lock);
    if (known) requireOwnLock(known, listing, stem, base);
    const target: Target = known ?? {
      name: relativePosix(base, stem),
      stem,
      input: `${stem}.in`,
      unlock: `${stem}.unlock`,
      ...place,
      table: [project, ...projects].map(({ targetTables }) => targetTables.get(stem)).find(Boolean),
      neighbours: [],
      project,
      settings,
      firstVenv: venv,
      siteInReqs: () => listing.siteOf('reqs', stem),
      venvs: [venv],
    };
    const owner = { siteOf: target.firstVenv.siteOf, settings: target.settings };
    requireAgreement(['lock_suffix', 'hashes'], owner, listing, `they share the lock of \`${target.name}\``);
    if (settings.platforms) requireOwnStyle(listing, target);
    targets.set(target.lock, target);
    if (isPlain) withPlainLock.set(stem, target);
    if (!target.venvs.includes(venv)) target.venvs.push(venv);
    if (!venv.targets.includes(target)) venv.targets.push(target);
  }

  const venvs = [...groupBy(listings, ({ name }) => name).values()].map((group) => {
    const { stems: _, ...chosen } = group.find(({ folder }) => isFolder(folder)) ?? group[0];
    const venv: Venv = { ...chosen, targets: [], ownName: chosen.name, siblings: [] };
    venv.siblings.push(venv);
    for (const listing of group) {
      requireAgreement([...LOCK_SHAPING_KEYS, 'platforms'], venv, listing, 'they are resolved as one');
      for (const stem of listing.stems) addTarget(venv, listing, stem);
    }
    return venv;
  });
  linkNeighbours([...targets.values()]);
  return {
    base,
    projects,
    venvs,
    targets: [...targets.values()],
    warnings: projects.flatMap(({ warnings }) => warnings),
  };
}
