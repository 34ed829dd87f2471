// Reads earlier versions of locks from git. Outside a repository, or without git, the results are empty.
import { basename, dirname } from 'node:path';
import { childEnvironment } from '../process/environment.ts';

const RECENT_COMMITS = '--max-count=200';
const IN_PROGRESS = ['MERGE_HEAD', 'REBASE_HEAD', 'CHERRY_PICK_HEAD'];
const PLAIN_DIFF = ['--unified=0', '--no-color', '--no-ext-diff', '--no-textconv'];

/** git's output, or `undefined` when it fails. */
async function git(folder: string, args: string[], env: NodeJS.ProcessEnv): Promise<string | undefined> {
  const { execa } = await import('execa');
  const { failed, stdout } = await execa('git', ['--literal-pathspecs', ...args], {
    cwd: folder,
    env: childEnvironment(env, process.cwd()),
    extendEnv: false,
    maxBuffer: 2 ** 28,
    stripFinalNewline: false,
    reject: false,
    cleanup: false,
  });
  return failed ? undefined : stdout;
}

/** A conflicted file as the common ancestor had it, which git's index holds until the conflict is marked resolved. */
export const ancestorText = (path: string, env: NodeJS.ProcessEnv): Promise<string | undefined> =>
  git(dirname(path), ['cat-file', 'blob', `:1:./${basename(path)}`], env);

/** One diff for each file of each recent change, newest first: the work tree, a merge in progress, then `HEAD`. */
export async function recentDiffs(folder: string, paths: string[], env: NodeJS.ProcessEnv): Promise<string[]> {
  const log = ['log', '--patch', '--no-merges', '--date-order', '--format=', '--ignore-missing', RECENT_COMMITS];
  const outputs = await Promise.all([
    git(folder, ['diff-index', '--patch', ...PLAIN_DIFF, 'HEAD', '--', ...paths], env),
    git(folder, [...log, ...PLAIN_DIFF, 'HEAD', ...IN_PROGRESS, '--', ...paths], env),
  ]);
  return outputs.flatMap((output) => output?.split(/^diff --git .*\n/m) ?? []);
}
