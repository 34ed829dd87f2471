import { describe, expect, test } from 'vitest';
import { onlyIndex, serveIndex } from '../support/index-server.js';
import { TOOLS } from '../support/open-resolver.js';
import { Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';
import { IS_FULL } from '../support/tiers.js';
import { serveLocalVersions } from '../support/uv-projects.js';

const PUBLIC = { 'oak 1': [], 'tensor 3.0': [], 'vision 1': ['tensor'], 'kernel 1': { needs: ['tensor'] } };
const OWN = { 'tensor 2.0+cpu': ['oak'], 'oak 5': [], 'vision 5': [] };
const LOCKED = { 'a.lock': 'oak==1 tensor==2.0+cpu vision==1' };
const slow = test.runIf(IS_FULL);

describe.each(TOOLS)('%s', (_, optionsWith) => {
  async function setUp(lines, { settings, serving, urlOf = ({ url }) => url } = {}) {
    const [general, own] = [await serveIndex(PUBLIC), await serveLocalVersions(OWN, serving)];
    const sandbox = new Sandbox({
      index: { 'tensor 4.0': [] },
      ...optionsWith(onlyIndex(general.url)),
      settings: { package_indexes: { Tensor: urlOf(own) }, ...settings },
      files: { 'a.in': lines },
    });
    const expectKeptApart = () => {
      expect(general.state.requests.filter((path) => path.includes('tensor'))).toEqual([]);
      expect(own.state.requests.filter((path) => !path.includes('tensor'))).toEqual([]);
    };
    return { sandbox, general, own, expectKeptApart };
  }

  test('a dependency comes from its own index alone, and that index serves nothing else', async () => {
    const { sandbox, expectKeptApart } = await setUp('vision');
    await step(sandbox, { env: { PIP_FIND_LINKS: sandbox.wheels }, pins: LOCKED, never: 'warning' });
    expectKeptApart();
  });

  slow('hashes, `outdated`, `export` and `sync` keep to it', async () => {
    const { sandbox, own, expectKeptApart } = await setUp('vision\ntensor', { settings: { hashes: true } });
    await step(sandbox, { files: { 'a.lock': new RegExp(own.wheels[0].sha256) } });
    await step(sandbox, { run: 'outdated --strict' });
    await step(sandbox, {
      run: 'export',
      files: { 'pylock.a.toml': new RegExp(`${own.host}/files/tensor`) },
    });
    await step(sandbox, { run: 'sync', says: 'tensor 2.0+cpu' });
    own.release({ 'tensor 2.1+cpu': ['oak'] });
    await step(sandbox, { run: 'outdated', says: '2.1+cpu' });
    await step(sandbox, { run: 'fix -U', files: { 'a.lock': /tensor==2.1\+cpu/ } });
    await step(sandbox, { run: 'sync', says: '2.1+cpu' });
    expectKeptApart();
  });

  slow('a package that nothing needs is not asked for', async () => {
    const { sandbox, own } = await setUp('oak');
    await step(sandbox, { pins: { 'a.lock': 'oak==1' } });
    expect(own.state.requests).toEqual([]);
  });

  slow('it holds under `--no-index`', async () => {
    const { sandbox, general } = await setUp('vision');
    const env = { PIP_NO_INDEX: '1', PIP_FIND_LINKS: sandbox.wheels };
    await step(sandbox, { release: { 'oak 1': [], 'vision 1': ['tensor'] }, env, pins: LOCKED });
    expect(general.state.requests).toEqual([]);
  });

  slow('a build gets the package from there too', async () => {
    const { sandbox, expectKeptApart } = await setUp('kernel', {
      serving: { password: 'pw' },
      urlOf: ({ host }) => `http://user:pw@${host}/simple`,
    });
    await step(sandbox, { pins: { 'a.lock': 'kernel==1' } });
    expectKeptApart();
  });

  slow('a fault of the index, or a missing package, never falls back on another', async () => {
    const { sandbox, own, expectKeptApart } = await setUp('vision');
    for (const [fault, exit] of [
      [404, 1],
      [401, 10],
      [403, 10],
      [{ page: '<p>Down for maintenance</p>' }, 10],
    ]) {
      own.state.fault = fault;
      await step(sandbox, { exit, says: exit === 1 ? 'tensor' : own.host, never: 'reqs-own' });
    }
    expectKeptApart();
  });

  slow('placeholders are required, and their values are never shown or kept', async () => {
    const serving = { password: 'p@ss-w0rd', prefix: '/t0ken-in-path' };
    const urlOf = ({ host }) => `http://user:\${WORD}@${host}/\${TOKEN}/simple`;
    const { sandbox } = await setUp('vision', { serving, urlOf, settings: { emit_index: true } });
    const [env, never] = [{ WORD: 'p%40ss-w0rd', TOKEN: 't0ken-in-path' }, /ss-w0rd|t0ken/];
    await step(sandbox, { exit: 1, says: ['`WORD` is not set', 'pyproject.toml:'] });
    await step(sandbox, { run: 'fix --verbose', env: { ...env, WORD: 'bad-ss-w0rd' }, exit: 10, never });
    await step(sandbox, { run: 'fix --verbose', env, pins: LOCKED, never });
    await step(sandbox, { run: 'check' });
    expect(JSON.stringify(sandbox.snapshot(sandbox.base))).not.toMatch(never);
  });

  slow('setting, changing and removing the key each ask for a change', async () => {
    const { sandbox, own } = await setUp('vision');
    await step(sandbox, { configure: { package_indexes: {} }, pins: { 'a.lock': 'tensor==3.0 vision==1' } });
    await step(sandbox, { configure: { package_indexes: { tensor: own.url } }, run: 'check', exit: 1 });
    await step(sandbox, { pins: LOCKED });
    await step(sandbox, { configure: { package_indexes: {} }, pins: { 'a.lock': 'tensor==3.0 vision==1' } });
  });
});
