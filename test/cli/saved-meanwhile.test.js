import { expect, test } from 'vitest';
import { tool } from '../../scripts/tools.js';
import { Sandbox } from '../support/sandbox.js';
import { inFullTier } from '../support/tiers.js';

test.each([['add elm', 'a.in'], ...inFullTier(['add elm', 'a.lock'], ['fix -U', 'a.lock'])])(
  '`reqs %s` keeps a `%s` that is saved while the resolver runs, and works the next time',
  async (command, name) => {
    const sandbox = new Sandbox({ index: { 'oak 1': [], 'elm 1': [] }, files: { 'a.in': 'oak\n' } });
    expect(await sandbox.reqs('fix')).toMatchObject({ exitCode: 0 });
    sandbox.release({ 'oak 2': [] });
    const files = sandbox.snapshot();
    sandbox.write({ '../saved': `${files[name]}# mine\n` });
    const saves = `cp '${sandbox.path('../saved')}' '${sandbox.path(name)}'; exec '${tool('uv')}' "$@"`;
    const env = { PATH: `${sandbox.script('uv', saves)}:${sandbox.env.PATH}` };

    const { exitCode, stderr } = await sandbox.reqs(command, { env });
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining(`\`${name}\` changed while reqs was working`)]);
    expect(sandbox.snapshot()).toEqual({ ...files, [name]: `${files[name]}# mine\n` });
    expect(await sandbox.reqs(command)).toMatchObject({ exitCode: 0 });
  },
);

test('`reqs fix` warns of an input that is saved while the resolver runs', async () => {
  const sandbox = new Sandbox({ index: { 'oak 1': [] }, files: { 'a.in': '-r pins.txt\n', 'pins.txt': 'oak\n' } });
  const saves = `echo 'oak<9' > '${sandbox.path('pins.txt')}'; exec '${tool('uv')}' "$@"`;
  const { exitCode, stderr } = await sandbox.reqs('fix', {
    env: { PATH: `${sandbox.script('uv', saves)}:${sandbox.env.PATH}` },
  });
  expect([exitCode, stderr]).toEqual([
    0,
    expect.stringContaining('warning: `pins.txt` changed while reqs was working'),
  ]);
  expect((await sandbox.reqs('fix')).stderr).not.toContain('warning');
});
