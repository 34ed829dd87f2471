// Whether a commit is in the history of a remote repository's branch, which no resolver tells.
import { expandPlaceholders, splitRef } from '../../requirements/locations.ts';
import { scratchFolder } from '../process/scratch.ts';
import type { ResolverContext } from '../resolver/resolver.ts';
import { openToolContext } from '../tool-context.ts';

/** `url` is a line's, with its ref. False where that is a tag or a commit, or git cannot tell. */
export async function isOnBranch(context: ResolverContext, url: string, commit: string): Promise<boolean> {
  const { run, env } = openToolContext(context);
  const { repository, ref = 'HEAD' } = splitRef(expandPlaceholders(url, env));
  if (!repository.startsWith('git+') || ref.startsWith('refs/tags/')) return false;
  // The URL travels in the environment, since anyone can read a process's arguments.
  const launch = { folder: scratchFolder(), env: { REQS_REMOTE: repository.slice('git+'.length) } };
  const git = (...args: string[]) =>
    run('git', ['--git-dir=.', '--config-env=remote.origin.url=REQS_REMOTE', ...args], launch);
  const branch = /^(?:HEAD$|refs\/)/.test(ref) ? ref : `refs/heads/${ref}`;
  await git('init', '--quiet', '--bare');
  const { ok } = await git('fetch', '--quiet', '--no-tags', '--filter=tree:0', 'origin', branch);
  return ok && (await git('rev-list', 'FETCH_HEAD')).stdout.includes(commit.toLowerCase());
}
