import { describe, expect, test } from 'vitest';
import { Secrets } from '../../src/tools/index/secrets.ts';
import { createRunner, lastErrorLines } from '../../src/tools/process/subprocess.ts';

const secrets = new Secrets();
secrets.add('hunter2-token');
const run = createRunner({ GIVEN: 'yes' }, secrets, { progress() {}, debug() {} });

describe.each([
  ['pipes', {}],
  ['files', { logLine: /^DEBUG / }],
])('a child whose output comes through %s', (_, launch) => {
  const node = (script) => run(process.execPath, ['-e', script], launch);

  test('gives long output whole, and shows no secret', async () => {
    const finished = await node(`
      console.log('é'.repeat(99999) + 'hunter2-token');
      process.stderr.write('x' + 'é'.repeat(99999) + '\\r\\nlast hunter2-token');
      process.exitCode = 3;`);
    const long = 'é'.repeat(99_999);
    expect(finished).toEqual({
      ok: false,
      exitCode: 3,
      stdout: `${long}hunter2-token`,
      stderr: `x${long}\nlast ****`,
      log: [],
    });
  });

  test('has an endless line cut at a space, so that no secret is cut in two', async () => {
    const { stderr } = await node(`process.stderr.write('first ' + 'hunter2-token'.repeat(1e6) + ' lost\\nnext')`);
    expect(stderr).toBe('first ...\nnext');
  });

  test('gets only the environment that was decided', async () => {
    expect((await node('console.log(process.env.GIVEN, process.env.VITEST)')).stdout).toBe('yes undefined');
  });

  test('has a reason in place of an exit code', async () => {
    const killed = await node('process.kill(process.pid, "SIGKILL")');
    expect(killed).toMatchObject({ ok: false, exitCode: undefined, stderr: 'killed by SIGKILL' });
    const missing = await run('/no/such/program', [], launch);
    expect(missing).toMatchObject({ ok: false, exitCode: undefined, stderr: 'spawn /no/such/program ENOENT' });
  });
});

test('an error quotes only the start of a very long line', () => {
  expect(lastErrorLines(`short\n${'x'.repeat(9000)}`)).toEqual(['short', `${'x'.repeat(2000)}...`]);
});
