import { readdirSync, renameSync, rmdirSync, symlinkSync } from 'node:fs';
import { test } from 'vitest';
import { tool, toolsVenv, wheelhouse } from '../../scripts/tools.js';
import { Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';

const PROJECT = { resolver: 'pip-compile', index: { 'x 1': [] }, files: { 'a.in': 'x' } };
const LOCKED = { pins: { 'a.lock': 'x==1' } };
const sitePackages = (venv) => `${venv}/lib/${readdirSync(`${venv}/lib`)[0]}/site-packages`;

function withoutResolvers(setup) {
  const sandbox = new Sandbox({ ...PROJECT, ...setup });
  sandbox.onPath(sandbox.home);
  sandbox.env.PIP_FIND_LINKS += ` ${wheelhouse}`;
  return sandbox;
}

test('pip-tools in the venv comes first, also in a Windows layout', async () => {
  const sandbox = withoutResolvers();
  const site = sitePackages(sandbox.path('.venv'));
  rmdirSync(site);
  symlinkSync(sitePackages(toolsVenv), site);
  await step(sandbox, { run: 'fix --no-provision -v', ...LOCKED, says: '.venv/bin/python' });
  renameSync(sandbox.path('.venv/bin'), sandbox.path('.venv/Scripts'));
  renameSync(sandbox.path('.venv/Scripts/python'), sandbox.path('.venv/Scripts/python.exe'));
  await step(sandbox, { run: 'fix --no-provision -v --force', unchanged: true, says: '.venv/Scripts/python.exe' });
});

test('a pip-tools that crashes is passed over for the one on PATH', async () => {
  const sandbox = new Sandbox(PROJECT);
  const site = sitePackages(sandbox.path('.venv')).slice(sandbox.root.length);
  await step(sandbox, {
    write: { [`${site}/piptools/__init__.py`]: 'from pip._internal import gone' },
    ...LOCKED,
    says: 'pip-tools in .venv is broken',
  });
  await step(sandbox.onPath(sandbox.home), {
    run: 'fix --force --no-provision',
    exit: 5,
    says: ['no working pip-compile', 'is broken', 'no pip-compile on PATH'],
  });
});

test("a shim on PATH is followed to its Python, which must be the venv's version", async () => {
  const sandbox = new Sandbox(PROJECT);
  sandbox.onPath(sandbox.script('pip-compile', `exec ${tool('pip-compile')} "$@"`));
  await step(sandbox, { run: 'fix --no-provision', ...LOCKED });
  const write = { '.venv/pyvenv.cfg': (text) => text.replace(/^version = .*/m, 'version = 3.1.0') };
  await step(sandbox, { write, run: 'fix --no-provision', exit: 5, says: 'but .venv has 3.1' });
});

test('an empty venv folder takes the Python of the pip-compile on PATH, and says so', async () => {
  const sandbox = new Sandbox(PROJECT);
  sandbox.write({ '.venv': null });
  await step(sandbox, { write: { '.venv/.keep': '' }, ...LOCKED, says: /holds no Python; using Python 3\.\d+/ });
});

test('metadata is asked for separately when the observer cannot see it', async () => {
  const sandbox = new Sandbox({
    resolver: 'pip-compile',
    index: { 'x 1': [], 'a 1': ['x ; extra == "more"'] },
    files: { 'a.in': 'a[more]', 'b.in': 'a' },
  });
  const blind =
    'import json\ndump = json.dump\njson.dump = lambda o, *a, **k: dump({**o, "metadata": {}} if "causes" in o else o, *a, **k)';
  sandbox.write({ '../fault/sitecustomize.py': blind });
  await step(sandbox, {
    run: 'fix -v',
    env: { PYTHONPATH: sandbox.path('../fault') },
    pins: { 'a.lock': 'a==1 x==1', 'b.lock': 'a==1' },
    says: 'pip install',
  });
});
