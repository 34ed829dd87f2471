// What git tracks under a folder. Outside a repository, or without git, that is nothing.

import { join } from 'node:path';
import { SIGNATURE_FOR_GREP } from '../../lockfile/formats/signature.ts';
import { childEnvironment } from '../process/environment.ts';

export interface TrackedFiles {
  all: string[];
  /** Those with a line like the header or the notes of pip-compile or uv. */
  likeCompiled: string[];
}

/** Paths are absolute. */
export async function trackedFiles(folder: string, env: NodeJS.ProcessEnv): Promise<TrackedFiles> {
  const { execa } = await import('execa');
  const run = execa({ cwd: folder, env: childEnvironment(env, process.cwd()), extendEnv: false, reject: false });
  async function listedBy(...args: string[]): Promise<string[]> {
    const { failed, stdout } = await run('git', args);
    return (failed ? [] : stdout.split('\0')).filter(Boolean).map((path) => join(folder, path));
  }
  const [all, likeCompiled] = await Promise.all([
    listedBy('ls-files', '-z'),
    listedBy('grep', '-lzIE', '--no-color', '--no-full-name', '--no-recurse-submodules', SIGNATURE_FOR_GREP),
  ]);
  return { all, likeCompiled };
}
