// setuptools builds in `build/` beside the source and packs all that it finds there, such as a module that has since
// been deleted. That folder may hold the user's own files, so it is never emptied: each build gets a new one inside it.
import { readdirSync, rmdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { onExit } from '../../support/cleanup.ts';
import { groupBy } from '../../support/collections.ts';
import { isFolder, namesIn, statOf } from '../../support/files.ts';
import { ownedName, sweepAbandoned } from '../../support/owner.ts';
import { scratchFolder } from '../process/scratch.ts';
import { recordedFiles } from './installed-files.ts';
import type { Installed } from './installed-packages.ts';
import { sourceFiles } from './local-sources.ts';

const PREFIX = '.reqs-build-';
const DAY_MS = 24 * 60 * 60 * 1000;

function removeOwnFolder(build: string, name: string, wasThere: boolean): void {
  try {
    rmSync(join(build, name), { recursive: true, force: true });
    sweepAbandoned(build, PREFIX, DAY_MS);
    if (!wasThere && readdirSync(build).length === 0) rmdirSync(build);
  } catch {
    // Other back ends make no such folder.
  }
}

/** `work` is given the variables for an installer that is to build these source folders. */
export async function withNewBuildFolders(
  sources: string[],
  env: NodeJS.ProcessEnv,
  work: (env: NodeJS.ProcessEnv) => Promise<void>,
): Promise<void> {
  // setuptools reads only one such file, and the user's own comes first.
  if (sources.length === 0 || env.DIST_EXTRA_CONFIG) return work({});
  const name = ownedName(PREFIX);
  // The path is relative, or the packages of one call would all build in one folder.
  const config = scratchFolder({ 'build.cfg': `[build]\nbuild_base = build/${name}\n` });
  const builds = sources.map((source) => join(source, 'build'));
  const existing = builds.filter((build) => isFolder(build));
  function cleanUp(): void {
    for (const build of builds) removeOwnFolder(build, name, existing.includes(build));
  }
  const withdraw = onExit(cleanUp);
  try {
    await work({ DIST_EXTRA_CONFIG: join(config, 'build.cfg') });
  } finally {
    withdraw();
    cleanUp();
  }
}

/**
 * The files that a build took from an earlier one, despite its new folder. Package discovery may take `build/lib` for a package,
 * and an old setuptools cannot be given another folder.
 */
export function filesOfEarlierBuilds(source: string, built: Installed, startedAt: number): string[] {
  const build = join(source, 'build');
  const statsIn = (...route: string[]) => statOf(join(build, ...route));
  const names = namesIn(build);
  const libs = names.filter((name) => /^lib(?:$|\.)/.test(name));
  const wasUsed = names.some((name) => name.startsWith('bdist.') && (statsIn(name)?.ctimeMs ?? 0) >= startedAt);
  const namesakes = groupBy(wasUsed ? sourceFiles(source, Infinity) : [], (route) => basename(route));
  function isOrphan(path: string): boolean {
    const copy = libs.map((lib) => statsIn(lib, path)).find(Boolean);
    if (!copy || copy.ctimeMs >= startedAt || !path.endsWith('.py')) return false;
    // `package_dir` may map any folder to the package, so only a file's own name and size tell its source.
    return !namesakes.get(basename(path))?.some((route) => statOf(join(source, route))?.size === copy.size);
  }
  return recordedFiles(built)
    .map(({ path }) => path)
    .filter((path) => libs.some((lib) => path.startsWith(`build/${lib}/`)) || (wasUsed && isOrphan(path)));
}
