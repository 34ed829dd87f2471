import { mkdirSync, renameSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { tool } from '../../scripts/tools.js';
import { pathOfFileUrl } from '../../src/features/export/pylock.ts';
import { programsOnPath } from '../../src/project/interpreter.ts';
import { readPipIndexes } from '../../src/tools/index/pip-config.ts';
import { pipConfigFiles } from '../../src/tools/index/pip-config-files.ts';
import { commandLine } from '../../src/tools/process/command-line.ts';
import { childEnvironment } from '../../src/tools/process/environment.ts';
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

test("a child keeps git's configuration, and loses its repository", () => {
  const env = { GIT_CONFIG_COUNT: '1', GIT_WORK_TREE: '.', UV_INDEX: 'own=./simple https://a.invalid/?b=c' };
  const child = childEnvironment(env, '/here', 'linux');
  expect(child).toMatchObject({ GIT_CONFIG_COUNT: '1', UV_INDEX: 'own=/here/simple https://a.invalid/?b=c' });
  expect(child).not.toHaveProperty('GIT_WORK_TREE');
});

describe('other platforms', () => {
  test('on Windows, names have no case and pip reads its files in the code page', () => {
    const child = childEnvironment(
      { Path: 'bin;D:\\tools', Git_Dir: 'x', PIP_CONFIG_FILE: 'nul' },
      'C:\\here',
      'win32',
    );
    expect(child).toMatchObject({ PATH: 'C:\\here\\bin;D:\\tools', PIP_CONFIG_FILE: 'nul', PIP_CONSTRAINT: 'nul' });
    expect(Object.keys(child).filter((name) => /GIT_DIR|PYTHONUTF8/i.test(name))).toEqual([]);
    const sandbox = new Sandbox({ files: { 'pip.ini': Buffer.from('[global]\ncert = /caf\xe9.pem', 'latin1') } });
    expect(readPipIndexes(sandbox.home, sandbox.root, {}, { PIP_CONFIG_FILE: sandbox.path('pip.ini') }).cert).toBe(
      '/café.pem',
    );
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

  test('a batch file is found, and started through cmd.exe', () => {
    const sandbox = new Sandbox({ files: { 'shims/python.bat': '', 'real/python.exe': '' } });
    const env = { Path: `${sandbox.path('shims')};"${sandbox.path('real')}"` };
    expect(programsOnPath('python', env, 'win32')).toEqual(['shims/python.bat', 'real/python.exe'].map(sandbox.path));
    expect(commandLine('C:\\my shims\\uv.bat', ['a&b'], {}, 'win32')).toEqual({
      program: 'cmd.exe',
      args: ['/d', '/s', '/c', '"C:\\my^ shims\\uv.bat ^^^"a^^^&b^^^""'],
      isQuoted: true,
    });
    expect(commandLine('uv.exe', ['a&b'], {}, 'win32')).toEqual({ program: 'uv.exe', args: ['a&b'], isQuoted: false });
  });

  test.each([
    ['file:///C:/my%20lib#subdirectory=a', 'win32', 'C:/my lib'],
    ['file://server/share/lib', 'win32', '//server/share/lib'],
    ['file://${HOME}/lib', 'win32', '${HOME}/lib'],
    ['file://localhost/C:/lib', 'linux', '/C:/lib'],
  ])('%s on %s is %s', (url, platform, path) => expect(pathOfFileUrl(url, platform)).toBe(path));

  test("on macOS, pip reads Homebrew's file, and one user folder of two", () => {
    const { home, root } = new Sandbox({ files: { 'pyvenv.cfg': 'home = /opt/homebrew/opt/python@3.13/bin' } });
    const folders = () =>
      pipConfigFiles(root, {}, 'darwin', home).map((path) => path.replace(home, '~').replace('/pip.conf', ''));
    const shared = ['/opt/homebrew/share/pip', '/Library/Application Support/pip', '~/.pip'];
    expect(folders()).toEqual([...shared, '~/.config/pip', root]);
    mkdirSync(`${home}/Library/Application Support/pip`, { recursive: true });
    expect(folders()).toEqual([...shared, '~/Library/Application Support/pip', root]);
  });
});
