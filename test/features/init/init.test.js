import { parse } from 'smol-toml';
import { expect, test } from 'vitest';
import { PYTHON, Sandbox } from '../../support/sandbox.js';
import { step } from '../../support/scenario.js';

const X = { 'x 1': [], 'x 2': [], 'x 3': [] };
const OWN = '# mine\r\n[project]\r\nname = "app"';
const project = (files) =>
  new Sandbox({ index: X, venvs: { '.venv': [] }, files: { 'pyproject.toml': OWN, ...files } });
const wreckOf = (sandbox) => parse(sandbox.read('pyproject.toml')).tool.wreck;

test('an existing layout is adopted, and its pins are kept', async () => {
  const sandbox = project({
    'requirements/base.in': '-c limits.in\nx',
    'requirements/base.txt': 'x==2\n    # via -r base.in\n',
    'requirements/dev.in': '-r base.txt\nx>=2',
    'requirements/limits.in': 'x<9',
    'requirements/pins-unused.in': 'x<9',
    'requirements/oldest.in': 'x==1',
    'MANIFEST.in': 'include README',
    'src/config.h.in': '#define X',
    'src/requirements.txt.in': 'x==@VERSION@',
    'tests/data/case.in': 'hello',
    'other/pyproject.toml': '',
    'other/requirements.in': 'x',
  });
  await step(sandbox, { run: 'init --dry-run', unchanged: true, says: '[[tool.wreck.venvs]]' });
  await step(sandbox, { run: 'init', says: 'oldest.in:1 rules out x 2', never: '-m venv' });
  expect(sandbox.read('pyproject.toml').startsWith(`${OWN}\r\n\r\n[tool.wreck]\r\n`)).toBe(true);
  expect(wreckOf(sandbox)).toEqual({
    unlocks: false,
    lock_suffix: '.txt',
    lock_style: 'pip-compile',
    venvs: [
      { venv_base_path: '.venv', reqs: ['requirements/base', 'requirements/dev'] },
      { venv_base_path: '.venv-oldest', python_version: PYTHON, reqs: ['requirements/oldest'] },
    ],
  });
  await step(sandbox, {
    run: 'fix -e .venv',
    pins: { 'requirements/base.txt': 'x==2', 'requirements/dev.txt': 'x==2' },
  });
  await step(sandbox, { run: 'init', unchanged: true, says: 'already' });
});

test("a target that would push another's pin down gets a venv of its own", async () => {
  const sandbox = project({ 'docs.in': 'x', 'docs.lock': 'x==3', 'min.in': 'x==1' });
  await step(sandbox, { run: 'init' });
  expect(wreckOf(sandbox).venvs.map(({ reqs }) => reqs)).toEqual([['docs'], ['min']]);
});

test.each([
  ['hashes', `x==1 --hash=sha256:${'0'.repeat(64)}\nsetuptools==1`, { hashes: true }],
  ['a pin on setuptools', 'x==1\nsetuptools==1', { exclude: ['distribute', 'pip'] }],
])('locks with %s get the setting that keeps them', async (_, lock, settings) => {
  const sandbox = project({ 'a.in': 'x', 'a.lock': lock });
  await step(sandbox, { run: 'init' });
  expect(wreckOf(sandbox)).toEqual({ unlocks: false, ...settings, venvs: expect.any(Array) });
});

test('a hand-written .txt file is never made a lock', async () => {
  const sandbox = project({
    'requirements.in': 'x',
    'requirements.txt': 'x>=1',
    'pyproject.toml': '[tool.wreck]\nresolver = "uv"\n',
  });
  await step(sandbox, { run: 'init' });
  await step(sandbox, { files: { 'requirements.txt': 'x>=1' }, pins: { 'requirements.lock': 'x==3' } });
});

test('an empty project gets a starter that works', async () => {
  const sandbox = project({ 'pyproject.toml': null });
  await step(sandbox, { run: 'init', files: { 'requirements/dev.in': /-r prod.in/ } });
  await step(sandbox, {
    write: { 'requirements/prod.in': 'x' },
    run: 'fix --resolver uv',
    pins: { 'requirements/dev.lock': 'x==3' },
  });
});

test('a table that cannot be added to is refused', () =>
  step(project({ 'pyproject.toml': 'tool = { a = 1 }' }), { run: 'init', exit: 4, says: 'inline table' }));
