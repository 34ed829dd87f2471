// PEP 751 lock files.

import { fileURLToPath } from 'node:url';
import { stringify } from 'smol-toml';
import { isComplete, type LockEnvironment } from '../../model/lock.ts';
import type { LocatedPin, Pin } from '../../model/pin.ts';
import { processorOf, sysPlatformOf } from '../../model/platforms.ts';
import { decodePercents, expandPlaceholders, isMovingRef, splitRef } from '../../requirements/locations.ts';
import { formatMarker } from '../../standards/markers.ts';
import { compareVersionTexts, minorOf, versionKey } from '../../standards/versions.ts';
import { sortBy, sortedUnique, unique } from '../../support/collections.ts';
import { withoutCredentials } from '../../support/credentials.ts';
import { fail } from '../../support/diagnostics.ts';
import { isInside, relativePosix, toPosix } from '../../support/paths.ts';
import type { Secrets } from '../../tools/index/secrets.ts';
import type { Artifact, Download } from '../../tools/resolver/resolver.ts';

export interface PylockContext {
  /** The folder of the file being written, and that of its project. */
  folder: string;
  root: string;
  secrets: Secrets;
}

const pathIn = ({ folder, root }: PylockContext, path: string): string =>
  isInside(root, path) ? relativePosix(folder, path) : toPosix(path);

/** The path in a `file:` URL. Placeholders stay as they are, which `fileURLToPath` would refuse in a host's place. */
export function pathOfFileUrl(url: string, platform = process.platform): string {
  const rest = decodePercents(url.replace(/^file:\/\/(?:localhost(?=\/))?|#.*/gi, ''));
  if (platform !== 'win32' || rest.startsWith('${')) return rest;
  // `file:///C:/x` is on a drive, and `file://server/share` on the network.
  return /^\/?[a-z]:/i.test(rest) ? rest.replace(/^\//, '') : rest.replace(/^(?!\/)/, '//');
}

function publicUrl(url: string, pin: LocatedPin, { secrets }: PylockContext): string {
  const shown = secrets.restore(withoutCredentials(url.replace(/#.*/, '')));
  if (!secrets.reveals(shown)) return shown;
  return fail(
    'not-publishable',
    `the URL of \`${pin.name}\` holds what may be a token, and a pylock file would give it away`,
    {
      hints: ['give the index its credentials as a user and a password, or in `.netrc`'],
    },
  );
}

/** The hosts in a pylock file's text that an index or a pin has credentials for. The file has none of them. */
export function hostsNeedingCredentials(text: string, pins: Pin[], secrets: Secrets, env: NodeJS.ProcessEnv): string[] {
  const ofPins = pins.flatMap(
    ({ source }) =>
      /^(?:\w+\+)?https?:\/\/[^/]+@([^/?#]+)/i.exec(expandPlaceholders(source?.location ?? '', env))?.[1] ?? [],
  );
  const hosts = [...secrets.guardedHosts, ...ofPins].map((host) => secrets.restore(host));
  return sortedUnique(hosts).filter((host) => text.includes(`://${host}/`));
}

function fileTable({ url, hashes }: Download, pin: LocatedPin, context: PylockContext): Record<string, unknown> {
  const place = url.startsWith('file:')
    ? { path: pathIn(context, fileURLToPath(url)) }
    : { url: publicUrl(url, pin, context) };
  return { ...place, hashes };
}

function originTables(
  pin: LocatedPin,
  { downloads, commit }: Artifact,
  context: PylockContext,
): Record<string, unknown> {
  const { source, hashes, name, origin } = pin;
  const subdirectory = /[#&]subdirectory=([^&]+)/.exec(source?.location ?? '')?.[1];
  if (source?.kind === 'vcs') {
    const { repository, ref } = splitRef(source.location);
    const [, type, url = ''] = /^(\w+)\+(.*)/.exec(repository) ?? [];
    const [branch, id] = isMovingRef(source) ? [ref, commit] : [source.ref, ref];
    const requested = branch === 'HEAD' ? undefined : branch;
    return {
      vcs: { type, url: publicUrl(url, pin, context), 'requested-revision': requested, 'commit-id': id, subdirectory },
    };
  }
  if (source && downloads.length === 0) {
    const path = source.kind === 'path' ? source.location : pathOfFileUrl(source.location);
    return {
      directory: {
        path: path.includes('${') ? path : pathIn(context, path),
        editable: source.editable || undefined,
        subdirectory,
      },
    };
  }
  // A hashed lock has already said which files may be installed.
  const isAllowed = (download: Download): boolean =>
    Object.entries(download.hashes).some(
      ([algorithm, value]) => hashes.length === 0 || hashes.includes(`${algorithm}:${value}`),
    );
  const allowed = sortBy(downloads.filter(isAllowed), ({ url }) => url.split('/').at(-1) ?? '');
  const [first] = allowed;
  if (!first) {
    const hints = ['check that the index gives hashes; if the package was rebuilt, run `reqs fix -P` for it'];
    fail('unhashable', `no file of \`${name}\` has a hash that the lock accepts`, { sites: [origin], hints });
  }
  if (source) return { archive: { ...fileTable(first, pin, context), subdirectory } };
  const wheels = allowed.filter(({ url }) => /\.whl(?:[?#]|$)/.test(url));
  const sdist = allowed.find((download) => !wheels.includes(download));
  return {
    sdist: sdist && fileTable(sdist, pin, context),
    wheels: wheels.length > 0 ? wheels.map((wheel) => fileTable(wheel, pin, context)) : undefined,
  };
}

export const artifactOf = ({ name, version }: Pin, artifacts: Artifact[]): Artifact | undefined =>
  artifacts.find((each) => each.name === name && (!version || versionKey(each.version ?? '') === versionKey(version)));

function pythonRange(madeFor: Partial<LockEnvironment>[]): string | undefined {
  const known = madeFor.filter(isComplete).sort((a, b) => compareVersionTexts(a.python, b.python));
  const [lowest] = known;
  if (!lowest) return undefined;
  const isForOne = known.every(({ python, platform }) => python === lowest.python && platform !== 'universal');
  return isForOne ? `==${lowest.python}.*` : `>=${lowest.python}`;
}

/** Without them an installer would take the file on any platform, and leave out what only that one needs. */
function environmentMarkers(madeFor: Partial<LockEnvironment>[]): string[] | undefined {
  const hasOnePython = unique(madeFor.map(({ python }) => python)).length === 1;
  const markers = madeFor.map(({ python, platform = '' }) => {
    const system = sysPlatformOf(platform);
    const onPython = python && !hasOnePython ? ` and python_version == "${minorOf(python)}"` : '';
    return system && `sys_platform == "${system}" and platform_machine == "${processorOf(platform)}"${onPython}`;
  });
  return markers.every((marker) => marker !== undefined) ? sortedUnique(markers) : undefined;
}

export function renderPylock(
  pins: LocatedPin[],
  madeFor: Partial<LockEnvironment>[],
  artifacts: Artifact[],
  context: PylockContext,
): string {
  const packages = pins.map((pin) => {
    const { name, version, marker, origin } = pin;
    const artifact =
      artifactOf(pin, artifacts) ??
      fail('compile-failed', `the resolver found no file for \`${name}\``, {
        sites: [origin],
        hints: ['run `reqs fix` here first'],
      });
    return { name, version, marker: marker && formatMarker(marker), ...originTables(pin, artifact, context) };
  });
  return stringify({
    'lock-version': '1.0',
    'created-by': 'reqs',
    'requires-python': pythonRange(madeFor),
    environments: environmentMarkers(madeFor),
    packages,
  });
}
