// Compares and shortens paths, without touching the file system.
import { isAbsolute, relative, sep } from 'node:path';

export const toPosix = (path: string): string => (sep === '/' ? path : path.replaceAll(sep, '/'));

/** `relative` for paths that are absolute and normal, where the usual case needs no work. */
const routeTo = (from: string, to: string): string =>
  to.startsWith(from + sep) ? to.slice(from.length + 1) : relative(from, to);

export const relativePosix = (from: string, to: string): string => toPosix(routeTo(from, to)) || '.';

export function isInside(folder: string, path: string): boolean {
  const route = routeTo(folder, path);
  return route !== '..' && !route.startsWith(`..${sep}`) && !isAbsolute(route);
}

/** The same text for all spellings of one path. Windows ignores case, and macOS also how accents are composed. */
export function pathKey(path: string, platform: NodeJS.Platform = process.platform): string {
  if (platform === 'win32') return path.replaceAll('/', '\\').toLowerCase();
  return platform === 'darwin' ? path.normalize('NFC').toLowerCase() : path;
}
