import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { CHECKOUT, REQS, Sandbox } from '../support/sandbox.js';

test.each(['fix', 'check', 'sync'])('V8 accepts the bytecode that the build saved for %s', async (command) => {
  const script = `
    const { bundleFor, load, scripts } = require(${JSON.stringify(REQS)});
    process.argv = ['node', 'reqs', '${command}', '--help'];
    load(bundleFor(['${command}'])).finished.then(() => console.error([...scripts.values()][0].cachedDataRejected));`;
  const { stderr } = await execa(process.execPath, ['--input-type=commonjs', '-e', script]);
  expect(stderr).toBe('false');
});

test('every command of the warm-up succeeds, so the saved bytecode covers a whole run', async () => {
  const script = "console.log(JSON.stringify(await (await import('./scripts/warm-up.js')).warmUp()))";
  const { stdout, all } = await execa(process.execPath, ['--input-type=module'], {
    input: script,
    cwd: CHECKOUT,
    all: true,
  });
  expect(stdout.split('\n').at(-1), all).toBe('[]');
});

test("the CLI has package.json's version", async () => {
  const { version } = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'));
  expect((await new Sandbox().reqs('--version')).stdout).toBe(`${version}\n`);
});

test('the stack trace of a crash names the lines of the source', async () => {
  const fault = "require('node:fs').writeSync = () => { throw new Error('injected'); };";
  const sandbox = new Sandbox({ files: { 'fault.cjs': fault } });
  const { stderr, exitCode } = await sandbox.exec(process.execPath, ['--require=./fault.cjs', REQS, 'graph']);
  const [, file, line] = /at writeTo \((src\/.*):(\d+):\d+\)/.exec(stderr) ?? [];
  expect([exitCode, file], stderr).toEqual([1, 'src/cli/report/streams.ts']);
  expect(readFileSync(join(CHECKOUT, file), 'utf8').split('\n')[line - 1]).toContain('writeSync(');
  expect(stderr).not.toMatch(/at .*bundle/);
});
