import { describe, expect, test, vi } from 'vitest';
import { withHashes } from '../../src/solve/venv/hashes.ts';
import { onlyIndex, serveIndex } from '../support/index-server.js';
import { open, TOOLS, versionsIn, wordsOf } from '../support/open-resolver.js';
import { RESOLVERS, Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';
import { inFullTier, TIER_RESOLVERS } from '../support/tiers.js';

const OAK = { 'oak 1': [], 'oak 2': [] };

describe.each(TOOLS)('%s', (_, setup) => {
  test.each([
    [503, '/simple/tool/', 'built'],
    ...inFullTier(['cut', '/files/tool-', 'built']),
    ['cut', '/files/oak-2', 'oak'],
    ...inFullTier([404, '/files/oak-2', 'oak']),
  ])('%s at %s moves no pin', async (fault, faultAt, name) => {
    const index = { ...OAK, 'built 1': [], 'built 2': { needs: ['tool'] }, 'tool 1': [] };
    const { url } = await serveIndex(index, { fault, faultAt });
    const env = { ...onlyIndex(url), PIP_RESUME_RETRIES: '0' };
    await step(new Sandbox({ ...setup(env), files: { 'a.in': name, 'a.lock': `${name}==2` } }), { exit: 10 });
  });

  test('a cached page hides no release from an upgrade, or from a pin', async () => {
    const { url, host, release } = await serveIndex({ 'oak 1': [] }, { maxAge: 600 });
    // pip caches plain HTTP only for a trusted host.
    const sandbox = new Sandbox({ ...setup({ ...onlyIndex(url), PIP_TRUSTED_HOST: host }), files: { 'a.in': 'oak' } });
    await step(sandbox, { pins: { 'a.lock': 'oak==1' } });
    release({ 'oak 2': [] });
    await step(sandbox, { run: 'fix -U', pins: { 'a.lock': 'oak==2' } });
    release({ 'oak 3': [] });
    await step(sandbox, { write: { 'a.in': 'oak>=3' }, pins: { 'a.lock': 'oak==3' } });
  });

  test('an index with only MD5 digests gives a lock and an export with SHA-256', async () => {
    const { url, wheels } = await serveIndex({ 'oak 1': [] }, { digest: 'md5', password: 'pw' });
    const env = onlyIndex(url.replace('//', '//user:pw@'));
    const sandbox = new Sandbox({ ...setup(env), settings: { hashes: true }, files: { 'a.in': 'oak' } });
    const hashed = new RegExp(wheels[0].sha256);
    await step(sandbox, { files: { 'a.lock': hashed } });
    await step(sandbox, { run: 'export', files: { 'pylock.a.toml': hashed } });
  });
});

describe.each(RESOLVERS)('%s', (resolver) => {
  test('an index that says 403 for what it lacks does not turn a conflict into a fault', async () => {
    const [main, extra] = [await serveIndex({ ...OAK, 'low 1': ['oak<2'] }), await serveIndex({}, { fault: 403 })];
    const { solve } = open(new Sandbox({ resolver, env: { ...onlyIndex(main.url), PIP_EXTRA_INDEX_URL: extra.url } }));
    expect((await solve('low', '-c oak==2')).kind).toBe('conflict');
    await expect(solve('oak', '-c oak==3')).rejects.toThrow('403 Forbidden');
  });

  if (TIER_RESOLVERS.includes(resolver))
    test('an index that refuses one package moves no pin, though another source has it', async () => {
      const { url } = await serveIndex({ ...OAK, 'elm 1': [] }, { fault: 401, faultAt: '/oak/' });
      const files = { 'a.in': 'elm\noak', 'a.lock': 'elm==1\noak==2' };
      const env = { PIP_NO_INDEX: undefined, PIP_INDEX_URL: url };
      await step(new Sandbox({ resolver, index: { 'oak 1': [] }, env, files }), { exit: 10, says: '401' });
    });

  test("a build's dependencies come from the index, and the remarks reach the user", async () => {
    const index = { 'oak 1': { needs: ['tool'] }, 'oak 2': [], 'tool 1': [] };
    const { url } = await serveIndex(index, { password: 'pw', yanked: { 'oak 1': 'broken' } });
    const files = { 'a.in': '\noak[moer]', 'a.lock': 'oak==1' };
    const sandbox = new Sandbox({ resolver, env: onlyIndex(url.replace('//', '//user:pw@')), files });
    await step(sandbox, {
      pins: { 'a.lock': 'oak==1' },
      says: ['was yanked: broken', 'did you mean `more`', 'a.in:2'],
    });
    await step(sandbox, { run: 'fix -P oak', pins: { 'a.lock': 'oak==2' }, never: 'yanked' });
  });

  test('--verbose tells of a slow index while it waits', async () => {
    const { url } = await serveIndex(OAK, { fault: 'hang' });
    const running = new Sandbox({ resolver, env: onlyIndex(url), files: { 'a.in': 'oak' } }).reqs('fix -v -t 200');
    let shown = '';
    running.stderr.on('data', (chunk) => {
      shown += chunk;
    });
    await vi
      .waitUntil(() => /GET .*oak|dependency: oak/.test(shown), { timeout: 60_000 })
      .finally(() => running.kill());
    expect((await running).signal).toBe('SIGTERM');
  });
});

test('a hash that changes on the index stays, and that of an added file joins it', async () => {
  const { url, release } = await serveIndex({ 'oak 1': [], 'elm 1': [] });
  const sandbox = new Sandbox({ resolver: 'uv', env: onlyIndex(url) });
  const { resolver, solve } = open(sandbox);
  const { pins } = await withHashes(resolver.solve, (await solve('elm', 'oak')).pins, [], [], () => false);
  release({ 'oak 1': ['python>=3'], 'elm 1 py3-none-win_amd64': [] });
  expect(await withHashes(undefined, pins, [], pins, () => false)).toEqual({ pins, remarks: [] });
  const again = await withHashes(open(sandbox, { revalidate: true }).resolver.solve, pins, [], pins, () => true);
  expect(versionsIn(again)).toBe('elm==1 oak==1');
  expect(again.pins[0].hashes).toHaveLength(2);
  expect(again.pins[1].hashes).toEqual(pins[1].hashes);
  expect(wordsOf(again.remarks)).toEqual([expect.stringContaining('hash-changed | a file of `oak 1` has changed')]);
});
