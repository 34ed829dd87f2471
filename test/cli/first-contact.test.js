import { scenarios, UV } from '../support/scenario.js';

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
