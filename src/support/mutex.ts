// Keeps two runs of `reqs` from writing in one folder at the same time.
import { existsSync, unlinkSync, utimes, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { heedSignals, interruptibly, onExit } from './cleanup.ts';
import { sortedUnique } from './collections.ts';
import { writeFailure } from './files.ts';
import { guardingReads } from './first-reads.ts';
import { ownedName, sweepAbandoned } from './owner.ts';

const PREFIX = '.reqs-busy-';
const HEARTBEAT_MS = 5_000;
const ABANDONED_AFTER_MS = 60_000;

/**
 * Runs `work` while no other `reqs` works in `folder`. Each contender makes a claim file of its own and goes on
 * only if it then sees no other. Unlike one shared lock file, a dead process's claim can be removed without a race.
 * Other programs ignore the claims, so a file that they change after `work` has read it is not overwritten.
 */
export async function withFolderLock<T>(folder: string, work: () => T | Promise<T>, onWait?: () => void): Promise<T> {
  const name = ownedName(PREFIX);
  const claim = join(folder, name);
  const release = (): void => {
    if (existsSync(claim)) unlinkSync(claim);
  };
  const withdraw = onExit(release);
  for (let attempt = 0; ; attempt++) {
    try {
      writeFileSync(claim, '');
    } catch (cause) {
      withdraw();
      // A folder that cannot be written to may still need no change.
      if (['EROFS', 'EACCES', 'EPERM'].includes((cause as NodeJS.ErrnoException).code ?? ''))
        return guardingReads(work);
      throw writeFailure(folder, cause);
    }
    if (sweepAbandoned(folder, PREFIX, ABANDONED_AFTER_MS).every((other) => other === name)) break;
    release();
    if (attempt === 2) onWait?.();
    await new Promise((resume) => setTimeout(resume, 10 + Math.random() * Math.min(20 * 2 ** attempt, 300)));
  }
  const heartbeat = setInterval(() => utimes(claim, new Date(), new Date(), () => {}), HEARTBEAT_MS).unref();
  try {
    await heedSignals();
    return await guardingReads(() => interruptibly(work));
  } finally {
    await heedSignals();
    clearInterval(heartbeat);
    release();
    withdraw();
  }
}

/** Takes the folders in one order, so that two runs cannot each hold what the other waits for. */
export function withFolderLocks<T>(folders: string[], work: () => T | Promise<T>, onWait?: () => void): Promise<T> {
  const hold = async ([first, ...rest]: string[]): Promise<T> =>
    first ? withFolderLock(first, () => hold(rest), onWait) : work();
  return hold(sortedUnique(folders));
}
