import { isAbsolute, relative, sep } from 'node:path';

export const toPosix = (path: string): string => path.split(sep).join('/');

/** `relative` for paths that are absolute and normal, where the usual case needs no work. */
const routeTo = (from: string, to: string): string =>
  to.startsWith(from + sep) ? to.slice(from.length + 1) : relative(from, to);

export const relativePosix = (from: string, to: string): string => toPosix(routeTo(from, to)) || '.';

export function isInside(folder: string, path: string): boolean {
  const route = routeTo(folder, path);
  return route !== '..' && !route.startsWith(`..${sep}`) && !isAbsolute(route);
}
