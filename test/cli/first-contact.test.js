import { expect, test } from 'vitest';
import { habitHints } from '../../src/cli/usage-hints.ts';
import { REQS, Sandbox } from '../support/sandbox.js';
import { scenarios, UV } from '../support/scenario.js';

test.each([
  ['lock', ['`reqs fix` writes']],
  ['compile -o x.txt x.in', ['`reqs fix` writes', 'takes no file', 'lock_suffix']],
  ['lock --upgrade', ['`reqs fix -U`']],
  ['upgrade', ['`reqs fix -U`']],
  ['update web db<3 -e docs', ["`reqs fix -P web -P 'db<3'`"]],
  ['install', ['`reqs sync`', '`reqs add NAME`']],
  ['install web', ['`reqs sync`', '`reqs add web`']],
  ['install -r dev.txt', ['`reqs sync`', '`reqs add NAME`']],
  ['uninstall web', ['`reqs remove web`']],
  ['fix -U web --format json', ['`reqs fix -P web`']],
  ['fix -U x.in', ['takes no file']],
  ['x.in', ['takes no file']],
  ['fix --generate-hashes --index-url=http://a/', ['hashes = true', '`--index-url URL`']],
  ['fix -U --extra cli', ['extras = ']],
  ['fix --resolver=backtracking', ['leave it out']],
  ['fix --generate-hashes x.in', ['takes no file', 'hashes = true']],
  ['fix --python-version 3.12 --forse', []],
  ['fix -U --forse', []],
  ['add --dev pytest', ['`--to dev` or `--group dev`']],
  ['remove -D pytest', ['`--from dev`']],
  ['add -r dev.txt', ['put `-r dev.txt` on a line']],
  ['add -e ./lib --to dev', ["`reqs add -- '-e ./lib'`"]],
  ['add web --editable=./lib', ["`reqs add -- '-e ./lib'`"]],
  ['add web -e .venv --wyh', []],
  ['list', ['`.lock` files', '`reqs why NAME`']],
  ['tree', ['`.lock` files', '`reqs why NAME`']],
  ['why -o', []],
  ['constructor', []],
])('the hints for `reqs %s`', (line, hints) => {
  expect(habitHints(line.split(' '))).toEqual(hints.map((hint) => expect.stringContaining(hint)));
});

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
