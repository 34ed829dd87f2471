// The metadata of a solution's releases in uv's cache, where it costs no request and no process.
// The cache's layout is not a stable interface, so anything unexpected counts as a cache miss.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { versionKey } from '../../standards/versions.ts';
import { memoize } from '../../support/collections.ts';
import { namesIn } from '../../support/files.ts';
import type { Metadata } from '../metadata.ts';
import { declaredInSourceRelease } from './static-metadata.ts';

/** The first value of a MessagePack file, if it is made of lists, texts, nil and booleans alone. */
function unpack(bytes: Buffer): unknown {
  let at = 0;
  const take = (count: number): Buffer => {
    at += count;
    return bytes.subarray(at - count, at);
  };
  function value(): unknown {
    const tag = take(1).readUInt8();
    if (tag >> 4 === 0x9 || tag === 0xdc)
      return Array.from({ length: tag === 0xdc ? take(2).readUInt16BE() : tag & 0xf }, value);
    if (tag >> 5 === 0x5) return take(tag & 0x1f).toString();
    if (tag === 0xd9 || tag === 0xda)
      return take(tag === 0xd9 ? take(1).readUInt8() : take(2).readUInt16BE()).toString();
    if (tag >= 0xc0 && tag <= 0xc3) return undefined;
    throw new RangeError('an unexpected kind of value');
  }
  return value();
}

type CacheEntry = [name: string, version: string, requiresDist: string[], requiresPython?: string, extras?: string[]];

function cachedMetadata(path: string): Metadata | undefined {
  try {
    const [, , requiresDist, requiresPython, extras] = unpack(readFileSync(path)) as CacheEntry;
    const isAsExpected = [...requiresDist, requiresPython ?? '', ...(extras ?? [])].every(
      (each) => typeof each === 'string',
    );
    return isAsExpected ? { requiresDist, requiresPython, extras: extras ?? [], isRepaired: true } : undefined;
  } catch {
    return undefined;
  }
}

const inside = (folder: string): string[] => namesIn(folder).map((name) => join(folder, name));

/** Finds a release's metadata. Folder listings are kept, so make a new finder after uv has run again. */
export function metadataInCache(cache: string): (name: string, version: string) => Metadata | undefined {
  /** One folder for each index, which has one for each package. */
  const indexFolders = memoize((kind: string): string[] =>
    namesIn(cache)
      .filter((name) => name.startsWith(`${kind}-v`))
      .flatMap((name) => [join(cache, name, 'pypi'), ...inside(join(cache, name, 'index'))]),
  );
  const listed = memoize((indexFolder: string) => new Set(namesIn(indexFolder)));
  const foldersOf = (kind: string, name: string): string[] =>
    indexFolders(kind).flatMap((indexFolder) => (listed(indexFolder).has(name) ? join(indexFolder, name) : []));

  return (name, version) => {
    const isOurs = (file: string): boolean =>
      file.endsWith('.msgpack') && versionKey(file.split('-')[0] ?? '') === versionKey(version);
    const [file] = foldersOf('wheels', name).flatMap((folder) =>
      namesIn(folder)
        .filter(isOurs)
        .map((each) => join(folder, each)),
    );
    if (file) return cachedMetadata(file);
    const builds = foldersOf('sdists', name).flatMap((folder) => inside(join(folder, version)));
    const [found, ...others] = builds.flatMap(
      (build) => declaredInSourceRelease(join(build, 'src')) ?? cachedMetadata(join(build, 'metadata.msgpack')) ?? [],
    );
    // Another index may have other code under the same name and version.
    const isUnambiguous = others.every(({ requiresDist }) => `${requiresDist}` === `${found?.requiresDist}`);
    return found && isUnambiguous ? { ...found, isOfSource: true } : undefined;
  };
}
