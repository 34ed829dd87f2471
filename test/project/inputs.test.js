import { test } from 'vitest';
import { Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';

test('many targets that include one large file are refused at a stated limit', async () => {
  const targets = Array.from({ length: 60 }, (_, index) => [`t${index}.in`, '-r large.txt\n']);
  const sandbox = new Sandbox({ files: { ...Object.fromEntries(targets), 'large.txt': 'oak\n'.repeat(10_000) } });
  await step(sandbox, { run: 'graph', exit: 1, says: 'more than 500000 lines' });
});
