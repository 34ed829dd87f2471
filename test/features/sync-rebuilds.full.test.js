// What `sync` makes of a package that has changed under the same name and version.
import { copyFileSync, readdirSync, readFileSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { toolsVenv } from '../../scripts/tools.js';
import { onlyIndex, serveIndex } from '../support/index-server.js';
import { installed, putIn } from '../support/installed.js';
import { PYTHON, RESOLVERS, Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';
import { packageFiles, writeWheel } from '../support/wheels-with-files.js';

const SITE = `.venv/lib/python${PYTHON}/site-packages`;
const FIX = 'fix --resolver uv';
const IDLE = { run: 'sync', says: 'matches its locks' };
const WHEEL = 'oak-1-py3-none-any.whl';
const filesOf = (sandbox) => packageFiles(sandbox.path('.venv'));
const modulesOf = (sandbox) => Object.keys(filesOf(sandbox)).filter((path) => path.endsWith('.py'));

function withSetuptools(resolver, more = '') {
  const project = `[build-system]
requires = ["setuptools"]
build-backend = "setuptools.build_meta"
[project]
name = "lib"
version = "1"
${more}`;
  const sandbox = new Sandbox({
    resolver,
    files: { 'a.in': './lib', 'lib/pyproject.toml': project, 'lib/pkg/old.py': 'x', 'lib/pkg/__init__.py': '' },
  });
  const wheels = join(toolsVenv, '../wheels');
  const wheel = readdirSync(wheels).find((name) => name.startsWith('setuptools-'));
  copyFileSync(join(wheels, wheel), join(sandbox.wheels, wheel));
  return sandbox;
}
const RENAME = { 'lib/pkg/old.py': null, 'lib/pkg/new.py': 'x' };

describe.each(RESOLVERS)('with %s', (resolver) => {
  test.each([
    ['a folder', () => 'oak', true],
    ['an index', () => 'oak', true],
    ['a URL', (origin) => `${origin}/files/${WHEEL}`, true],
    ['a file', () => `../wheels/${WHEEL}`, false],
  ])('a wheel that was built again in %s is installed again', async (place, lineFor, hashes) => {
    const served = await serveIndex({}, { fileMaxAge: 3600 });
    const env = place === 'an index' ? { ...onlyIndex(served.url), PIP_TRUSTED_HOST: served.host } : {};
    const sandbox = new Sandbox({ resolver, env, settings: { hashes }, files: { 'a.in': lineFor(served.origin) } });
    for (const text of ['one', 'two']) {
      const path = join(sandbox.wheels, WHEEL);
      writeWheel(sandbox.wheels, 'oak 1', { files: { 'oak.py': text } });
      utimesSync(path, 1e9, 1e9);
      served.wheels[0] = { name: 'oak', version: '1', file: WHEEL, bytes: readFileSync(path) };
      // The lock comes from a machine with another cache.
      rmSync(sandbox.path('a.lock'), { force: true });
      await step(sandbox, { run: FIX, env: { HOME: sandbox.path(`../${text}`) } });
      await step(sandbox, { run: 'sync', says: text === 'two' ? /oak \S+ \(reinstalled / : [], never: ' -> ' });
      expect(filesOf(sandbox)['oak.py']).toBe(text);
    }
    await step(sandbox, IDLE);
  });

  test('a module that a setuptools package has lost is not installed from its `build`', async () => {
    const sandbox = withSetuptools(resolver);
    await step(sandbox, { run: FIX });
    await putIn(sandbox, './lib');
    await step(sandbox, {
      write: { ...RENAME, 'lib/build/mine.txt': 'mine' },
      run: 'sync',
      says: 'lib ./lib (reinstalled ',
      files: { 'lib/build/mine.txt': 'mine', 'lib/build/lib/pkg/old.py': 'x' },
    });
    expect(modulesOf(sandbox)).toEqual(['pkg/__init__.py', 'pkg/new.py']);
    expect(readdirSync(sandbox.path('lib/build')).filter((name) => name.startsWith('.'))).toEqual([]);
    await step(sandbox, IDLE);
  });

  test('a stray without a RECORD is removed, and files that may be its own are named', async () => {
    const sandbox = new Sandbox({ resolver, index: { 'oak 1': [] }, files: { 'a.in': 'oak' } });
    writeWheel(sandbox.wheels, 'stray 1', { files: { 'stray.py': '', 'other/a.py': '', 'other/b.py': '' } });
    await step(sandbox, { run: FIX });
    await putIn(sandbox, 'stray');
    rmSync(sandbox.path(`${SITE}/stray-1.dist-info/RECORD`));
    await step(sandbox, { run: 'sync', says: [/warning.*`stray` had no/, `${SITE}/other`], never: 'stray.py' });
    expect(installed(sandbox)).toBe('oak-1');
  });
});

test.each([
  ['packs it as a package', '[tool.setuptools.packages.find]', {}],
  ['cannot be kept from it', '', { DIST_EXTRA_CONFIG: '/dev/null' }],
])('an old `build` fails sync if setuptools %s', async (_, config, env) => {
  const sandbox = withSetuptools('uv', config);
  await step(sandbox);
  await putIn(sandbox, './lib');
  const refused = { run: 'sync', env, exit: 1, unchanged: false, says: ['pkg/old.py', 'remove `lib/build`'] };
  await step(sandbox, { ...refused, write: RENAME });
  await step(sandbox, refused);
  await step(sandbox, { write: { 'lib/build': null }, run: 'sync', env });
  await step(sandbox, { write: { 'lib/pkg/new.py': 'edited' }, run: 'sync', env });
  expect(modulesOf(sandbox)).toEqual(['pkg/__init__.py', 'pkg/new.py']);
});

test.each(RESOLVERS)('the hint for a need that the lock lacks mends it (%s)', async (resolver) => {
  const sandbox = new Sandbox({ resolver, index: { 'core 1': [] }, files: { 'a.in': 'web' } });
  writeWheel(sandbox.wheels, 'web 1', {});
  await step(sandbox);
  writeWheel(sandbox.wheels, 'web 1', { needs: ['core'] });
  const { all } = await step(sandbox, { run: 'sync', exit: 1, unchanged: false, says: '`core` is needed here' });
  await step(sandbox, { run: /`reqs (fix.*?)`/.exec(all)[1] });
  await step(sandbox, { run: 'sync' });
  expect(installed(sandbox)).toBe('core-1 web-1');
});
