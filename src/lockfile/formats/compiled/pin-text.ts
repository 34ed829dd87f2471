// A pin, and its marker, as pip-compile or uv spells it.
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Pin } from '../../../model/pin.ts';
import {
  type DirectUrl,
  formatLocation,
  isMovingRef,
  sourceOf,
  urlOf,
  withRef,
} from '../../../requirements/locations.ts';
import { formatMarker, type Marker } from '../../../standards/markers.ts';
import { versionKey } from '../../../standards/versions.ts';
import type { Layout } from './layout.ts';
import type { ToolLine } from './tool-lines.ts';

/** One text for the spellings of a place: pip-compile turns a path into a `file:` URL, and drops `#egg=`. */
export function placeOf({ location }: Pick<DirectUrl, 'location'>): string {
  const plain = location.replace(/[#&]egg=[^&]*/, '');
  try {
    return plain.startsWith('file://') ? fileURLToPath(plain).replace(/[/\\]$/, '') : plain;
  } catch {
    return plain;
  }
}

export const repositoryOf = (source: DirectUrl): string => withRef(placeOf(source), undefined);

export const releaseKey = ({ name, version = '', source }: Pin): string =>
  source ? `${source.editable} ${placeOf(source)}` : `${name} ${versionKey(version)}`;

export function isLineFor(line: Pick<ToolLine, 'name' | 'url'>, { name, source }: Pin, root: string): boolean {
  if (line.name && name) return line.name === name;
  if (line.url === undefined || !source) return false;
  const written = sourceOf(line.url, false, root);
  const keyOf = isMovingRef(written) ? repositoryOf : placeOf;
  return keyOf(written) === keyOf(source);
}

/** uv locks a branch to a commit, and does not say which branch. pip-compile keeps the branch. */
export function isLockedFrom(written: DirectUrl, { source }: Pin): boolean {
  if (!source || (written.editable && !source.editable)) return false;
  const keyOf = isMovingRef(written) && !isMovingRef(source) ? repositoryOf : placeOf;
  return keyOf(source) === keyOf(written);
}

/** uv writes only full versions: `python_version > "3.9"` is `python_full_version >= '3.10'`. */
function withFullVersions(marker: Marker): Marker {
  if (marker.kind !== 'compare') return { ...marker, operands: marker.operands.map(withFullVersions) };
  const minor = /^3\.(\d+)$/.exec(marker.value)?.[1];
  if (marker.variable !== 'python_version' || marker.reversed || !minor) return marker;
  const full = { ...marker, variable: 'python_full_version' };
  if (marker.operator === '==' || marker.operator === '!=') return { ...full, value: `${marker.value}.*` };
  if (marker.operator === '<' || marker.operator === '>=') return full;
  const operator = { '>': '>=', '<=': '<' }[marker.operator];
  return operator ? { ...full, operator, value: `3.${Number(minor) + 1}` } : marker;
}

export const markerText = (marker: Marker, { tool }: Layout): string =>
  tool === 'uv' ? formatMarker(withFullVersions(marker)).replace(/"([^"']*)"/g, "'$1'") : formatMarker(marker);

/** pip-compile copies a line's marker with its brackets, in double quotes and with single spaces. */
export function copiedMarker({ origin }: Pick<ToolLine, 'origin'>, marker: Marker): string {
  const written = /;((?:'[^']*'|"[^"]*"|[^;'"])*?)(?: --hash.*)?$/.exec(origin.text)?.[1] ?? '';
  const tokens = written.match(/'[^']*'|"[^"]*"|[()]|[<>=!~]+|[\w.]+/g) ?? [];
  const isPlain = marker.kind === 'compare' || tokens.length === 0 || /^\s*\([^()]*\)\s*$/.test(written);
  if (isPlain || !/\b(?:and|or)\b/.test(written)) return formatMarker(marker);
  return tokens
    .map((token) => token.replace(/^'([^"]*)'$/, '"$1"'))
    .join(' ')
    .replace(/(?<=\() | (?=\))/g, '');
}

/** `written` is the URL or the path of the pin's source, as a line gives it or as the lock has it already. */
export function pinText(pin: Pin, extras: string[], written: string | undefined, layout: Layout, root: string): string {
  const { name, version, isExact, source } = pin;
  const isUv = layout.tool === 'uv';
  const head = name + (extras.length > 0 ? `[${extras.join(isUv ? ', ' : ',')}]` : '');
  if (!source) return `${head}${isExact ? '===' : '=='}${version}`;
  if (source.kind !== 'path')
    return source.editable ? `-e ${written ?? source.location}` : `${head} @ ${source.location}`;
  if (!isUv && source.staysAbsolute) return source.editable ? `-e ${urlOf(source)}` : `${head} @ ${urlOf(source)}`;
  // pip-compile would write an absolute URL, which is right in one checkout only.
  const location = written && (isUv || !isAbsolute(written)) ? written : formatLocation(source, root);
  if (source.editable) return `-e ${location}`;
  if (isUv || location.startsWith('file:')) return location;
  // pip refuses a line with no name in a lock that is included with `-c`.
  return `${head} @ file:${formatLocation(source, root).split('/').map(encodeURIComponent).join('/')}`;
}
