import { withFolderLock } from '../support/mutex.ts';
import type { Session } from './session.ts';

/** Runs `work` while no other `reqs` writes in the session's projects. No requirements file may have been read yet. */
export function exclusively<T>({ workspace, options }: Session, work: () => T | Promise<T>): Promise<T> {
  const onWait = (): void => options.log.step('waiting for another reqs in this project');
  // Always in the same order, so that two runs cannot each hold what the other waits for.
  const hold = async ([root, ...rest]: string[]): Promise<T> =>
    root ? withFolderLock(root, () => hold(rest), onWait) : work();
  return hold([...new Set(workspace.projects.map(({ root }) => root))].sort());
}
