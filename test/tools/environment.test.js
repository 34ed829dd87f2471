import { renameSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { tool } from '../../scripts/tools.js';
import { probe } from '../../src/tools/tool-context.ts';
import { commit, localPackage } from '../support/local-package.js';
import { TOOLS } from '../support/open-resolver.js';
import { PYTHON, RESOLVERS, Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';
import { writeWheels } from '../support/wheels.js';

describe.each(RESOLVERS)('%s', (resolver) => {
  test("in a git hook, a clone leaves the user's index alone", async () => {
    const sandbox = new Sandbox({
      resolver,
      files: { 'a.in': '', '../mine/own.txt': '', ...localPackage('../repo', 'lib') },
    });
    const [head] = [await commit(sandbox, '../repo'), await commit(sandbox, '../mine')];
    const env = { GIT_DIR: sandbox.path('../mine/.git'), GIT_INDEX_FILE: sandbox.path('../mine/.git/index') };
    const before = sandbox.snapshot(env.GIT_DIR);
    // Some releases of the resolvers remove these themselves, so what the resolver is given counts too.
    sandbox.write({
      '../spy/sitecustomize.py': `import os\nopen("${sandbox.home}/seen", "a").write(" ".join(os.environ))`,
    });
    env.PYTHONPATH = sandbox.path('../spy');
    const line = `lib @ git+file://${sandbox.path('../repo')}`;
    await step(sandbox, { write: { 'a.in': line }, env, pins: { 'a.lock': `${line}@${head}` } });
    expect(sandbox.snapshot(env.GIT_DIR)).toEqual(before);
    expect(sandbox.read('../home/seen')).not.toMatch(/GIT_DIR|GIT_INDEX_FILE/);
  });

  test("without isolation, a build sees the venv's packages", async () => {
    const index = { 'oak 1': { before: 'import helper' } };
    const files = { 'a.in': 'oak', [`.venv/lib/python${PYTHON}/site-packages/helper.py`]: '' };
    const sandbox = new Sandbox({ resolver, index, files });
    await step(sandbox, { exit: 1, says: "No module named 'helper'" });
    await step(sandbox, { configure: { build_isolation: false }, pins: { 'a.lock': 'oak==1' } });
  });
});

test("relative paths in variables count from the user's folder", async () => {
  const sandbox = new Sandbox({ resolver: 'uv', index: { 'oak 1': [] }, files: { 'a.in': 'oak' } });
  sandbox.script('uv', `exec ${tool('uv')} "$@"`);
  const env = { PIP_FIND_LINKS: undefined, UV_FIND_LINKS: '../wheels', UV_CACHE_DIR: '../cache', PATH: '../bin' };
  await step(sandbox, { run: 'fix --no-provision', env, pins: { 'a.lock': 'oak==1' } });
  expect(sandbox.exists('../cache/CACHEDIR.TAG')).toBe(true);
});

test.each(TOOLS.slice(1))('%s takes a single wheel, and a local package offline in any folder', async (_, setup) => {
  const env = { PIP_FIND_LINKS: undefined, UV_WORKING_DIRECTORY: '/', UV_WORKING_DIR: '/', RUST_LOG: 'info' };
  const lines = '-f ../wheels/oak-1-py3-none-any.whl\n-f vendor\n./lib\nelm';
  const files = { 'a.in': lines, 'uv.toml': 'offline = true', ...localPackage('lib', 'lib', ['oak']) };
  const sandbox = new Sandbox({ ...setup(env), index: { 'oak 1': [], 'oak 2': [] }, files });
  writeWheels(sandbox.path('vendor'), { 'elm 1': [] });
  renameSync(sandbox.root, `${sandbox.base}/c#`);
  sandbox.root = `${sandbox.base}/c#`;
  await step(sandbox, { pins: { 'a.lock': 'elm==1 ./lib oak==1' } });
  await step(sandbox, { run: 'export', files: { 'pylock.a.toml': /path = ".*\/wheels\/oak-1-py3-none-any.whl"/ } });
  await step(sandbox, {
    write: { 'lib/backend.py': localPackage('lib', 'lib')['lib/backend.py'] },
    pins: { 'a.lock': 'elm==1 ./lib' },
  });
});

test("what pip's configuration says about installing does not reach a lock or an export", async () => {
  const files = { 'a.in': 'app', '../pins.txt': 'oak==1' };
  const sandbox = new Sandbox({
    resolver: 'pip-compile',
    index: { 'app 1': ['oak'], 'oak 1': [], 'oak 2': [] },
    files,
  });
  sandbox.write({ '../pip.conf': `[install]\nconstraint = ${sandbox.path('../pins.txt')}\nno-deps = true` });
  sandbox.env.PIP_CONFIG_FILE = sandbox.path('../pip.conf');
  await step(sandbox, { pins: { 'a.lock': 'app==1 oak==2' } });
  await step(sandbox, { run: 'export', files: { 'pylock.a.toml': /oak-2/ } });
});

test("an interpreter's path survives an output encoding that is not UTF-8", async () => {
  const sandbox = new Sandbox();
  sandbox.createVenv('café');
  // `-I` would ignore a variable, so the code page is played by reconfiguring the stream.
  const run = async (program, [isolate, flag, script]) => {
    const inCodePage = `import sys; sys.stdout.reconfigure(encoding="cp1252"); ${script}`;
    return { ok: true, stdout: (await sandbox.must(program, [isolate, flag, inCodePage])).stdout };
  };
  const executable = sandbox.path('café/bin/python');
  expect(await probe({ run }, executable)).toMatchObject({ executable, version: PYTHON });
});
