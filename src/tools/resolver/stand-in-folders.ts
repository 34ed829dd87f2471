// A package whose build reads outputs of this run is built in a mirror of its folder, where those outputs hold
// their stand-ins. The real files stay as they are until the whole run has succeeded.

import { copyFileSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve } from 'node:path';
import type { PublishedOutput } from '../../lockfile/published-outputs.ts';
import type { Pin } from '../../model/pin.ts';
import { andAbove, workspaceRootOf } from '../../project/uv-workspace.ts';
import type { DirectUrl } from '../../requirements/locations.ts';
import { groupBy, tableAt, unique } from '../../support/collections.ts';
import { isFolder, statOf, writeFailure } from '../../support/files.ts';
import { isInside } from '../../support/paths.ts';
import { scratchFolder } from '../process/scratch.ts';
import { pyprojectIn } from '../uv/config-files.ts';
import type { Resolver } from './resolver.ts';

const MAX_COPIED_BYTES = 1_000_000;

/** A build may look above its folder, for a README or for git's tags. */
function repositoryAround(folder: string): string {
  for (let at = folder; dirname(at) !== at; at = dirname(at)) if (statOf(join(at, '.git'))) return at;
  return folder;
}

/** The highest folder that the package's build, its uv workspace or the paths of its sources may reach. */
function topFolderOf(folder: string): string {
  const pyproject = pyprojectIn(folder);
  const paths = Object.values(tableAt(pyproject, 'tool', 'uv', 'sources'))
    .flat()
    .map((entry) => tableAt(entry).path)
    .flatMap((path) => (typeof path === 'string' && !isAbsolute(path) ? resolve(folder, path) : []));
  const reached = [repositoryAround(folder), workspaceRootOf(folder, pyproject, pyprojectIn), ...paths];
  return andAbove(folder).find((top) => reached.every((path) => isInside(top, path))) ?? folder;
}

/** Folders are linked. Small files are copied, so that a `setup.py` that resolves its own path stays in the mirror. */
function mirror(real: string, copy: string, standIns: Map<string, string>): void {
  mkdirSync(copy, { recursive: true });
  const routes = [...standIns.keys()].filter((path) => isInside(real, path));
  const onRoute = routes.map((path) => relative(real, path).split(/[/\\]/)[0] ?? '');
  for (const name of unique([...onRoute, ...(isFolder(real) ? readdirSync(real) : [])])) {
    const [from, to] = [join(real, name), join(copy, name)];
    const stats = statOf(from);
    if (standIns.has(from)) writeFileSync(to, standIns.get(from) ?? '');
    else if (onRoute.includes(name)) mirror(from, to, standIns);
    else if (stats?.isFile() && (stats.size < MAX_COPIED_BYTES || process.platform === 'win32')) copyFileSync(from, to);
    // An `.egg-info` from an earlier build is left out, since it describes the old outputs.
    else if (stats && !name.endsWith('.egg-info')) symlinkSync(from, to, 'junction');
  }
}

function mirrorOf(folder: string, outputs: PublishedOutput[]): string {
  const [top, copy] = [topFolderOf(folder), scratchFolder()];
  try {
    mirror(top, copy, new Map(outputs.map(({ path, standIn }) => [path, standIn])));
  } catch (cause) {
    throw writeFailure(copy, cause);
  }
  return join(copy, relative(top, folder));
}

export function withStandInFolders(resolver: Resolver, outputs: PublishedOutput[]): Resolver {
  const pairs = [...groupBy(outputs, ({ folder }) => folder)].map(
    ([folder, own]) => [folder, mirrorOf(folder, own)] as const,
  );
  const swapping =
    (places: Map<string, string>) =>
    <T extends { source?: DirectUrl }>(item: T): T => {
      const location = item.source && places.get(item.source.location);
      return location ? { ...item, source: { ...item.source, location } } : item;
    };
  const there = swapping(new Map(pairs));
  const back = swapping(new Map(pairs.map(([folder, copy]) => [copy, folder])));
  const inRealPaths = (text: string): string =>
    pairs.reduce((result, [folder, copy]) => result.replaceAll(copy, folder), text);
  return {
    ...resolver,
    async solve(request) {
      const result = await resolver.solve({ ...request, demands: request.demands.map(there) });
      return result.solved
        ? { ...result, pins: result.pins.map(back) }
        : { ...result, explanation: result.explanation.map(inRealPaths) };
    },
    artifacts: (demands) => resolver.artifacts(demands.map(there)),
    async metadataOf(pins) {
      const moved = pins.map(there);
      const metadata = await resolver.metadataOf(moved);
      return new Map(pins.map((pin, at) => [pin, metadata.get(moved[at] as Pin) ?? []]));
    },
  };
}
