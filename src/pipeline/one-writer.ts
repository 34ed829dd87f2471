import { withFolderLocks } from '../support/mutex.ts';
import { sweepScratch } from '../tools/process/scratch.ts';
import type { Session } from './session.ts';

/** Work that writes runs while no other `reqs` writes in the session's projects. No requirements file may have been read yet. */
export function asOnlyWriter<T>(
  { workspace, options }: Session,
  writes: boolean,
  work: () => T | Promise<T>,
): Promise<T> {
  if (writes) sweepScratch();
  const roots = writes ? workspace.projects.map(({ root }) => root) : [];
  return withFolderLocks(roots, work, () => options.log.step('waiting for another reqs in this project'));
}
