import { cpSync, existsSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { expect, test, vi } from 'vitest';
import { tool, wheelhouse } from '../scripts/tools.js';
import { onlyIndex, serveIndex } from './support/index-server.js';
import { commit } from './support/local-package.js';
import { CHECKOUT, REQS, Sandbox } from './support/sandbox.js';
import { step } from './support/scenario.js';

const PROJECT = { resolver: null, index: { 'x 1': [] }, files: { 'a.in': 'x' } };
const NODE_FOLDER = dirname(process.execPath);

/** A git repository of the working tree, as a fresh clone would have it. */
async function repositoryIn(sandbox) {
  const { stdout } = await execa('git', ['ls-files', '--cached', '--others', '--exclude-standard'], { cwd: CHECKOUT });
  for (const name of stdout.split('\n').filter((each) => existsSync(join(CHECKOUT, each)))) {
    cpSync(join(CHECKOUT, name), sandbox.path(`../repo/${name}`));
  }
  // With each library's address in the lock, npm takes it from its cache and need not ask the registry for that address.
  const registry = (await npm(['config', 'get', 'registry'])).stdout.replace(/\/$/, '');
  const lock = JSON.parse(sandbox.read('../repo/package-lock.json'));
  for (const [path, entry] of Object.entries(lock.packages).slice(1)) {
    const name = path.split('node_modules/').at(-1);
    entry.resolved = `${registry}/${name}/-/${name.split('/').at(-1)}-${entry.version}.tgz`;
  }
  sandbox.write({ '../repo/package-lock.json': JSON.stringify(lock) });
  await commit(sandbox, '../repo');
  return sandbox.path('../repo');
}

// npm keeps the machine's settings, since it needs its registry or its cache.
const NPM_ENV = { npm_config_prefer_offline: 'true', npm_config_audit: 'false' };
const npm = (args, cwd) => execa('npm', args, { cwd, env: NPM_ENV });

async function expectItLocks(sandbox, program) {
  const { stdout } = await sandbox.must(program, ['fix'], { env: { PATH: `${sandbox.env.PATH}:${NODE_FOLDER}` } });
  expect([stdout, sandbox.pins('a.lock')]).toEqual([expect.stringContaining('written'), 'x==1']);
}

test('a packed package, installed globally, does the job', async () => {
  const sandbox = new Sandbox(PROJECT);
  const repository = await repositoryIn(sandbox);
  symlinkSync(join(CHECKOUT, 'node_modules'), join(repository, 'node_modules'));
  const { stdout } = await npm(['pack', '--silent', '--pack-destination', sandbox.base], repository);
  sandbox.write({ '../repo': null });
  await npm(['install', '--global', '--prefix', sandbox.home, join(sandbox.base, stdout)], sandbox.base);
  await expectItLocks(sandbox, join(sandbox.home, 'bin/reqs'));
});

test('a global install from a git URL does the job', async () => {
  const sandbox = new Sandbox(PROJECT);
  await npm(
    ['install', '--global', '--prefix', sandbox.home, `git+file://${await repositoryIn(sandbox)}`],
    sandbox.base,
  );
  await expectItLocks(sandbox, join(sandbox.home, 'bin/reqs'));
});

test('the wheel works with no Node, under pip and pipx, and passes arguments, statuses and signals on', async () => {
  const sandbox = new Sandbox(PROJECT);
  const wheel = (
    await sandbox.must(process.execPath, [join(CHECKOUT, 'scripts/wheel.js'), sandbox.base])
  ).stdout.trim();
  sandbox.onPath(dirname(tool('python')));
  sandbox.createVenv('../tool');
  const env = { PIP_FIND_LINKS: wheelhouse };
  await sandbox.must('python', ['-m', 'pip', '--python', sandbox.path('../tool'), 'install', '--no-compile', wheel], {
    env,
  });
  const reqs = sandbox.path('../tool/bin/reqs');
  expect((await sandbox.exec('node', ['--version'])).code).toBe('ENOENT');
  expect((await sandbox.must(reqs, ['fix'])).stdout).toMatch(/added +x 1/);
  expect(await sandbox.exec(reqs, ['fix', '-e', 'a "b"'])).toMatchObject({
    exitCode: 9,
    stderr: expect.stringContaining('`a "b"`'),
  });

  const { url, state } = await serveIndex({}, { fault: 'hang' });
  const running = sandbox.exec(reqs, ['fix', '--force'], { env: onlyIndex(url) });
  await vi.waitUntil(() => state.requests.length > 0, { timeout: 120_000 });
  running.kill('SIGTERM');
  expect((await running).signal).toBe('SIGTERM');

  await sandbox.must('pipx', ['install', wheel], { env: { ...env, UV_FIND_LINKS: wheelhouse, UV_OFFLINE: '1' } });
  expect((await sandbox.must(join(sandbox.home, '.local/bin/reqs'), ['check'])).stdout).toContain('up to date');
});

test('with no Node, pip, pipx, uv and tox install from a git URL', async () => {
  const sandbox = new Sandbox({ ...PROJECT, resolver: 'uv' });
  const repository = await repositoryIn(sandbox);
  // pip and uv each keep the wheel that they build from a commit, so pipx and tox need not build it again.
  const { stdout: head } = await sandbox.must('git', ['rev-parse', 'HEAD'], { cwd: repository });
  const url = `git+file://${repository}@${head.trim()}`;
  sandbox.script('git', `PATH=${process.env.PATH} exec git "$@"`);
  sandbox.onPath(dirname(tool('python')), sandbox.path('../bin'));
  expect((await sandbox.exec('node', ['--version'])).code).toBe('ENOENT');
  // `npm ci` has left all that the build needs in the cache.
  const env = {
    npm_config_offline: 'true',
    npm_config_cache: (await npm(['config', 'get', 'cache'])).stdout,
    PIP_FIND_LINKS: `${sandbox.wheels} ${wheelhouse}`,
    UV_FIND_LINKS: wheelhouse,
    UV_PYTHON_DOWNLOADS: 'never',
  };
  sandbox.write({
    '../home/uv/uv.toml': 'no-index = true',
    'tox.ini': `[testenv]\nskip_install = true\npass_env = npm_config_*\ndeps = reqs @ ${url}\ncommands = reqs check\n`,
  });

  sandbox.createVenv('../tool');
  await sandbox.must('python', ['-m', 'pip', '--python', sandbox.path('../tool'), 'install', '--no-compile', url], {
    env,
  });
  expect((await sandbox.must(sandbox.path('../tool/bin/reqs'), ['fix'])).stdout).toMatch(/added +x 1/);

  await sandbox.must('pipx', ['install', `reqs @ ${url}`], { env: { ...env, PIPX_BIN_DIR: sandbox.path('../pipx') } });
  await sandbox.must('uv', ['tool', 'install', '--python', tool('python'), url], {
    env: { ...env, UV_TOOL_BIN_DIR: sandbox.path('../uv') },
  });
  for (const folder of ['../pipx', '../uv']) {
    expect((await sandbox.must(sandbox.path(`${folder}/reqs`), ['check'])).stdout).toContain('up to date');
  }
  expect((await sandbox.must('tox', ['-e', 'py'], { env })).stdout).toContain('up to date');
}, 600_000);

test("the example's tox recipe locks both venvs and checks them", async () => {
  const index = { 'requests 1': ['urllib3'], 'urllib3 1': [], 'urllib3 2': [], 'pytest 1': [], 'docutils 1': [] };
  const sandbox = new Sandbox({ index, venvs: {} });
  cpSync(join(await repositoryIn(sandbox), 'fixtures/example'), sandbox.root, { recursive: true });
  const bin = sandbox.script('reqs', `exec ${process.execPath} ${REQS} "$@"`);
  const env = {
    PATH: `${bin}:${sandbox.env.PATH}`,
    PIP_FIND_LINKS: `${sandbox.wheels} ${wheelhouse}`,
    PIP_NO_COMPILE: '0',
  };
  const { all } = await sandbox.must(tool('tox'), ['-c', 'tox-reqs.ini'], { env });
  expect(all).toMatch(/venv: OK.*docs: OK.*check: OK/s);
  expect(sandbox.pins('docs/requirements.lock')).toBe('docutils==1 requests==1 urllib3==1');
});

test('the pre-commit hooks work', async () => {
  const sandbox = new Sandbox({ ...PROJECT, resolver: 'uv' });
  const repository = await repositoryIn(sandbox);
  sandbox.write({ '.gitignore': '.venv' });
  await commit(sandbox, '.');
  const env = {
    ...process.env,
    ...NPM_ENV,
    ...sandbox.env,
    HOME: process.env.HOME,
    PATH: `${sandbox.env.PATH}:${process.env.PATH}`,
  };
  const homes = { PRE_COMMIT_HOME: sandbox.home, XDG_CACHE_HOME: sandbox.home, NO_COLOR: '1' };
  const { stdout } = await sandbox.exec(tool('pre-commit'), ['try-repo', repository, '--all-files'], {
    env: { ...env, ...homes },
  });
  expect(stdout).toMatch(/reqs check\.+Failed.*`a.lock` does not exist.*reqs fix\.+Passed/s);
  await step(sandbox, { run: 'check' });
});
