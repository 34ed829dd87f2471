import { describe, expect, test } from 'vitest';
import { tool } from '../../scripts/tools.js';
import { onlyIndex, serveIndex } from '../support/index-server.js';
import { RESOLVERS, Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';
import { inFullTier, TIER_RESOLVERS } from '../support/tiers.js';

const SECRET = 's3cr3t-T0ken';
const INDEX = { 'x 1': [], 'a 1': ['x'], 'w 1': [] };

/** Runs the steps, and looks for the secret in all output, in every file, and in the arguments of every program. */
async function expectNoLeak(sandbox, steps) {
  // Stands between reqs and the resolvers only to write their arguments down.
  const spy = (program) => `echo "$@" >> ${sandbox.home}/arguments\nexec ${program} "$@"`;
  sandbox.script('python', spy(tool('python')));
  sandbox.script('pip-compile', '');
  sandbox.write({
    '../bin/pip-compile': `#!${sandbox.path('../bin/python')}\n`,
    '../pyvenv.cfg': sandbox.read('.venv/pyvenv.cfg'),
  });
  sandbox.env.PATH = `${sandbox.script('uv', spy(tool('uv')))}:${sandbox.env.PATH}`;
  for (const each of steps) await step(sandbox, { run: 'fix -v', ...each, never: SECRET });
  const { 'pip.conf': _, ...files } = {
    ...sandbox.snapshot(),
    ...sandbox.snapshot(sandbox.home),
    ...sandbox.snapshot(sandbox.tmp),
  };
  expect(files.arguments).toContain('requirements.in');
  expect(Object.keys(files).filter((name) => files[name].includes(SECRET))).toEqual([]);
}

describe.each(RESOLVERS)('%s', (resolver) => {
  test('a password in a placeholder', async () => {
    const { host } = await serveIndex(INDEX, { password: SECRET, files: { '/more.txt': 'x' } });
    const origin = `http://user:\${TOKEN}@${host}`;
    const lines = `-i ${origin}/simple\na\nw @ ${origin}/files/w-1-py3-none-any.whl\n-r ${origin}/more.txt`;
    const sandbox = new Sandbox({
      resolver,
      settings: { emit_index: true },
      env: { ...onlyIndex(`http://${host}`), TOKEN: SECRET },
      files: { 'a.in': lines },
    });
    await expectNoLeak(sandbox, [
      { env: { TOKEN: '' }, exit: 1, says: ['`TOKEN` is not set', 'a.in:4'] },
      { pins: { 'a.lock': `--index-url ${origin}/simple a==1 w @ ${origin}/files/w-1-py3-none-any.whl x==1` } },
      { run: 'export -v', files: { 'pylock.a.toml': /url = "http:\/\/127/ } },
      {
        write: { 'a.in': `-i ${origin}/simple\na` },
        env: { TOKEN: `${SECRET}-wrong` },
        exit: 10,
        says: '401 Unauthorized',
      },
    ]);
  });

  if (TIER_RESOLVERS.includes(resolver))
    test('a token in a path, and a whole URL, in placeholders', async () => {
      const { origin } = await serveIndex(INDEX, { prefix: `/${SECRET}` });
      const env = { ...onlyIndex(origin), TOKEN: SECRET, WHEEL: `${origin}/${SECRET}/files/w-1-py3-none-any.whl` };
      const sandbox = new Sandbox({
        resolver,
        env,
        files: { 'a.in': `-i ${origin}/\${TOKEN}/simple\na\nw @ \${WHEEL}` },
      });
      await expectNoLeak(sandbox, [
        { pins: { 'a.lock': 'a==1 w @ ${WHEEL} x==1' }, files: { 'a.unlock': 'a\nw @ ${WHEEL}\n' } },
        { run: 'export -v', says: 'holds a placeholder', files: { 'pylock.a.toml': /\$\{TOKEN\}\/files/ } },
        { env: { WHEEL: `${origin}/${SECRET}/files/w-2-py3-none-any.whl` }, exit: 1, says: '404' },
      ]);
    });

  test("a password in the environment, which leaves the resolver's cache on", async () => {
    const { host } = await serveIndex(INDEX, { password: SECRET });
    const sandbox = new Sandbox({
      resolver,
      env: onlyIndex(`http://user:${SECRET}@${host}/simple`),
      files: { 'a.in': 'a' },
    });
    await expectNoLeak(sandbox, [{ pins: { 'a.lock': 'a==1 x==1' } }]);
    expect(sandbox.exists('../home/.cache')).toBe(true);
  });

  if (TIER_RESOLVERS.includes(resolver))
    test("a password and a token in pip's configuration", async () => {
      const { host, state } = await serveIndex(INDEX, { password: SECRET, prefix: `/${SECRET}` });
      const sandbox = new Sandbox({
        resolver,
        settings: { emit_index: true },
        env: onlyIndex(),
        files: { 'a.in': 'a' },
      });
      sandbox.write({ '../home/pip.conf': `[global]\nindex-url = http://user:${SECRET}@${host}/${SECRET}/simple` });
      sandbox.env.PIP_CONFIG_FILE = sandbox.path('../home/pip.conf');
      await expectNoLeak(sandbox, [
        { pins: { 'a.lock': 'a==1 x==1' } },
        { run: 'export', exit: 1, says: 'may be a token' },
      ]);
      state.fault = 403;
      await expectNoLeak(sandbox, [{ run: 'fix -v --force --format json', exit: 10, says: '403 Forbidden' }]);
    });
});

test("a token in one venv's line stays secret in the venv that it shares a lock with", async () => {
  const { origin } = await serveIndex(INDEX, { prefix: `/${SECRET}` });
  const url = `${origin}/\${TOKEN}/files/x-1-py3-none-any.whl`;
  const venvs = { '.venv': ['prod'], '.venv-docs': ['prod', 'docs'] };
  const sandbox = new Sandbox({
    resolver: 'pip-compile',
    index: INDEX,
    env: { TOKEN: SECRET },
    venvs,
    files: { 'prod.in': 'x', 'docs.in': `x @ ${url}` },
  });
  await expectNoLeak(sandbox, [{ pins: { 'prod.lock': `x @ ${url}` } }]);
});

test('a password written in a file is masked in messages', () =>
  step(new Sandbox({ files: { 'a.in': `-i https://user:${SECRET}@one.invalid\n-i https://two.invalid` } }), {
    exit: 1,
    says: '****@one',
    never: SECRET,
  }));

test.each(['#', ...inFullTier('/', '?'), ' '])(
  'nothing of a password with a bare "%s" is printed, by any route',
  async (bare) => {
    const { host, state } = await serveIndex(INDEX);
    const sandbox = new Sandbox({ resolver: 'uv', files: { 'a.in': 'x' } });
    const password = `Fr0nt${bare}B4ck`;
    const url = `http://user:${password}@${host}/simple`;
    const routes = [
      { env: { PIP_INDEX_URL: url }, run: 'fix -v --resolver pip-compile' },
      { env: { UV_INDEX: url.replace('Fr0nt', '1234') } },
      { env: { HTTPS_PROXY: `user:${password}@${host}` } },
      { write: { 'uv.toml': `index-url = "${url}"` } },
      { write: { 'uv.toml': null, 'a.in': `-i ${url}\nx` } },
      { write: { 'a.in': `-r ${url}/more.txt` } },
      { write: { 'a.in': `-i http://user:\${TOKEN}@${host}/simple\nx` }, env: { TOKEN: password } },
      { write: { 'a.in': 'x @ ${WHEEL}' }, env: { WHEEL: `${url}/x-1-py3-none-any.whl` } },
      { write: { 'a.in': `x @ ${url}/x-1-py3-none-any.whl` }, says: bare === ' ' ? 'a.in:1' : 'percent-encode' },
    ];
    for (const route of routes)
      await step(sandbox, { run: 'fix -v', exit: 1, says: 'percent-encode', never: /Fr0nt|B4ck/, ...route });
    expect(state.requests).toEqual([]);
  },
);

test("a token in an index's absolute links stays out of pip-tools' cache", async () => {
  const { origin, host } = await serveIndex(INDEX, { prefix: `/${SECRET}`, absoluteLinks: true, maxAge: 600 });
  const env = { ...onlyIndex(origin), TOKEN: SECRET, PIP_TRUSTED_HOST: host };
  const sandbox = new Sandbox({ resolver: 'pip-compile', env, files: { 'a.in': `-i ${origin}/\${TOKEN}/simple\nx` } });
  await expectNoLeak(sandbox, [{ pins: { 'a.lock': 'x==1' } }]);
});
