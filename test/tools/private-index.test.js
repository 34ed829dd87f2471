import { describe, test } from 'vitest';
import { onlyIndex, serveIndex } from '../support/index-server.js';
import { RESOLVERS, Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';
import { TIER_RESOLVERS } from '../support/tiers.js';

const MAINTENANCE = '<html><body>Down for maintenance. <a href="/status">Status</a></body></html>';

describe.each(RESOLVERS)('%s', (resolver) => {
  async function withPrivateKelp(settings) {
    const [main, extra] = [await serveIndex({ 'kelp 9': [], 'cli 1': [] }), await serveIndex({ 'kelp 1': [] })];
    const env = { ...onlyIndex(main.url), PIP_EXTRA_INDEX_URL: extra.url };
    const sandbox = new Sandbox({ resolver, env, settings, files: { 'a.in': 'kelp\ncli', 'a.lock': 'kelp==1' } });
    return { sandbox, state: Object.assign(extra.state, { faultAt: '/kelp/' }) };
  }

  if (TIER_RESOLVERS.includes(resolver))
    test.each(['first', 'best'])('a maintenance page moves no pin under "%s"', async (index_strategy) => {
      const { sandbox, state } = await withPrivateKelp({ index_strategy });
      state.fault = { page: MAINTENANCE };
      await step(sandbox, { exit: 10, says: 'no listing of `kelp`' });
      await step(sandbox, { write: { 'a.lock': null }, exit: 10, says: 'no listing of `kelp`' });
    });

  if (TIER_RESOLVERS.includes(resolver))
    test('an empty listing ends the search under "first"', async () => {
      const { sandbox, state } = await withPrivateKelp({ index_strategy: 'first' });
      state.fault = { page: '<h1>Links for kelp</h1>' };
      await step(sandbox, { exit: 1 });
    });

  test('a pin that vanished, and a 403, are told of', async () => {
    const { sandbox, state } = await withPrivateKelp();
    state.fault = 404;
    await step(sandbox, { says: '`kelp 1` was locked, but no index has it now', pins: { 'a.lock': 'cli==1 kelp==9' } });
    state.fault = 403;
    await step(sandbox, { write: { 'a.lock': null }, says: '403 Forbidden, so `kelp 9` came from another source' });
  });

  test('a 401 for one package is a fault, though another source has the package', async () => {
    const { url, host } = await serveIndex({ 'elm 1': [], 'oak 2': [] }, { fault: 401, faultAt: '/oak/' });
    const env = { PIP_NO_INDEX: undefined, PIP_INDEX_URL: url };
    const sandbox = new Sandbox({ resolver, index: { 'oak 1': [] }, env, files: { 'a.in': 'elm\noak' } });
    await step(sandbox, { exit: 10, says: ['401', `${host}/simple/oak/`] });
  });
});

test('a 401 that uv answers with a password from `.netrc` is no refusal', async () => {
  const { url } = await serveIndex({ 'oak 2': [] }, { password: 'pw' });
  const files = { 'a.in': 'oak', '../home/.netrc': 'machine 127.0.0.1 login user password pw' };
  const env = { PIP_NO_INDEX: undefined, PIP_INDEX_URL: url };
  await step(new Sandbox({ resolver: 'uv', env, files }), { pins: { 'a.lock': 'oak==2' } });
});

test('uv on an index that forbids caching: an invalid need, and a missing package with an extra', async () => {
  const { url } = await serveIndex({ 'oak 1': ['elm>=1.*'], 'elm 1': [] }, { noStore: true });
  const sandbox = new Sandbox({ resolver: 'uv', env: onlyIndex(url), files: { 'a.in': 'oak' } });
  await step(sandbox, { says: 'pip will refuse `oak 1`' });
  await step(sandbox, { write: { 'a.in': 'nope[x]' }, exit: 1, says: '`nope` was not found' });
});
