// Removes what an interrupted installer leaves, which neither pip nor uv can: they go by a RECORD that is not there.
import { lstatSync, readdirSync, rmdirSync, rmSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { unique } from '../../support/collections.ts';
import { namesIn, realPath, statOf, writeFailure } from '../../support/files.ts';
import { isInside, relativePosix } from '../../support/paths.ts';
import { textAt } from '../lenient-reads.ts';
import { absolutePaths } from './installed-files.ts';
import { type Installed, isPipBackup } from './installed-packages.ts';
import type { UnfinishedWork } from './sync-state.ts';

interface Leftovers {
  /** Packages that no installer could remove cleanly. */
  broken: Installed[];
  /** All the others, whose files stay. */
  sound: Installed[];
  unfinished?: UnfinishedWork;
}

/** What a user may have put in site-packages since the interruption. */
const isHandMade = (path: string): boolean => /^(?!_).*\.pth$|^(?:site|user)customize\.py$/.test(basename(path));

/** Links are not followed. */
function filesUnder(path: string): string[] {
  const stats = statOf(path, lstatSync);
  if (!stats?.isDirectory()) return stats ? [path] : [];
  return readdirSync(path).flatMap((name) => (name === '__pycache__' ? [] : filesUnder(join(path, name))));
}

/** Without a RECORD, the best that is known of a package's files: its modules, and the one that has its name. */
function likelyFiles({ site, entry, name }: Installed): string[] {
  const modules = [name.replaceAll('-', '_'), ...(textAt(join(site, entry, 'top_level.txt'))?.split(/\s+/) ?? [])];
  return modules
    .filter((module) => /^\w+$/.test(module))
    .flatMap((module) => [join(site, module), join(site, `${module}.py`)].flatMap(filesUnder));
}

/** An empty folder can still be imported, as a namespace package. */
function pruneUpward(folder: string, sites: string[]): void {
  if (!sites.some((site) => site !== folder && isInside(site, folder))) return;
  if (namesIn(folder).some((name) => name !== '__pycache__')) return;
  rmSync(join(folder, '__pycache__'), { recursive: true, force: true });
  if (statOf(folder, lstatSync)?.isDirectory()) rmdirSync(folder);
  pruneUpward(dirname(folder), sites);
}

export const pipBackupsIn = (sites: string[]): string[] =>
  sites.flatMap((site) => namesIn(site).flatMap((entry) => (isPipBackup(entry) ? join(site, entry) : [])));

/** An installer writes a package's scripts before it lists them in the RECORD. */
function scriptsOf({ site, entry }: Installed, venv: string): string[] {
  const sections = textAt(join(site, entry, 'entry_points.txt'))?.split(/^(?=\[)/m) ?? [];
  return sections
    .filter((section) => /^\[(?:console|gui)_scripts\]/.test(section))
    .flatMap((section) => [...section.matchAll(/^([\w.-]+) *=/gm)])
    .flatMap(([, name]) => [`bin/${name}`, `Scripts/${name}.exe`].map((path) => join(venv, path)));
}

/** An egg has no RECORD, but may list its files in `installed-files.txt`. */
function filesOf(owner: Installed): string[] {
  if (owner.record !== undefined) return absolutePaths(owner);
  const metadata = join(owner.site, owner.entry);
  const listed = textAt(join(metadata, 'installed-files.txt'))?.trim().split(/\r?\n/);
  return [...filesUnder(metadata), ...(listed?.map((path) => resolve(metadata, path)) ?? likelyFiles(owner))];
}

/** The files of no package. A folder that has only such files stands for them all. */
export function unownedPaths(sites: string[], packages: Installed[]): string[] {
  const owned = new Set(packages.flatMap(filesOf));
  // virtualenv and uv put these in every venv.
  const isUnowned = (path: string): boolean => !owned.has(path) && !basename(path).startsWith('_virtualenv.');
  return sites
    .flatMap((site) => namesIn(site).flatMap((name) => (name === '__pycache__' ? [] : join(site, name))))
    .flatMap((top) => {
      const all = filesUnder(top);
      const unowned = all.filter(isUnowned);
      return unowned.length > 0 && unowned.length === all.length ? top : unowned;
    });
}

/** What the next `sync` needs in order to clean up, should this one be interrupted. */
export function describeWork(
  venvFolder: string,
  sites: string[],
  packages: Installed[],
  outgoing: Installed[],
): UnfinishedWork {
  const venv = realPath(venvFolder);
  const fromVenv = (paths: string[]): string[] => paths.map((path) => relativePosix(venv, path));
  const owned = new Set(packages.flatMap(filesOf));
  return {
    unownedFiles: fromVenv(sites.flatMap(filesUnder).filter((path) => !owned.has(path))),
    outgoingFiles: fromVenv(outgoing.flatMap(filesOf).filter((path) => !sites.some((site) => isInside(site, path)))),
  };
}

function touchedBy({ unownedFiles, outgoingFiles }: UnfinishedWork, venv: string, sites: string[]): string[] {
  const earlier = new Set(unownedFiles.map((path) => resolve(venv, path)));
  return [
    ...sites.flatMap(filesUnder).filter((path) => !earlier.has(path) && !isHandMade(path)),
    ...outgoingFiles.map((path) => resolve(venv, path)),
  ];
}

/** Never removes a file that a sound package has, or one outside the venv. */
export function removeLeftovers(venvFolder: string, sites: string[], { broken, sound, unfinished }: Leftovers): void {
  const venv = realPath(venvFolder);
  try {
    const candidates = [
      ...broken.flatMap((each) => [...filesOf(each), ...scriptsOf(each, venv)]),
      ...(unfinished ? touchedBy(unfinished, venv, sites) : []),
    ];
    const owned = new Set(candidates.length > 0 ? sound.flatMap(filesOf) : []);
    const isInVenv = (path: string): boolean => [venv, ...sites].some((top) => isInside(top, realPath(dirname(path))));
    const files = unique(candidates).filter(
      (path) => !owned.has(path) && isInVenv(path) && !statOf(path, lstatSync)?.isDirectory(),
    );
    for (const path of files) rmSync(path, { force: true });
    for (const folder of unique(files.map((path) => dirname(path)))) pruneUpward(folder, sites);
    for (const path of [...pipBackupsIn(sites), ...broken.map(({ site, entry }) => join(site, entry))])
      rmSync(path, { recursive: true, force: true });
  } catch (cause) {
    throw writeFailure(venvFolder, cause);
  }
}
