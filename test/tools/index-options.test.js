import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { tool } from '../../scripts/tools.js';
import { onlyIndex, serveIndex } from '../support/index-server.js';
import { RESOLVERS, Sandbox } from '../support/sandbox.js';
import { NO_PROGRAMS, SETTLED, scenarios, step, UV } from '../support/scenario.js';
import { TIER_RESOLVERS } from '../support/tiers.js';
import { writeWheels } from '../support/wheels.js';

const X = { 'x 1': [], 'x 2': [] };
const contradiction = (first, second) => ({
  files: { 'a.in': first, 'b.in': `\n${second}` },
  steps: [{ env: NO_PROGRAMS, exit: 1, says: ['contradict each other', 'a.in:1', 'b.in:2'] }],
});

scenarios({
  '--pre and --no-binary are honoured': {
    resolvers: RESOLVERS,
    index: { ...X, 'x 3b1': [] },
    files: { 'a.in': '--pre\n--only-binary x,y\nx' },
    steps: [{ pins: { 'a.lock': 'x==3b1' } }, { write: { 'a.in': '--no-binary x\nx' }, exit: 1, says: 'a.in:2' }],
  },
  "the project's own pip-tools and uv settings leave the output alone": {
    resolvers: RESOLVERS,
    index: { ...X, 'a 1': ['x'] },
    files: {
      'a.in': 'a',
      'pyproject.toml': (text) => `${text}
[tool.pip-tools]
generate-hashes = true
no-such-key = 1
[tool.uv]
override-dependencies = ["x==1"]
[tool.uv.pip]
no-deps = true
no-annotate = true
`,
    },
    env: { UV_RESOLUTION: 'lowest', PIP_CONSTRAINT: '/nonexistent' },
    steps: [
      {
        pins: { 'a.lock': 'a==1 x==2' },
        files: { 'a.lock': /# via a$/m },
        says: 'the uv setting `no-deps` has no effect',
      },
    ],
  },
});

scenarios(
  {
    'two indexes': contradiction('-i https://one.invalid', '--index-url https://two.invalid'),
    'an index and none': contradiction('--extra-index-url https://one.invalid', '--no-index'),
    'a binary and none': contradiction('--no-binary a_b,c', '--only-binary A-B'),
  },
  UV,
);

describe.each(RESOLVERS)('%s', (resolver) => {
  if (TIER_RESOLVERS.includes(resolver))
    test('index options in files are used, and written only with emit_index', async () => {
      const [main, extra] = [await serveIndex({ 'x 2': [], 'y 1': [] }), await serveIndex({ 'x 1': [], 'y 2': [] })];
      const options = `--index-url ${main.url}\n--extra-index-url ${extra.url}\n--find-links ./vendor\n--trusted-host ${main.host}`;
      const sandbox = new Sandbox({
        resolver,
        env: onlyIndex('http://127.0.0.1:1/unused'),
        files: { 'r/a.in': `x\ny\nz\n${options.split('\n').reverse().join('\n')}` },
      });
      writeWheels(sandbox.path('r/vendor'), { 'z 1': [] });
      await step(sandbox, { pins: { 'r/a.lock': 'x==2 y==2 z==1' }, files: { 'r/a.unlock': 'x\ny\nz\n' } });
      await step(sandbox, {
        configure: { emit_index: true },
        pins: { 'r/a.lock': `${options.replaceAll('\n', ' ')} x==2 y==2 z==1` },
        installs: ['r/a.lock'],
      });
      await step(sandbox, { run: 'check' });
      await step(sandbox, {
        write: { 'r/a.in': '--no-index -f vendor\nz' },
        pins: { 'r/a.lock': '--no-index --find-links ./vendor z==1' },
      });
    });

  test("pip's configuration says where packages come from", async () => {
    const [main, extra] = [await serveIndex(X), await serveIndex({ 'x 1': [], 'y 1': [] })];
    const sandbox = new Sandbox({
      resolver,
      index: { 'z 1': [] },
      env: { ...onlyIndex(), PIP_CONFIG_FILE: undefined },
      files: { 'a.in': 'x\ny\nz' },
    });
    const write = {
      '../home/.config/pip/pip.conf': `[global]\nindex_url = ${main.url}\n[install]\nextra-index-url =\n    ${extra.url}\n`,
      '.venv/pip.conf': `[global]\nfind-links = ${sandbox.wheels} ${sandbox.base}/absent\n`,
    };
    await step(sandbox, { write, env: { PIP_INDEX_URL: main.url }, pins: { 'a.lock': 'x==2 y==1 z==1' } });
  });

  test("pip's certificate and trusted hosts are used", async () => {
    const sandbox = new Sandbox({ resolver, files: { 'a.in': 'x' } });
    await sandbox.must(tool('python'), ['-m', 'trustme', '--dir=..', '--identities=127.0.0.1']);
    const tls = { key: readFileSync(sandbox.path('../server.key')), cert: readFileSync(sandbox.path('../server.pem')) };
    const { url, host } = await serveIndex(X, { tls });
    await step(sandbox, { env: onlyIndex(url), exit: 10, says: /certificate/i });
    await step(sandbox, {
      run: 'fix --dry-run',
      env: { ...onlyIndex(url), PIP_TRUSTED_HOST: host },
      says: /added +x 2/,
    });
    await step(sandbox, {
      env: { ...onlyIndex(url), PIP_CERT: sandbox.path('../client.pem') },
      pins: { 'a.lock': 'x==2' },
    });
  });

  test('exclude_newer means the same, and time passing moves nothing', async () => {
    const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString();
    const uploaded = { 'x 2': '2021-06-30T23:30:00Z', 'x 3': '2021-07-01T00:30:00Z', 'x 4': daysAgo(3) };
    const { url } = await serveIndex({ ...X, 'x 3': [], 'x 4': [] }, { uploaded });
    const sandbox = new Sandbox({
      resolver,
      env: { ...onlyIndex(url), TZ: 'Asia/Tokyo' },
      settings: { exclude_newer: '2021-06-30' },
      files: { 'a.in': 'x' },
    });
    await step(sandbox, { pins: { 'a.lock': 'x==2' } });
    await step(sandbox, { configure: { exclude_newer: '7 days' }, run: 'fix -U', pins: { 'a.lock': 'x==3' } });
    uploaded['x 4'] = daysAgo(10);
    for (const each of SETTLED) await step(sandbox, each);
  });
});

test("uv's own index wins over pip's, and [tool.pip-tools] names one too", async () => {
  const [old, recent] = [await serveIndex({ 'x 1': [] }), await serveIndex(X)];
  const sandbox = new Sandbox({ resolver: 'uv', env: onlyIndex(recent.url), files: { 'a.in': 'x' } });
  const seesOld = { run: 'fix --dry-run', says: /added +x 1/ };
  await step(sandbox, { ...seesOld, env: { UV_DEFAULT_INDEX: old.url } });
  await step(sandbox, { ...seesOld, write: { 'uv.toml': `[[index]]\nurl = "${old.url}"\ndefault = true` } });
  await step(sandbox, {
    ...seesOld,
    write: { 'uv.toml': null, 'pyproject.toml': (text) => `${text}\n[tool.pip-tools]\nindex-url = "${old.url}"` },
  });
  await step(sandbox, { ...seesOld, run: 'fix --dry-run --resolver pip-compile' });
  expect(recent.state.requests).toEqual([]);
});

test('uv asks the index once, however many targets there are', async () => {
  const { url, state } = await serveIndex(X);
  await step(new Sandbox({ resolver: 'uv', env: onlyIndex(url), files: { 'a.in': 'x', 'b.in': 'x', 'c.in': 'x' } }), {
    pins: { 'c.lock': 'x==2' },
  });
  expect(state.requests.filter((path) => path === '/simple/x/')).toHaveLength(1);
});

test('remote includes are fetched by fix, and named as unverified by check', async () => {
  const files = { '/r/base.txt': '-c ../pins.txt\nx', '/pins.txt': 'x<2' };
  const { origin, state } = await serveIndex({}, { files });
  const sandbox = new Sandbox({ resolver: 'uv', index: X, files: { 'a.in': `-r ${origin}/r/base.txt` } });
  await step(sandbox, { pins: { 'a.lock': 'x==1' }, files: { 'a.unlock': 'x<2\n' } });
  state.requests = [];
  await step(sandbox, { run: 'check', says: 'a remote include cannot be verified' });
  await step(sandbox, { run: 'unlock', unchanged: true, says: 'cannot be derived offline' });
  expect(state.requests).toEqual([]);
  files['/pins.txt'] = 'x>=2';
  await step(sandbox, { run: 'check --resolve', exit: 1, says: '+x==2' });
  await step(sandbox, { pins: { 'a.lock': 'x==2' } });
  delete files['/pins.txt'];
  await step(sandbox, { exit: 6, says: 'pins.txt` does not exist' });
  state.fault = 'hang';
  await step(sandbox, { run: 'fix -t 0.3', exit: 10, says: ['timed out', 'a.in:1'] });
});
