import { expect, test } from 'vitest';
import { REQS, Sandbox } from '../support/sandbox.js';
import { scenarios, UV } from '../support/scenario.js';

scenarios(
  {
    'a refused command line gets our spelling, and only a first fix says how to install': {
      index: { 'x 1': [], 'y 1': [] },
      files: { 'a.in': 'x' },
      steps: [
        { run: 'lock', exit: 2, says: /unknown command 'lock'\n +hint: `reqs fix`/, never: 'unlock' },
        { run: 'fix -U x', exit: 2, says: '`reqs fix -P x`' },
        { run: 'chek', exit: 2, says: 'Did you mean check?' },
        { run: 'fix --dry-run', never: 'reqs sync' },
        { run: 'fix -e .venv', says: 'next: `reqs sync --venv-relpath=.venv`' },
        { write: { 'a.in': 'y' }, never: 'reqs sync' },
      ],
    },
  },
  UV,
);

test('bash completes commands, flags and their values, and leaves paths to the shell', async () => {
  const sandbox = new Sandbox();
  sandbox.onPath(sandbox.script('reqs', `exec ${process.execPath} ${REQS} "$@"`), sandbox.env.PATH);
  const script = `source <(reqs completion bash)
    compopt() { files=no; }
    entry=$(complete -p reqs | sed 's/.*-F //; s/ .*//')
    offer() { COMP_WORDS=(reqs "$@"); COMP_CWORD=$#; files=files; $entry; echo "\${COMPREPLY[*]}/$files"; }
    offer un; offer fix --up; offer check --format j; offer fix --resolver ''; offer fix --path ''`;
  const { stdout } = await sandbox.must('bash', ['-c', script]);
  expect(stdout.trim().split('\n')).toEqual([
    'unlock/no',
    '--upgrade --upgrade-package/no',
    'json/no',
    'pip-compile uv/no',
    '/files',
  ]);
  for (const shell of ['zsh', 'fish'])
    expect((await sandbox.reqs(['completion', shell])).stdout).toContain('reqs complete --');
});
