// Reading many locks makes V8 optimize the hot code, which takes longer than the rest of the run and slows it by a
// fifth. Turning that off takes 3 ms and voids the saved bytecode of what is loaded later, so small projects leave it.
import type { Workspace } from '../project/workspace.ts';
import { isFile } from '../support/files.ts';

const MANY_LOCKS = 24;

export const hasManyLocks = ({ targets }: Workspace): boolean =>
  targets.length >= MANY_LOCKS && targets.some(({ lock }) => isFile(lock));

export const stopOptimizing = async (): Promise<void> => (await import('node:v8')).setFlagsFromString('--no-opt');
