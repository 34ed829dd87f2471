// The locks of pip-compile and uv have no checksum to show that a version was edited and its hashes were not.
import { rmSync } from 'node:fs';
import { describe, test } from 'vitest';
import { commit } from '../../support/local-package.js';
import { Sandbox } from '../../support/sandbox.js';
import { NO_PROGRAMS, step } from '../../support/scenario.js';

const forget = ({ home }) => rmSync(`${home}/.cache/reqs`, { recursive: true, force: true });
const edit = (file, from, to) => ({ [file]: (text) => text.replace(`oak==${from}`, `oak==${to}`) });

describe.each(['uv', 'pip-compile'])('in the style of %s', (lock_style) => {
  async function locked() {
    const sandbox = new Sandbox({
      index: { 'oak 1': [], 'oak 2': [], 'elm 1': [] },
      settings: { lock_style, resolver: lock_style, hashes: true },
      files: { 'a.in': 'oak\nelm', 'b.in': 'oak', '.gitignore': '.venv' },
    });
    await step(sandbox);
    return [sandbox, { 'a.lock': sandbox.read('a.lock'), 'b.lock': sandbox.read('b.lock') }];
  }

  test('an edited version gets its own hashes, also one that was locked before', async () => {
    const [sandbox, files] = await locked();
    const write = { ...edit('a.lock', 2, 1), ...edit('b.lock', 2, 1) };
    await step(sandbox, { write, pins: { 'b.lock': 'oak==1' }, installs: ['a.lock'] });
    await step(sandbox, { unchanged: true, env: NO_PROGRAMS });
    await step(sandbox, { write: edit('b.lock', 1, 2), files });
  });

  test('with no cache, only git can tell an edit from a file that was swapped', async () => {
    const [sandbox] = await locked();
    forget(sandbox);
    await step(sandbox, { unchanged: true, never: 'warning' });
    await step(sandbox, { unchanged: true, env: NO_PROGRAMS });
    await commit(sandbox, '.');
    forget(sandbox);
    const write = { ...edit('a.lock', 2, 1), ...edit('b.lock', 2, 1) };
    await step(sandbox, { write, unchanged: true, run: 'check --resolve', exit: 1 });
    await step(sandbox, { installs: ['a.lock'], never: 'warning' });
    rmSync(sandbox.path('.git'), { recursive: true });
    forget(sandbox);
    sandbox.write({ ...edit('a.lock', 1, 2), ...edit('b.lock', 1, 2) });
    for (const _ of [1, 2]) await step(sandbox, { unchanged: true, says: ['no file of `oak 2`', 'delete'] });
  });
});
