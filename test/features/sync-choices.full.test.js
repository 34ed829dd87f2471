// What `sync` installs: by flag, by target, and from locks that were made for another machine.
import { symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { tool } from '../../scripts/tools.js';
import { installed, putIn } from '../support/installed.js';
import { PYTHON, RESOLVERS, Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';
import { localProject } from '../support/wheels-with-files.js';

const FIX = 'fix --resolver uv';
const HERE = `sys_platform == "${process.platform}"`;
const OWN_PLATFORM = process.platform === 'darwin' ? 'macos' : 'linux';
const index = { 'web 1': ['core'], 'core 1': [], 'tool 1': [], 'stray 1': [] };

test.each(RESOLVERS)('--inexact removes nothing, and --reinstall installs again (%s)', async (resolver) => {
  const sandbox = new Sandbox({ resolver, index, files: { 'a.in': 'web' } });
  await step(sandbox, { run: FIX });
  await putIn(sandbox, 'stray');
  await step(sandbox, { run: 'sync --inexact' });
  expect(installed(sandbox)).toBe('core-1 stray-1 web-1');
  // A rebuilt wheel of the same version shows that the installer really ran.
  const again = {
    release: { 'web 1': ['core>=1'] },
    run: 'sync --inexact --reinstall Web --reinstall core --format json',
  };
  const [{ status, changes }] = JSON.parse((await step(sandbox, again)).stdout).venvs;
  expect([status, ...changes.map((each) => `${each.change} ${each.package} ${each.locks}`)]).toEqual([
    'updated',
    'changed core a.lock',
    'changed web a.lock',
  ]);
  expect(sandbox.read(`.venv/lib/python${PYTHON}/site-packages/web-1.dist-info/METADATA`)).toMatch('core>=1');
  await step(sandbox, { run: 'sync --reinstall wbe', exit: 1, says: ['names `wbe`', 'did you mean `web`'] });
  expect(installed(sandbox)).toBe('core-1 stray-1 web-1');
});

test.each(['reqs', 'uv'])(
  '--no-local needs no local folder, and a target no file of another (%s style)',
  async (lock_style) => {
    const local = { ...localProject('lib', { needs: ['web'] }), ...localProject('kit') };
    const dev = '-r prod.in\ntool\n-e ./kit\n-e ./lib';
    const sandbox = new Sandbox({
      index,
      settings: { lock_style },
      files: { 'prod.in': './lib', 'dev.in': dev, ...local },
    });
    await step(sandbox);
    await step(sandbox, { write: { kit: null }, run: 'sync', exit: 6 });
    await step(sandbox, { run: 'sync prod' });
    await step(sandbox, { write: { 'dev.in': `${dev}\n-r absent.in\nstray` }, run: 'sync prod', says: 'matches' });
    await step(sandbox, { write: { 'dev.in': null, 'dev.lock': null }, run: 'sync prod --reinstall lib' });
    expect(installed(sandbox)).toBe('core-1 lib-1 web-1');
    await step(sandbox, { write: { lib: null }, run: 'sync prod', exit: 6, says: '`./lib` does not exist' });
    await step(sandbox, { write: { '.venv': null }, run: 'sync prod --no-local' });
    expect(installed(sandbox)).toBe('core-1 web-1');
    await step(sandbox, {
      write: { 'prod.in': './lib\ntool' },
      run: 'sync prod --no-local',
      exit: 1,
      says: 'reqs fix',
    });
    await step(sandbox, { write: { 'prod.in': './lib', ...local }, run: 'sync prod', says: '1 package changed' });
    await step(sandbox, { run: 'sync prod --no-local', says: /removed +lib/ });
  },
);

test("a target is installed with the links that another target's file gives", async () => {
  const sandbox = new Sandbox({ index, files: { 'prod.in': 'web', 'dev.in': '--find-links ../wheels\ntool' } });
  delete sandbox.env.PIP_FIND_LINKS;
  await step(sandbox);
  await step(sandbox, { run: 'sync prod' });
  expect(installed(sandbox)).toBe('core-1 web-1');
});

/** A lock for Windows alone, with no setting that says so. */
async function lockedOnWindows(index, text) {
  const sandbox = new Sandbox({ index, files: { 'a.in': text }, settings: { platforms: ['windows'] } });
  await step(sandbox);
  sandbox.write({ 'pyproject.toml': (toml) => toml.replace(/^platforms.*/m, '') });
  return sandbox;
}

test('on a system that the lock does not list, sync installs what is needed there', async () => {
  const releases = { 'web 1': ['core', 'console ; os_name == "nt"'], 'core 1': [], 'console 1 py3-none-win_amd64': [] };
  const sandbox = await lockedOnWindows(releases, 'web');
  await step(sandbox, { run: 'sync', says: ['(win32-x86_64)', 'here to add it'] });
  expect(installed(sandbox)).toBe('core-1 web-1');
  await step(sandbox, { run: 'sync', says: 'matches its locks' });
});

test('on such a system, what a package, its extra or a line needs there is named', async () => {
  const releases = {
    'web 1': [`core>=1 ; ${HERE}`, `tool ; ${HERE} and extra == "more"`],
    'core 1': [],
    'tool 1': [],
    'stray 1': [],
  };
  const sandbox = await lockedOnWindows(releases, `web[more]\nstray ; ${HERE}`);
  const says = [
    '`core` is needed here',
    'web 1 needs core>=1',
    '`tool` is needed here',
    '`stray` is needed here',
    'a.in:2',
  ];
  await step(sandbox, { run: 'sync', exit: 1, says, unchanged: false });
  expect(installed(sandbox)).toBe('web-1');
  await step(sandbox, { run: 'sync --dry-run', exit: 1, says, never: '--force' });
  await step(sandbox, { run: 'fix --venv-relpath=.venv' });
  await step(sandbox, { run: 'sync' });
});

test('of a lock for several platforms, sync installs the part for this one, under the name of the venv', async () => {
  const sandbox = new Sandbox({
    index: { ...index, 'web 1': [`core ; ${HERE}`, 'tool ; os_name == "nt"'] },
    settings: { platforms: ['windows', 'i686-pc-windows-msvc'] },
    files: { 'a.in': 'web' },
  });
  await step(sandbox);
  await step(sandbox, {
    run: 'sync',
    exit: 1,
    says: ['error: .venv: `core` is needed', /is needed.*set `platforms = /s],
    unchanged: false,
  });
  await step(sandbox, { configure: { platforms: ['windows', OWN_PLATFORM] } });
  await step(sandbox, { run: 'sync a', says: '.venv: 1 package changed', never: ['warning', '.venv['] });
  expect(installed(sandbox)).toBe('core-1 web-1');
});

test.each(['{ workspace = true }', '{ path = "lib" }'])(
  '--no-local needs no folder for the source %s',
  async (source) => {
    const pyproject = `[project]
name = "app"
version = "1"
dependencies = ["lib", "tool"]
[tool.uv.workspace]
members = [${source.includes('workspace') ? '"lib"' : ''}]
[tool.uv.sources]
lib = ${source}
[tool.wreck]
resolver = "uv"
[tool.wreck.targets.prod]
project = true
[[tool.wreck.venvs]]
venv_base_path = ".venv"
reqs = ["prod"]`;
    const sandbox = new Sandbox({ index, files: { 'prod.in': '', ...localProject('lib', { needs: ['web'] }) } });
    await step(sandbox, { write: { 'pyproject.toml': pyproject } });
    await step(sandbox, { write: { lib: null }, run: 'sync --no-local' });
    expect(installed(sandbox)).toBe('core-1 tool-1 web-1');
  },
);

test("in uv's style, a matrix gives this platform's cell", async () => {
  const settings = { lock_style: 'uv', python_platform: ['windows', OWN_PLATFORM] };
  const sandbox = new Sandbox({ index, settings, files: { 'a.in': `tool ; os_name == "nt"\nweb ; ${HERE}` } });
  await step(sandbox);
  await step(sandbox, { run: 'sync' });
  expect(installed(sandbox)).toBe('core-1 web-1');
});

test("another tool's lock that lacks a need, or has it out of bounds, fails by name", async () => {
  const header =
    '#\n# This file is autogenerated by pip-compile with Python 3.7\n# by the following command:\n#\n#    pip-compile a.in\n#\n';
  const sandbox = new Sandbox({
    index: { ...index, 'web 1': ['core', 'tool>1 ; python_version > "3.7"'] },
    settings: { lock_style: 'pip-compile', lock_suffix: '.txt' },
    files: { 'a.in': 'web\ntool', 'a.txt': `${header}tool==1\n    # via -r a.in\nweb==1\n    # via -r a.in` },
  });
  const says = ['`core` is needed here', '`tool` 1 is installed, which', 'web 1 needs tool>1', 'for Python 3.7'];
  await step(sandbox, { run: 'sync', exit: 1, says, unchanged: false });
  await step(sandbox, { release: { 'tool 2': [] }, run: 'fix --venv-relpath=.venv --force' });
  await step(sandbox, { run: 'sync' });
});

test('what a lock omits stays out, and only setuptools is supplied, within its bounds', async () => {
  const releases = { 'web 1': ['lens', 'setuptools<2'], 'lens 1': [], 'setuptools 1': [], 'setuptools 2': [] };
  const sandbox = new Sandbox({ index: releases, files: { 'requirements.in': 'web' }, resolver: null });
  const omit = ['--no-emit-package', 'lens', '--no-emit-package', 'setuptools'];
  const env = { UV_FIND_LINKS: sandbox.wheels, UV_OFFLINE: '1' };
  await sandbox.must(tool('uv'), ['pip', 'compile', 'requirements.in', '-o', 'requirements.txt', ...omit], { env });
  await step(sandbox, { write: { 'pyproject.toml': null, '.venv': null }, run: 'init' });
  await step(sandbox, { run: 'sync' });
  expect(installed(sandbox)).toBe('setuptools-1 web-1');
});

test('an override and an exclusion are no unmet needs', async () => {
  const sandbox = new Sandbox({
    index: { 'web 1': ['core<2', 'big'], 'core 1': [], 'core 2': [], 'big 1': [] },
    settings: { overrides: ['overrides.txt'], exclude: ['big'] },
    files: { 'a.in': 'web', 'overrides.txt': 'core==2' },
  });
  await step(sandbox);
  await step(sandbox, { run: 'sync', never: 'warning' });
  expect(installed(sandbox)).toBe('core-2 web-1');
});

test('a folder under `~`, and one that two tables reach, are refused', async () => {
  const table = (path) => `[[tool.wreck.venvs]]\nreqs = ["a"]\nvenv_base_path = "${path}"\n`;
  const sandbox = new Sandbox({ index, files: { 'a.in': 'web' } });
  await step(sandbox, {
    write: { 'pyproject.toml': table('~/envs/app') },
    run: 'sync',
    exit: 4,
    says: 'pyproject.toml:3',
  });
  expect(sandbox.exists('~')).toBe(false);
  symlinkSync('.venv', sandbox.path('link'));
  const says = ['are one folder', 'pyproject.toml:3', 'pyproject.toml:6'];
  await step(sandbox, {
    write: { 'pyproject.toml': table('.venv') + table('link') },
    run: 'sync -e link',
    exit: 4,
    says,
  });
});
