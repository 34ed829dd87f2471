// Temporary files carry their owner's process in their name, so that a later run can tell a dead run's leftovers.
import { readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';

const HOST = hostname()
  .replace(/[^a-z0-9]/gi, '')
  .slice(0, 16);
const OWNER = /^([a-z0-9]*)-(\d+)-[a-z0-9]+$/i;

export const ownedName = (prefix: string): string =>
  `${prefix}${HOST}-${process.pid}-${Math.random().toString(36).slice(2, 10)}`;

function isRunning(pid: number): boolean {
  if (pid === process.pid) return true;
  try {
    process.kill(pid, 0);
    // A killed process that nobody has waited for still answers signals.
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'latin1'));
  } catch (cause) {
    return (cause as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/**
 * Removes what dead processes left in `folder` under `prefix`, and lists the rest.
 * A leftover also counts as dead by its age, since its process may be on another machine, or its id reused.
 */
export function sweepAbandoned(folder: string, prefix: string, maxAgeMs: number): string[] {
  return readdirSync(folder).filter((name) => {
    const owner = name.startsWith(prefix) ? OWNER.exec(name.slice(prefix.length)) : null;
    if (!owner) return false;
    const path = join(folder, name);
    const touched = statSync(path, { throwIfNoEntry: false })?.mtimeMs;
    if (touched === undefined) return false;
    if (Date.now() - touched < maxAgeMs && (owner[1] !== HOST || isRunning(Number(owner[2])))) return true;
    try {
      rmSync(path, { recursive: true, force: true });
    } catch {
      // Another user's leftover; it is ignored all the same.
    }
    return false;
  });
}
