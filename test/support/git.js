/** Runs real git in the sandbox's project, for set-up that must work. */
export const git = (sandbox, ...args) => sandbox.must('git', args);

export async function commitAll(sandbox) {
  await git(sandbox, 'add', '--all');
  await git(sandbox, 'commit', '--allow-empty', '--message=next');
}
