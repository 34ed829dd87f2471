import { readdirSync } from 'node:fs';
import { parse } from 'smol-toml';
import { expect, test } from 'vitest';
import { tool } from '../../scripts/tools.js';
import { serveIndex } from '../support/index-server.js';
import { commit, localPackage } from '../support/local-package.js';
import { TOOLS } from '../support/open-resolver.js';
import { Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';
import { TIER_RESOLVERS } from '../support/tiers.js';
import { buildWheels } from '../support/wheels.js';

async function installedByUv(sandbox, pylock) {
  await sandbox.must(tool('uv'), ['pip', 'install', '--python=.venv', '--target=../site', '-r', pylock]);
  return readdirSync(sandbox.path('../site')).flatMap((name) => /^(.*)\.dist-info$/.exec(name)?.[1] ?? []);
}

test.each(TIER_RESOLVERS)("uv installs the lock's own versions from a pylock file (%s)", async (resolver) => {
  const { url, origin } = await serveIndex({ 'x 1': [], 'x 2': [], 'u 1': [] });
  const files = { ...localPackage('lib', 'lib'), ...localPackage('../repo', 'repo'), 'r/prod.shared.lock': 'x==1' };
  const env = { PIP_NO_INDEX: undefined, PIP_INDEX_URL: url };
  const sandbox = new Sandbox({ resolver, index: { 'a 1': ['x'] }, env, files, venvs: { '.venv': ['r/prod.shared'] } });
  await commit(sandbox, '../repo');
  const lines = [
    'a',
    'lib @ ./lib',
    `repo @ git+file://${sandbox.path('../repo')}`,
    `${origin}/files/u-1-py3-none-any.whl`,
  ];
  await step(sandbox, { write: { 'r/prod.shared.in': lines.join('\n') }, run: 'export', exit: 1, says: 'reqs fix' });
  await step(sandbox);
  await step(sandbox, { run: 'export', says: 'r/pylock.prod-shared.toml' });
  expect(parse(sandbox.read('r/pylock.prod-shared.toml')).packages[1]).toEqual({
    name: 'lib',
    directory: { path: '../lib' },
  });
  expect(await installedByUv(sandbox, 'r/pylock.prod-shared.toml')).toEqual(['a-1', 'lib-1', 'repo-1', 'u-1', 'x-1']);
});

test('a universal, hashed lock keeps its markers', async () => {
  const files = { 'a.in': 'x<2 ; os_name == "posix"\nx>=2 ; os_name != "posix"\nw ; os_name == "nt"' };
  const sandbox = new Sandbox({
    resolver: 'uv',
    index: { 'x 1': [], 'x 2': [], 'w 1': [] },
    settings: { universal: true, hashes: true },
    files,
  });
  await step(sandbox);
  await step(sandbox, { run: 'export' });
  await step(sandbox, { run: 'export', unchanged: true, says: 'up to date' });
  expect(parse(sandbox.read('pylock.a.toml')).packages).toHaveLength(3);
  expect(await installedByUv(sandbox, 'pylock.a.toml')).toEqual(['x-1']);
});

test.each(TOOLS.slice(1))(
  '%s hashes and exports the files of every platform and Python in a folder',
  async (_, setup) => {
    const index = {
      'reed 1': ['python>=3.98'],
      'oak 1 py3-none-win_amd64': [],
      'oak 1 py3-none-manylinux2014_x86_64': [],
    };
    const files = { 'a.in': 'oak\nreed ; python_version >= "3.98"' };
    const sandbox = new Sandbox({ ...setup(), index, settings: { universal: true, hashes: true }, files });
    await step(sandbox);
    await step(sandbox, { run: 'export' });
    for (const { sha256 } of buildWheels(index))
      for (const file of ['a.lock', 'pylock.a.toml']) expect(sandbox.read(file)).toContain(sha256);
  },
);

test('a lock that two Pythons share, and the cells of a matrix, are exported with what each Python needs', async () => {
  const index = { 'web 1': ['shim ; python_version >= "3.13"'], 'shim 1': ['python>=3.13'] };
  const sandbox = new Sandbox({
    resolver: 'uv',
    index,
    files: { 'a.in': 'web' },
    venvs: { '.old': ['a'], '.new': ['a'] },
  });
  const venv = (name, python) =>
    `[[tool.wreck.venvs]]\nvenv_base_path = "${name}"\nreqs = ["a"]\npython_version = ${python}\n`;
  const configured = (...venvs) => ({ 'pyproject.toml': `[tool.wreck]\nresolver = "uv"\n${venvs.join('')}` });
  await step(sandbox, { write: configured(venv('.old', '"3.10"'), venv('.new', '"3.13"')) });
  await step(sandbox, { run: 'export', files: { 'pylock.a.toml': /shim-1-py3/ } });
  await step(sandbox, { write: configured(venv('.old', '["3.10", "3.13"]')) });
  await step(sandbox, { run: 'export', files: { 'pylock.a-py3-10.toml': /web-1/, 'pylock.a-py3-13.toml': /shim-1/ } });
});
