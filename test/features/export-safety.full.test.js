// What `export` keeps out of a pylock file, and which file it leaves alone.
import { expect, test } from 'vitest';
import { tool } from '../../scripts/tools.js';
import { onlyIndex, serveIndex } from '../support/index-server.js';
import { RESOLVERS, Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';

const PASSWORD = 'hunter-2-hunter';

test.each(
  RESOLVERS.flatMap((resolver) => [
    [resolver, `--index-url http://user:\${PW}@HOST/simple\nx`],
    [resolver, `x @ http://user:\${PW}@HOST/files/x-1-py3-none-any.whl`],
  ]),
)('a password is left out, and the remedy works (%s, %j)', async (resolver, lines) => {
  const { host, url } = await serveIndex({ 'x 1': [] }, { password: PASSWORD });
  const env = { ...onlyIndex(url), PW: PASSWORD };
  const sandbox = new Sandbox({ resolver, env, files: { 'a.in': lines.replace('HOST', host) } });
  await step(sandbox);
  const says = [`\`pylock.a.toml\` lacks the credentials for ${host}`, '`.netrc`'];
  await step(sandbox, { run: 'export', says, never: PASSWORD });
  expect(sandbox.read('pylock.a.toml')).toContain(`http://${host}/files/x-1`);
  sandbox.write({ '../netrc': `machine 127.0.0.1 login user password ${PASSWORD}\n` });
  const install = ['pip', 'install', '--no-cache', '--python=.venv', '-r', 'pylock.a.toml'];
  await sandbox.must(tool('uv'), install, { env: { NETRC: sandbox.path('../netrc') } });
});

test('a pylock file that changes during the look-ups is not overwritten', async () => {
  const sandbox = new Sandbox({ index: { 'x 1': [] }, files: { 'a.in': 'x' } });
  await step(sandbox);
  await step(sandbox, { run: 'export', never: 'credentials' });
  const bin = sandbox.script('uv', `echo "# mine" >> ${sandbox.path('pylock.a.toml')}\nexec ${tool('uv')} "$@"`);
  await step(sandbox, {
    write: { 'pylock.a.toml': (text) => `${text}\n# older\n` },
    run: 'export',
    env: { PATH: `${bin}:${sandbox.env.PATH}` },
    exit: 1,
    unchanged: false,
    says: [/files of 1 package$/m, 'changed while reqs was working'],
    files: { 'pylock.a.toml': /# mine/ },
  });
});
