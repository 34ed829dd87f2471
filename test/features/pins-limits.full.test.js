import { test } from 'vitest';
import { Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';

test('pins answers for a thousand bounds on one package, and refuses at its limits', async () => {
  const lines = (length, line) => ({ 'a.in': Array.from({ length }, (_, at) => `${line(at)}  # why\n`).join('') });
  const sandbox = new Sandbox({ files: lines(1000, (at) => (at % 2 ? `oak!=2.${at}` : `oak>=1.${at}`)) });
  await step(sandbox, { run: 'pins', says: ['1000 bounds, 499 findings', 'implied by `oak>=1.998` at a.in:999'] });
  await step(sandbox, { run: 'pins', write: lines(20_001, (at) => `oak>=${at}`), exit: 1, says: 'more than 20000' });
  const marked = lines(501, (at) => `oak>=1 ; os_name == "${at}"`);
  await step(sandbox, { run: 'pins', write: marked, exit: 1, says: 'more than 500 different markers' });
});
