import { test } from 'vitest';
import { onlyIndex, serveIndex } from '../support/index-server.js';
import { Sandbox } from '../support/sandbox.js';
import { scenarios, step, UV } from '../support/scenario.js';

scenarios(
  {
    'a refused command line gets our spelling, and only a first fix says how to install': {
      index: { 'x 1': [], 'y 1': [] },
      files: { 'a.in': 'x' },
      steps: [
        { run: 'lock', exit: 2, says: /unknown command 'lock'\n +hint: `reqs fix`/, never: 'unlock' },
        { run: 'fix -U x', exit: 2, says: '`reqs fix -P x`' },
        { run: 'chek', exit: 2, says: 'Did you mean check?' },
        { run: 'fix --dry-run', never: 'reqs sync' },
        { run: 'fix -e .venv', says: 'next: `reqs sync --venv-relpath=.venv`' },
        { write: { 'a.in': 'y' }, never: 'reqs sync' },
      ],
    },
  },
  UV,
);

test('a first fix does not offer pip for a package with an index of its own', async () => {
  const { url } = await serveIndex({ 'x 1': [] });
  const sandbox = new Sandbox({
    env: onlyIndex(url),
    settings: { package_indexes: { x: url } },
    files: { 'a.in': 'x' },
  });
  await step(sandbox, { says: 'next: `reqs sync`', never: 'pip install' });
});
