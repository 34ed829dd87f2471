import { execa } from 'execa';
import { expect, test } from 'vitest';
import { REQS } from '../support/sandbox.js';

test.each(['fix', 'check'])('V8 accepts the bytecode that the build saved for %s', async (command) => {
  const script = `
    const { load, scripts } = require(${JSON.stringify(REQS)});
    process.argv = ['node', 'reqs', '${command}', '--help'];
    load('main.bundle').finished.then(() => console.error([...scripts.values()][0].cachedDataRejected));`;
  const { stderr } = await execa(process.execPath, ['--input-type=commonjs', '-e', script]);
  expect(stderr).toBe('false');
});
