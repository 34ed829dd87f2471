// What resolutions have learned, kept in the user's cache for locks that cannot record it: releases' needs, and the
// values of markers. There is one file for each environment and set of sources.

import { machine } from 'node:os';
import { basename, join } from 'node:path';
import { placeOf } from '../../lockfile/formats/compiled/pin-text.ts';
import { type Needs, pinKey } from '../../model/pin.ts';
import { venvConfig } from '../../project/interpreter.ts';
import { expandPlaceholders, isRemote } from '../../requirements/locations.ts';
import { tryParse } from '../../standards/cursor.ts';
import { formatMarker, parseMarker } from '../../standards/markers.ts';
import { normalizeName } from '../../standards/names.ts';
import { formatRequirement, parseRequirement } from '../../standards/requirement.ts';
import { groupBy, tableAt } from '../../support/collections.ts';
import { namesIn, statOf } from '../../support/files.ts';
import { type PipIndexes, readPipIndexes, wordsOf } from '../index/pip-config.ts';
import { UV_INDEX_VARIABLE } from '../index/secrets.ts';
import type { ResolverContext } from '../resolver/resolver.ts';
import { readUvConfig, type UvConfig } from '../uv/config.ts';
import { readCacheFile, sha256, writeCacheFile } from './cache-file.ts';
import { cacheFolder } from './cache-folder.ts';

const FOLDER = 'needs-v1';
const MAX_RELEASES_IN_FILE = 5_000;

export interface NeedsCache {
  /** A key is `name version`, or else a name and a digest. It must hold no secret. */
  needsOf(key: string): Needs[] | undefined;
  /** The cached versions of a package, the most recently stored first. */
  versionsOf(name: string): string[];
  truthOf(marker: string): boolean | undefined;
  store(learned: { needs?: [key: string, Needs[]][]; truths?: [marker: string, boolean][] }): void;
}

type StoredNeeds = { extra: string; where?: string; requirements: string[] }[];
type StoredRelease = { files: string; needs: StoredNeeds };

interface Content {
  releases: Map<string, StoredRelease>;
  truths: Map<string, boolean>;
}

function read(path: string): Content {
  const stored = readCacheFile<{ releases: [string, StoredRelease][]; truths: [string, boolean][] }>(path);
  return { releases: new Map(stored?.releases), truths: new Map(stored?.truths) };
}

const write = (path: string, { releases, truths }: Content): void =>
  writeCacheFile(path, {
    releases: [...releases].slice(-MAX_RELEASES_IN_FILE),
    truths: [...truths].slice(-MAX_RELEASES_IN_FILE),
  });

/** All that may make the same release mean other needs: where packages come from, and the interpreter. */
function identityOfSetup(venv: ResolverContext, pipIndexes: PipIndexes, uvConfig?: UvConfig): string {
  const { folder, pyproject, options, overrides = [], settings, env } = venv;
  const { version, version_info, implementation, home } = venvConfig(folder);
  const { resolver, universal, python_version, python_platform, index_strategy, package_indexes, build_isolation } =
    settings;
  const setup = [
    [process.platform, machine(), version ?? version_info, implementation, home],
    [resolver, universal, python_version, python_platform, index_strategy, package_indexes, build_isolation],
    options.map(({ name, value, source }) => [name, source?.location ?? expandPlaceholders(value, env)]),
    overrides.map((each) => formatRequirement({ ...each, url: each.source?.location })),
    pipIndexes,
    resolver === 'uv' && [uvConfig, tableAt(pyproject, 'tool', 'uv')],
    Object.entries(env)
      .filter(([name]) => UV_INDEX_VARIABLE.test(name))
      .sort(),
  ];
  // A token that is renewed for each job must not empty the cache.
  return sha256(JSON.stringify(setup).replace(/(?<=:\/\/)[^/"\s]*@/g, '')).slice(0, 32);
}

const toStored = (lists: Needs[]): StoredNeeds =>
  lists.map(({ extra, where, requirements }) => ({
    extra,
    where: where && formatMarker(where),
    requirements: requirements.map(formatRequirement),
  }));

const fromStored = (lists: StoredNeeds): Needs[] =>
  lists.map(({ extra, where, requirements }) => ({
    extra,
    where: where ? parseMarker(where) : undefined,
    requirements: requirements.map((text) => parseRequirement(text)),
  }));

/** A wheel in a local folder can be built again under the same version. This gives the size and time of a release's files there. */
function localFilesFinder(
  { options, env }: ResolverContext,
  pipIndexes: PipIndexes,
  uvConfig?: UvConfig,
): (key: string) => string {
  const links = [
    ...options.flatMap(({ name, source }) => (name === 'find-links' && source ? source.location : [])),
    ...wordsOf(pipIndexes['find-links']),
    ...(uvConfig ? [env.UV_FIND_LINKS?.split(','), uvConfig['find-links']].flat() : []),
  ].flatMap((link) => (typeof link === 'string' && !isRemote(link) ? placeOf({ location: link }) : []));
  const keyOf = (path: string): string => {
    const [, name = '', version = ''] = /^(.*?)-(\d[^-]*?)(?:-.*\.whl|\.tar\.\w+|\.zip)$/.exec(basename(path)) ?? [];
    return pinKey({ name: normalizeName(name), version, hashes: [], parents: [] });
  };
  const byRelease = groupBy(
    links.flatMap((link) =>
      namesIn(link)
        .sort()
        .map((name) => join(link, name)),
    ),
    keyOf,
  );
  return (key) => String(byRelease.get(key)?.map((path) => `${statOf(path)?.size}@${statOf(path)?.mtimeMs}`) ?? '');
}

export function openNeedsCache(venv: ResolverContext): NeedsCache {
  const pipIndexes = readPipIndexes(venv.folder, venv.root, venv.pyproject, venv.env);
  const uvConfig = venv.settings.resolver === 'uv' ? readUvConfig(venv) : undefined;
  const path = join(cacheFolder(venv.env), FOLDER, identityOfSetup(venv, pipIndexes, uvConfig));
  const { releases, truths } = read(path);
  const filesOf = localFilesFinder(venv, pipIndexes, uvConfig);
  return {
    needsOf(key) {
      const stored = releases.get(key);
      return stored?.files === filesOf(key) ? tryParse(() => fromStored(stored.needs), key) : undefined;
    },
    versionsOf: (name) =>
      [...releases.keys()].flatMap((key) => (key.startsWith(`${name} `) ? key.slice(name.length + 1) : [])).reverse(),
    truthOf: (marker) => truths.get(marker),
    store(learned) {
      const latest = read(path);
      for (const [key, lists] of learned.needs ?? []) {
        latest.releases.delete(key);
        latest.releases.set(key, { files: filesOf(key), needs: toStored(lists) });
      }
      write(path, { ...latest, truths: new Map([...latest.truths, ...(learned.truths ?? [])]) });
    },
  };
}
