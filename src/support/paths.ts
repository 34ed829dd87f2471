import { homedir } from 'node:os';
import { isAbsolute, join, relative, sep } from 'node:path';

export const toPosix = (path: string): string => path.split(sep).join('/');

export const relativePosix = (from: string, to: string): string => toPosix(relative(from, to)) || '.';

export function isInside(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return route !== '..' && !route.startsWith(`..${sep}`) && !isAbsolute(route);
}

export function cacheFolder(env: NodeJS.ProcessEnv): string {
  if (env.REQS_CACHE_DIR) return env.REQS_CACHE_DIR;
  if (env.XDG_CACHE_HOME) return join(env.XDG_CACHE_HOME, 'reqs');
  if (process.platform === 'win32' && env.LOCALAPPDATA) return join(env.LOCALAPPDATA, 'reqs', 'cache');
  return join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache', 'reqs');
}
