// Whether an installed package is the release that a pin names, from the place that it names.

import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Pin } from '../../model/pin.ts';
import {
  type DirectUrl,
  decodePercents,
  expandPlaceholders,
  isUrl,
  splitRef,
  urlOf,
} from '../../requirements/locations.ts';
import { requirementKey } from '../../standards/requirement.ts';
import { satisfies } from '../../standards/specifiers.ts';
import { sortedUnique } from '../../support/collections.ts';
import { isFolder, realPath } from '../../support/files.ts';
import { fingerprint } from '../../support/fingerprint.ts';
import type { Installed, InstallOrigin } from '../../tools/installers/installed-packages.ts';
import { buildInputs } from '../../tools/installers/local-sources.ts';

/** Installers record a URL without its credentials, fragment and `git+`, and each escapes a path in its own way. */
export function placeOf(url: string): string {
  const bare = url
    .replace(/^\w+\+/, '')
    .replace(/#.*/, '')
    .replace(/\/\/[^/]*@/, '//');
  return /^file:\/\/(?:localhost)?\//.test(bare)
    ? realPath(fileURLToPath(bare))
    : decodePercents(bare).replace(/(?:\.git)?\/?$/, '');
}

/** Tells the pins of one venv apart. A path in another tool's lock has no name. */
export const nameOrLocation = ({ name, source }: Pin): string => name || (source?.location ?? '');

/** A placeholder may stand for a path. */
function expandedUrl(source: DirectUrl, env: NodeJS.ProcessEnv): string {
  const url = expandPlaceholders(urlOf(source), env);
  return isUrl(url) ? url : urlOf({ ...source, kind: 'path', location: resolve(url) });
}

/** The file or folder that the package is built from, if it is on this machine and no repository. */
export function localPathOf(source: DirectUrl, env: NodeJS.ProcessEnv): string | undefined {
  const url = expandedUrl(source, env);
  return url.startsWith('file:') ? placeOf(url) : undefined;
}

const subdirectoryIn = (url: string): string | undefined => /[#&]subdirectory=([^&]*)/.exec(url)?.[1];

function isFrom(origin: InstallOrigin, source: DirectUrl, env: NodeJS.ProcessEnv): boolean {
  const url = expandedUrl(source, env);
  const subdirectory = subdirectoryIn(url);
  if (subdirectory !== origin.subdirectory && !origin.dir_info) return false;
  if (!/^\w+\+/.test(url)) {
    // For a folder, an installer may record the subdirectory as a part of the URL.
    const places = [placeOf(url), resolve(placeOf(url), subdirectory ?? '.')];
    return places.includes(placeOf(origin.url)) && source.editable === Boolean(origin.dir_info?.editable);
  }
  const { repository, ref } = splitRef(url);
  const { vcs_info: installed } = origin;
  return (
    installed !== undefined &&
    placeOf(repository) === placeOf(origin.url) &&
    [installed.commit_id, installed.requested_revision].includes(ref)
  );
}

/** pip records an editable repository as the folder of its clone, so its metadata does not tell the commit. */
const isEditableClone = ({ kind, editable }: DirectUrl): boolean => kind === 'vcs' && editable;

/** As far as its metadata tells. */
export function isReleaseOf({ version, isExact, source }: Pin, present: Installed, env: NodeJS.ProcessEnv): boolean {
  const { origin } = present;
  if (!source)
    return !origin && satisfies(present.version, version ? [{ operator: isExact ? '===' : '==', version }] : []);
  if (!origin) return false;
  return isEditableClone(source) ? Boolean(origin.dir_info?.editable) : isFrom(origin, source, env);
}

/** The folder in which the pin is built into a wheel, if that is one of the user's. */
export function buildFolderOf({ source }: Pin, env: NodeJS.ProcessEnv): string | undefined {
  const path = source && !source.editable && localPathOf(source, env);
  return path && isFolder(path) ? resolve(path, subdirectoryIn(expandedUrl(source, env)) ?? '.') : undefined;
}

/**
 * For a pin that can change with no sign in the metadata: a digest of it as it is now, and of what is installed.
 * No installer records the hash of a file from an index, so a release that was built again looks like the old one.
 */
export function sourceKeyOf(
  { source, hashes, needs = [] }: Pin,
  { record = '' }: Installed,
  env: NodeJS.ProcessEnv,
): string | undefined {
  if (!source) return hashes.length > 0 ? fingerprint([record, ...sortedUnique(hashes)].join('\0')) : undefined;
  if (source.kind === 'vcs' && !isEditableClone(source)) return undefined;
  const path = localPathOf(source, env);
  // A build may take its dependencies from anywhere, and then only the lock shows that they have changed.
  const ownNeeds = needs.flatMap(({ extra, requirements }) => (extra ? [] : requirements.map(requirementKey)));
  const locked = sortedUnique([...ownNeeds, ...hashes]);
  return fingerprint(
    [source.location, record, ...locked, ...(path ? buildInputs(path, source.editable) : [])].join('\0'),
  );
}
