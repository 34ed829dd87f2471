import { expect, test } from 'vitest';
import { pyproject, Sandbox } from '../support/sandbox.js';
import { SETTLED, scenarios, step, UV } from '../support/scenario.js';

const PYTHONS = { python_version: ['3.10', '3.13'] };
const BOTH = { ...PYTHONS, python_platform: ['linux', 'windows'] };

const SHIM = 'shim==1 ; python_version < "3.11"';
const TINT = 'tint==1 ; sys_platform == "win32"';
const index = {
  'web 1': ['shim ; python_version < "3.11"', 'tint ; sys_platform == "win32"'],
  'shim 1': [],
  'tint 1': [],
  'tool 1': [],
};

scenarios(
  {
    'each cell gets its own locks, and the report says each thing once': {
      index,
      files: { 'prod.in': 'web\n', 'dev.in': '-r prod.lock\ntool\n' },
      settings: { ...BOTH, lock_path: 'locks/{python}/{platform}-{name}.txt' },
      steps: [
        {
          says: [
            '.venv (all 4 cells): 10 files written',
            /added +web 1\n/,
            /added +shim 1 \(only py3.10-linux, py3.10-windows\)/,
          ],
          never: /added +web.*added +web/s,
          pins: {
            'locks/3.10/windows-prod.txt': `${SHIM} ${TINT} web==1`,
            'locks/3.13/linux-dev.txt': 'tool==1 web==1',
          },
          files: { 'dev.unlock': 'tool\nweb\n', 'prod.lock': null },
        },
        ...SETTLED,
        { run: 'graph', says: /^\.venv\n/, never: ['py3', 'shared'] },
        {
          release: { 'web 2': ['python>=3.12'] },
          run: 'fix -P web --python-platform linux',
          says: /\.venv\[py3.13-linux\]: 2 files written\n +upgraded +web 1 -> 2/,
          never: 'windows',
          pins: { 'locks/3.13/windows-prod.txt': `${TINT} web==1`, 'locks/3.10/linux-prod.txt': `${SHIM} web==1` },
        },
        {
          release: { 'tool 2': [] },
          write: { 'dev.in': '-r prod.lock\ntool>=2\n' },
          run: 'check',
          exit: 1,
          says: ['.venv (all 4 cells): `locks/*/*-dev.txt` is out of date', '`reqs fix --venv-relpath=.venv`'],
          never: /out of date.*out of date/s,
        },
        { run: 'check --format github', exit: 1, says: 'file=locks/3.13/linux-dev.txt', never: 'file=locks/*' },
        { run: 'fix -e .venv --python-version 3.10', says: '.venv[py3.10-linux, py3.10-windows]: 3 files written' },
        { run: 'fix -e .venv[py3.13-linux]' },
        { run: 'check', exit: 1, says: "`reqs fix --venv-relpath='.venv[py3.13-windows]'`" },
        { run: 'fix --python-version 3.11', exit: 9, says: 'choose `3.10` or `3.13`' },
        { run: 'fix -e .venv[py3.13-linx]', exit: 9, says: 'did you mean `.venv[py3.13-linux]`' },
        {
          write: { 'dev.in': '-r prod.lock\ntool>=1\ntool<1\n' },
          exit: 1,
          says: 'error: .venv (all 4 cells): ',
          never: /error: .*error: /s,
        },
      ],
    },
  },
  UV,
);

test('JSON has an entry for each cell', async () => {
  const sandbox = new Sandbox({ index, files: { 'prod.in': 'web\n' }, settings: PYTHONS, resolver: 'uv' });
  const { venvs } = JSON.parse((await step(sandbox, { run: 'fix --format json' })).stdout);
  expect(venvs.map(({ name, changes }) => [name, changes.length])).toEqual([
    ['.venv[py3.10]', 2],
    ['.venv[py3.13]', 1],
  ]);
});

test("another venv's lock is found by its cell's name, or by its plain name from a like cell", async () => {
  const sandbox = new Sandbox({
    index: { 'oak 1': [], 'oak 2': [] },
    files: { 'prod.in': 'oak<2 ; python_version < "3.11"\noak\n', 'docs.in': '-c prod.lock\noak\n' },
    venvs: { '.venv': ['prod'], '.docs': ['docs'] },
    settings: PYTHONS,
    resolver: 'uv',
  });
  await step(sandbox, { pins: { 'docs-py3.10.lock': 'oak==1', 'docs-py3.13.lock': 'oak==2' } });
  const onlyProd = pyproject(sandbox.venvs, { resolver: 'uv' }).replace(
    /(?=reqs = \[ "prod)/,
    "python_version = ['3.10', '3.13']\n",
  );
  await step(sandbox, {
    write: { 'pyproject.toml': onlyProd },
    exit: 6,
    says: ['docs.in:1', 'name `prod-py3.10.lock` or `prod-py3.13.lock`'],
  });
  await step(sandbox, { write: { 'docs.in': '-c prod-py3.10.lock\noak\n' }, pins: { 'docs.lock': 'oak==1' } });
});
