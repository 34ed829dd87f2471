// Requirements that name a place instead of a version: URLs, repositories and local paths.
import { isAbsolute, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isInside, relativePosix, toPosix } from '../support/paths.ts';

export interface DirectUrl {
  kind: 'url' | 'vcs' | 'path';
  /** A URL as written, placeholders included, or an absolute path. */
  location: string;
  editable: boolean;
  /** The path was given as an absolute one, outside the project. */
  staysAbsolute?: boolean;
  /** The branch or tag that a repository's commit was taken from. */
  ref?: string;
}

export const PLACEHOLDER = /\$\{([A-Z0-9_]+)\}/g;

export const placeholdersIn = (text: string): string[] =>
  text.includes('${') ? [...text.matchAll(PLACEHOLDER)].map((found) => found[1] ?? '') : [];

export const expandPlaceholders = (text: string, env: NodeJS.ProcessEnv): string =>
  text.replace(PLACEHOLDER, (placeholder, name: string) => env[name] || placeholder);

export const isUrl = (text: string): boolean => /^(?:[a-z][a-z0-9+.-]+:\/\/|\$\{)/i.test(text);

export const isRemote = (text: string): boolean => /^https?:\/\//i.test(text);

export function decodePercents(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export const resolvePath = (folder: string, written: string): string =>
  resolve(folder, (written.startsWith('file:') ? decodePercents(written.slice(5)) : written).replaceAll('\\', '/'));

/** Paths count from the project's folder, where pip would be run. */
export function sourceOf(written: string, editable: boolean, root: string): DirectUrl {
  if (isUrl(written))
    return { kind: /^(?:git|hg|svn|bzr)\+/i.test(written) ? 'vcs' : 'url', location: written, editable };
  const location = resolvePath(root, written);
  return { kind: 'path', location, editable, staysAbsolute: isAbsolute(written) && !isInside(root, location) };
}

/** The location as a file of the project at `root` spells it. */
export function formatLocation({ kind, location, staysAbsolute }: DirectUrl, root: string): string {
  if (kind !== 'path') return location;
  if (staysAbsolute) return toPosix(location);
  const route = relativePosix(root, location);
  return /^\.\.?(?:\/|$)/.test(route) || isAbsolute(route) ? route : `./${route}`;
}

export const urlOf = ({ kind, location }: DirectUrl): string =>
  kind === 'path' ? pathToFileURL(location).href : location;

export const isLocal = ({ kind, location }: DirectUrl): boolean => kind === 'path' || /^(?:file:|\$\{)/i.test(location);

/** repository-url = repository ('@' ref)? ('#' fragment)? */
export function splitRef(url: string): { repository: string; ref?: string; fragment: string } {
  const [, repository = url, ref, fragment = ''] = /^([^/]*\/\/[^/]*[^@#]*)(?:@([^#]*))?(#.*)?$/.exec(url) ?? [];
  return { repository, ref, fragment };
}

export function withRef(url: string, ref: string | undefined): string {
  const { repository, fragment } = splitRef(url);
  return repository + (ref ? `@${ref}` : '') + fragment;
}

/** Whether the source is a branch or a tag, which can come to mean another commit. */
export const isMovingRef = ({ kind, location }: Pick<DirectUrl, 'kind' | 'location'>): boolean =>
  kind === 'vcs' && !/^[0-9a-f]{40}(?:[0-9a-f]{24})?$/i.test(splitRef(location).ref ?? '');
