// What the real resolvers are spared: packages that a change does not reach, and runs in which nothing changed.
import { readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { onlyIndex, serveIndex } from '../support/index-server.js';
import { localPackage } from '../support/local-package.js';
import { Sandbox } from '../support/sandbox.js';
import { NO_PROGRAMS, step } from '../support/scenario.js';
import { inFullTier, TIER_RESOLVERS } from '../support/tiers.js';

const INDEX = { 'web 1': ['lib<3'], 'lib 1': [], 'db 1': ['driver'], 'driver 1': [], 'new 1': ['lib'] };
const IDLE = { env: NO_PROGRAMS, run: 'fix --no-provision', never: 'resolving' };
const cacheOf = ({ home }) => join(home, '.cache/reqs/needs-v1');
const filesIn = (folder) => readdirSync(folder).map((name) => join(folder, name));

async function onIndex(resolver, settings, login = '') {
  const server = await serveIndex(INDEX, { password: login && 'sesame-12345' });
  const env = onlyIndex(server.url.replace('//', `//${login}`));
  const sandbox = new Sandbox({ resolver, settings, env, files: { 'a.in': 'web\ndb\n' } });
  sandbox.env.XDG_CACHE_HOME = join(sandbox.home, '.cache');
  await step(sandbox);
  const requestsOf = async (given) => {
    server.state.requests.length = 0;
    await step(sandbox, given);
    return server.state.requests.join('\n');
  };
  return { server, sandbox, requestsOf };
}

test.each([['uv', 'uv'], ['pip-compile', 'pip-compile'], ...inFullTier(['uv', 'reqs'], ['pip-compile', 'reqs'])])(
  'with %s, a hashed lock in the style of %s is worked on only where it changes',
  async (resolver, lock_style) => {
    const { server, requestsOf } = await onIndex(resolver, { lock_style, hashes: true });
    expect(await requestsOf({ ...IDLE, unchanged: true })).toBe('');
    expect(
      await requestsOf({ run: 'add new', pins: { 'a.lock': 'db==1 driver==1 lib==1 new==1 web==1' } }),
    ).not.toMatch(/web|db|driver/);
    server.release({ 'lib 2': [], 'lib 3': [] });
    expect(
      await requestsOf({ run: 'fix -P lib', pins: { 'a.lock': 'db==1 driver==1 lib==2 new==1 web==1' } }),
    ).not.toMatch(/web|db|driver|new/);
    expect(
      await requestsOf({ ...IDLE, run: 'remove db --no-provision', pins: { 'a.lock': 'lib==2 new==1 web==1' } }),
    ).toBe('');
    expect(await requestsOf({ run: 'fix --force', unchanged: true })).toMatch('/web/');
  },
);

describe('the cache of needs', () => {
  test('may be damaged or deleted, holds no secret, and is not what check goes by', async () => {
    const { sandbox } = await onIndex('uv', { lock_style: 'uv' }, 'user:sesame-12345@');
    const [file] = filesIn(cacheOf(sandbox));
    expect(file + readFileSync(file, 'utf8')).not.toMatch(/sesame|127\.0/);
    for (const damage of [(text) => text.replace('"driver"', '"lib"'), (text) => text.slice(0, 90)]) {
      writeFileSync(file, damage(readFileSync(file, 'utf8')));
      await step(sandbox, { unchanged: true, says: 'resolving' });
    }
    await step(sandbox, { ...IDLE, unchanged: true });
    await step(sandbox, { ...IDLE, run: 'why lib --no-provision', says: 'web 1 needs lib<3' });
    const withCache = await step(sandbox, { run: 'check' });
    rmSync(cacheOf(sandbox), { recursive: true });
    expect((await step(sandbox, { run: 'check' })).all).toBe(withCache.all);
    await step(sandbox, { unchanged: true, says: 'resolving' });
  });

  test("does not take one index's needs for another's, and keeps its newest files only", async () => {
    const { sandbox } = await onIndex('uv', { lock_style: 'uv' });
    for (let at = 0; at < 70; at++) {
      writeFileSync(join(cacheOf(sandbox), `old-${at}`), '');
      utimesSync(join(cacheOf(sandbox), `old-${at}`), 1000 + at, 1000 + at);
    }
    const other = await serveIndex({ ...INDEX, 'db 1': [] });
    await step(sandbox, { env: onlyIndex(other.url), pins: { 'a.lock': 'db==1 lib==1 web==1' } });
    const files = filesIn(cacheOf(sandbox));
    expect([files.length, files.filter((file) => statSync(file).size > 0).length]).toEqual([64, 2]);
  });
});

describe.each(TIER_RESOLVERS)('with %s', (resolver) => {
  const needsApache = { dependencies: ['lib'], before: 'import os\nassert os.environ.get("HAS_APACHE")' };

  test.each(['reqs', resolver])(
    'a locked release that cannot be built here does not block an addition (style of %s)',
    async (lock_style) => {
      const sandbox = new Sandbox({
        resolver,
        settings: { lock_style },
        index: { ...INDEX, 'wsgi 1': needsApache },
        files: { 'a.in': 'wsgi\n' },
      });
      await step(sandbox, { env: { HAS_APACHE: '1' } });
      rmSync(sandbox.home, { recursive: true });
      const says = lock_style === 'reqs' ? [] : '`wsgi 1` cannot be built here';
      await step(sandbox, { run: 'add db', says, pins: { 'a.lock': 'db==1 driver==1 lib==1 wsgi==1' } });
      await step(sandbox, { run: 'fix --force', exit: 1, says: 'failed to build' });
    },
  );

  test('a URL that only a package gives is kept, and so are the bounds on a URL', async () => {
    const server = await serveIndex({ 'inner 1': [], 'inner 2': [] });
    const urlOf = (version) => `inner @ ${server.origin}/files/inner-${version}-py3-none-any.whl`;
    const index = { ...INDEX, 'inner 9': [], 'cap 1': ['inner<2'] };
    const files = { ...localPackage('outer', 'outer', [urlOf(1)]), 'a.in': 'outer @ file:outer\n' };
    const sandbox = new Sandbox({ resolver, index, files });
    await step(sandbox);
    await step(sandbox, { run: 'add db cap', files: { 'a.lock': /^inner @ .*inner-1-/m } });
    await step(sandbox, { write: { 'a.in': `cap\n${urlOf(1)}\n` } });
    await step(sandbox, { write: { 'a.in': `cap\n${urlOf(2)}\n` }, exit: 1 });
  });
});

test.each(['reqs', 'uv'])('an unchanged local package is not resolved again (style of %s)', async (lock_style) => {
  const project = (needs, version = 1) =>
    `[project]\nname = "own"\nversion = "${version}"\ndependencies = ${JSON.stringify(needs)}\n`;
  const files = { 'own/pyproject.toml': project(['web']), 'a.in': '-e ./own\nuser\n' };
  const sandbox = new Sandbox({ settings: { lock_style }, index: { ...INDEX, 'user 1': ['own<2'] }, files });
  sandbox.env.XDG_CACHE_HOME = join(sandbox.home, '.cache');
  await step(sandbox);
  await step(sandbox, { ...IDLE, unchanged: true });
  await step(sandbox, {
    write: { 'own/pyproject.toml': project(['db']) },
    files: { 'a.lock': /^driver==1/m },
  });
  await step(sandbox, { write: { 'own/pyproject.toml': project(['db'], 2) }, exit: 1 });
});

test('a universal lock gains a package and a platform without the rest being resolved', async () => {
  const index = {
    ...INDEX,
    'web 1': ['lib ; sys_platform == "win32"'],
    'new 1': ['lib ; sys_platform == "darwin"', 'driver'],
  };
  const sandbox = new Sandbox({ settings: { universal: true }, index, files: { 'a.in': 'web\n' } });
  await step(sandbox);
  const before = sandbox.read('a.lock');
  rmSync(join(sandbox.wheels, 'web-1-py3-none-any.whl'));
  await step(sandbox, { run: 'add new' });
  const inParts = sandbox.read('a.lock');
  await step(sandbox, {
    write: { 'a.lock': before },
    release: index,
    run: 'fix --force',
    files: { 'a.lock': inParts },
  });
});

test('a local wheel that is built again under its version is read again', async () => {
  const sandbox = new Sandbox({ settings: { lock_style: 'uv' }, index: INDEX, files: { 'a.in': 'lib\n' } });
  await step(sandbox);
  await step(sandbox, { release: { 'lib 1': ['driver'] }, pins: { 'a.lock': 'driver==1 lib==1' } });
});

test('a universal lock is split only where a whole resolution would split it', async () => {
  const index = {
    'app 1': ['term ; sys_platform == "win32"'],
    'term 1': ['low<2'],
    'other 1': ['low>=2 ; sys_platform == "linux"'],
    'low 1': [],
    'low 2': [],
  };
  const sandbox = new Sandbox({ settings: { universal: true }, index, files: { 'a.in': 'app\n' } });
  await step(sandbox);
  await step(sandbox, { run: 'add other', exit: 1, says: 'cannot be installed together' });
});

test("a line's marker on the processor is evaluated once for a lock that cannot record it", async () => {
  const sandbox = new Sandbox({
    settings: { lock_style: 'uv' },
    index: INDEX,
    files: { 'a.in': 'lib ; platform_machine != "vax"\n' },
  });
  await step(sandbox, { pins: { 'a.lock': 'lib==1' } });
  await step(sandbox, { ...IDLE, unchanged: true });
});
