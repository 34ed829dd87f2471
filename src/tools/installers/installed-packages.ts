// Reads what is installed from the files that installers leave, which is much quicker than asking Python.

import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseDependency } from '../../model/needs.ts';
import { isValidName, normalizeName } from '../../standards/names.ts';
import type { Requirement } from '../../standards/requirement.ts';
import { tableAt } from '../../support/collections.ts';
import { isFile, isFolder, namesIn } from '../../support/files.ts';
import { parseJson, textAt } from '../lenient-reads.ts';
import { parseMetadata } from '../metadata.ts';

/** A package's `direct_url.json`, which only one that came from no index has. */
export interface InstallOrigin {
  url: string;
  subdirectory?: string;
  dir_info?: { editable?: boolean };
  vcs_info?: { vcs: string; commit_id: string; requested_revision?: string };
}

export interface Installed {
  name: string;
  version: string;
  /** Its `Requires-Dist` values. */
  requires: string[];
  origin?: InstallOrigin;
  /** The folder that it is installed in, and the name of its metadata there, such as `oak-1.0.dist-info`. */
  site: string;
  entry: string;
  /** The text of its RECORD. An egg has none. */
  record?: string;
  /** An installer stopped before it was done, or the metadata has been damaged since. */
  isUnfinished?: boolean;
}

/** Most lines of real packages are for extras, so those are parsed only when asked for. */
export const needsOf = ({ requires }: Installed, withExtras = false): Requirement[] =>
  requires
    .filter((text) => withExtras || !/;[^;]*\bextra *==/.test(text) || / or /.test(text))
    .flatMap(parseDependency);

function readMetadata(path: string): Pick<Installed, 'name' | 'version' | 'requires'> | undefined {
  const { name, version, requiresDist } = parseMetadata(textAt(path) ?? '');
  if (!name || !version || !isValidName(name)) return undefined;
  return { name: normalizeName(name), version, requires: requiresDist };
}

function readOrigin(path: string): InstallOrigin | undefined {
  const origin = parseJson(textAt(path));
  return typeof tableAt(origin).url === 'string' ? (origin as InstallOrigin) : undefined;
}

function readDistInfo(site: string, entry: string): Installed {
  const folder = join(site, entry);
  const metadata = readMetadata(join(folder, 'METADATA'));
  const record = textAt(join(folder, 'RECORD'));
  const originFile = join(folder, 'direct_url.json');
  const hasOrigin = isFile(originFile);
  const origin = hasOrigin ? readOrigin(originFile) : undefined;
  // Installers unpack the wheel's own RECORD first. The one that they write last lists `INSTALLER` too.
  const isWhole = metadata && /dist-info[/\\]INSTALLER/.test(record ?? '') && hasOrigin === Boolean(origin);
  const [name = '', version = ''] = entry.replace(/\.dist-info$/, '').split(/-(?=\d)/);
  const known = metadata ?? { name: normalizeName(name), version, requires: [] };
  return { ...known, origin, site, entry, record, isUnfinished: !isWhole };
}

/** An egg's `requires.txt` has sections like `[extra:marker]`. */
function eggRequires(text = ''): string[] {
  let tail = '';
  return text.split(/\r?\n/).flatMap((line) => {
    const [isHeading, extra, marker] = /^\[([^:]*):?(.*)\]$/.exec(line) ?? [];
    if (!isHeading) return line.trim() ? line + tail : [];
    tail = ` ; ${[marker && `(${marker})`, extra && `extra == "${extra}"`].filter(Boolean).join(' and ')}`;
    return [];
  });
}

/** What `setup.py install` left, as an older pip runs it for a source release. */
function readEggInfo(site: string, entry: string): Installed[] {
  const path = join(site, entry);
  const metadata = readMetadata(isFolder(path) ? join(path, 'PKG-INFO') : path);
  if (!metadata) return [];
  const requires = metadata.requires.length > 0 ? metadata.requires : eggRequires(textAt(join(path, 'requires.txt')));
  return [{ ...metadata, requires, site, entry }];
}

/** What `setup.py develop` left: the folder that has the metadata, and the way from there to the project. */
function readEggLink(site: string, entry: string): Installed[] {
  const [folder = '', toProject = '.'] = (textAt(join(site, entry)) ?? '').trim().split(/\r?\n/);
  const origin = { url: pathToFileURL(resolve(site, folder, toProject)).href, dir_info: { editable: true } };
  return namesIn(resolve(site, folder))
    .flatMap((name) => (name.endsWith('.egg-info') ? readEggInfo(resolve(site, folder), name) : []))
    .filter(({ name }) => name === normalizeName(entry.replace(/\.egg-link$/, '')))
    .map((each) => ({ ...each, origin, site, entry }));
}

/** pip renames a release's folders like this while it replaces it, and leaves them if it is interrupted. */
export const isPipBackup = (entry: string): boolean => entry.startsWith('~');

export function readInstalled(sites: string[]): Installed[] {
  const found = sites.flatMap((site) =>
    namesIn(site).flatMap((entry) => {
      if (isPipBackup(entry)) return [];
      if (entry.endsWith('.dist-info')) return readDistInfo(site, entry);
      if (entry.endsWith('.egg-info')) return readEggInfo(site, entry);
      return entry.endsWith('.egg-link') ? readEggLink(site, entry) : [];
    }),
  );
  // Some wheels have an `.egg-info` among their files.
  return found.filter(
    ({ entry }) => !entry.endsWith('.egg-info') || !found.some(({ record }) => record?.includes(entry)),
  );
}
