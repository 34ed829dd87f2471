import { symlinkSync } from 'node:fs';
import { test } from 'vitest';
import { Sandbox } from '../support/sandbox.js';
import { scenarios, step, UV } from '../support/scenario.js';

const OAK = { index: { 'oak 1': [], 'oak 2': [] }, settings: { lock_suffix: '.txt' } };

scenarios(
  {
    'fix overwrites a hand-written file only by force': {
      ...OAK,
      files: { 'a.in': 'oak', 'a.txt': 'legacy>=1  # billing\n' },
      steps: [
        { exit: 1, says: ['`a.txt` is not a lock', 'a.txt:1', '--force'] },
        { run: 'fix --dry-run', exit: 1 },
        { run: 'fix --force', says: 'legacy>=1  # billing', pins: { 'a.txt': 'oak==2' } },
      ],
    },
    "pip freeze's output is a starting point": {
      ...OAK,
      files: { 'a.in': 'oak', 'a.txt': 'elm==1\noak==1\n' },
      steps: [{ never: 'warning', pins: { 'a.txt': 'oak==1' } }],
    },
    'unlock names the hand-written lines that it drops': {
      files: { 'a.in': 'elm\noak', 'a.unlock': 'legacy>=1  # billing\n' },
      steps: [
        { run: 'unlock', says: 'legacy>=1  # billing', files: { 'a.unlock': 'elm\noak\n' } },
        { run: 'unlock', write: { 'a.in': 'oak' }, never: 'warning', files: { 'a.unlock': 'oak\n' } },
        { run: 'unlock', write: { 'a.unlock': 'Ask before changing this.' }, exit: 1, says: 'is not an unlock' },
        { run: 'unlock --force', files: { 'a.unlock': 'oak\n' } },
      ],
    },
    'export overwrites a file that is no pylock only by force': {
      ...OAK,
      files: { 'a.in': 'oak', 'pylock.a.toml': '[notes]\n' },
      steps: [
        {},
        { run: 'export', exit: 1, says: '`pylock.a.toml` is not a lock' },
        { run: 'export --force', files: { 'pylock.a.toml': /lock-version/ } },
      ],
    },
  },
  UV,
);

test('an input that is a link to its lock is not destroyed, even by force', async () => {
  const sandbox = new Sandbox({ ...OAK, resolver: 'uv', venvs: { '.venv': ['a'] }, files: { 'a.txt': 'oak==1\n' } });
  symlinkSync('a.txt', sandbox.path('a.in'));
  await step(sandbox, { run: 'fix --force', exit: 1, says: 'the same file as the input `a.in`' });
});
