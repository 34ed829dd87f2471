import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { tool } from '../../scripts/tools.js';
import { installed, putIn } from '../support/installed.js';
import { commit, localPackage } from '../support/local-package.js';
import { OTHER_PYTHON, PYTHON, Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';

const index = {
  'web 1': ['core<2'],
  'core 1': [],
  'core 2': [],
  'tool 1': [],
  'stray 1': [],
  'uv 1': ['helper'],
  'helper 1': [],
};

test('sync creates a missing venv, adds an excluded package that is needed, and installs only into a venv', async () => {
  const sandbox = new Sandbox({
    index: { ...index, 'old 1': ['setuptools'], 'setuptools 1': [] },
    resolver: 'uv',
    files: { 'prod.in': 'old', 'docs.in': 'tool', ...localPackage('../lib', 'lib') },
    venvs: { '.venv': ['prod'], '.docs': ['prod', 'docs'] },
  });
  await commit(sandbox, '../lib');
  await step(sandbox, { write: { 'docs.in': `tool\nlib @ git+file://${sandbox.path('../lib')}` } });
  await step(sandbox, {
    write: { '.venv': null, '.docs': null },
    run: 'sync --dry-run',
    says: `would be created on Python ${PYTHON}`,
  });
  expect(sandbox.exists('.venv')).toBe(false);
  await step(sandbox, { run: 'sync prod', exit: 2, says: '`.venv` and `.docs`' });
  await step(sandbox, {
    write: { '.venv/notes': 'mine' },
    run: 'sync',
    exit: 7,
    unchanged: false,
    says: '`.venv` is not a venv',
  });
  expect([readdirSync(sandbox.path('.venv')), installed(sandbox, '.docs')]).toEqual([
    ['notes'],
    'lib-1 old-1 setuptools-1 tool-1',
  ]);
  await step(sandbox, { run: 'sync prod docs', says: '.docs: matches its locks' });
});

test('sync replaces an excluded package that is out of bounds, and a local one whose needs have changed', async () => {
  const sandbox = new Sandbox({
    index: { 'old 1': ['setuptools>=2'], 'setuptools 1': [], 'setuptools 2': [], 'setuptools 3': [], 'tool 1': [] },
    resolver: 'uv',
    files: {
      'a.in': 'old\n-e ./lib',
      ...localPackage('lib', 'lib', ['tool', 'web ; extra == "more"', 'web ; os_name == "nt"']),
    },
  });
  await step(sandbox);
  await putIn(sandbox, 'setuptools==1');
  await step(sandbox, { run: 'sync' });
  expect(installed(sandbox)).toBe('lib-1 old-1 setuptools-3 tool-1');
  await putIn(sandbox, 'setuptools==2');
  await step(sandbox, { run: 'sync', says: 'matches its locks' });
  await step(sandbox, { write: { 'a.in': 'old\n-e ./lib\nsetuptools>2', ...localPackage('lib', 'lib') } });
  await step(sandbox, { run: 'sync', says: [/changed +lib/, 'setuptools 2 -> 3'] });
  await sandbox.must(tool('uv'), ['pip', 'check', '--python=.venv']);

  await putIn(sandbox, 'setuptools==2');
  await step(sandbox, { configure: { hashes: true, exclude: ['setuptools'] }, write: { 'a.in': 'old\nsetuptools>2' } });
  await step(sandbox, { run: 'sync', says: '`setuptools` 2 is installed, which does not meet `setuptools>2`' });
  expect(installed(sandbox)).toBe('old-1 setuptools-2');
});

test('the Python of the locks decides how a venv is created, and that of a venv which cell it gets', async () => {
  const sandbox = new Sandbox({
    index,
    resolver: 'uv',
    files: { 'a.in': `core<2 ; python_version == "${PYTHON}"\ncore` },
    settings: { python_version: '3.99' },
  });
  const lockFor = (python_version) => step(sandbox, { configure: { python_version } });
  await lockFor('3.99');
  await step(sandbox, { run: 'sync', exit: 1, says: `not for Python ${PYTHON}` });
  await step(sandbox, { write: { '.venv': null }, run: 'sync', exit: 7, says: 'needs Python 3.99' });
  await lockFor(['3.99', PYTHON]);
  await step(sandbox, { run: 'sync' });
  expect(installed(sandbox)).toBe('core-1');

  // With one Python on the machine, this shows only that a declared version is found.
  const python = OTHER_PYTHON ?? PYTHON;
  if (OTHER_PYTHON) sandbox.useOtherPython('../other');
  await lockFor(python);
  await step(sandbox, {
    write: { '.venv': null },
    run: 'sync',
    env: { PATH: `${sandbox.env.PATH}:${sandbox.path('../other/bin')}` },
  });
  expect(installed(sandbox, '.venv', python)).toBe(OTHER_PYTHON ? 'core-2' : 'core-1');
});
