import { expect, test } from 'vitest';
import { REQS, Sandbox } from '../support/sandbox.js';

test('execa is loaded, with its bytecode, only by a run that starts a program', async () => {
  const sandbox = new Sandbox({
    resolver: 'uv',
    index: { 'oak 1': [] },
    files: { 'a.in': 'oak\n' },
    venvs: { '.venv': ['a'] },
  });
  async function execaIn(command) {
    const script = `
      const { load, scripts } = require(${JSON.stringify(REQS)});
      process.argv = ['node', 'reqs', '${command}'];
      load('main.bundle').finished.then(() => {
        const script = [...scripts].find(([path]) => path.includes('execa.bundle'))?.[1];
        console.log(script ? 'rejected: ' + script.cachedDataRejected : 'not loaded');
      });`;
    sandbox.write({ 'start.cjs': script });
    const { stdout } = await sandbox.must(process.execPath, ['start.cjs']);
    return stdout.trim().split('\n').at(-1);
  }
  expect(await execaIn('fix')).toBe('rejected: false');
  expect(await execaIn('fix')).toBe('not loaded');
  expect(await execaIn('check')).toBe('not loaded');
});
