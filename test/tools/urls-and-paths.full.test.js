import { describe, test } from 'vitest';
import { serveIndex } from '../support/index-server.js';
import { commit, localPackage } from '../support/local-package.js';
import { RESOLVERS, Sandbox } from '../support/sandbox.js';
import { SETTLED, scenarios, step } from '../support/scenario.js';

const X = { 'x 1': [], 'x 2': [] };

scenarios({
  'editables and local paths stay relative and are shared across targets': {
    resolvers: RESOLVERS,
    index: { ...X, 'y 1': [], 'app 1': ['lib'] },
    files: {
      ...localPackage('my lib', 'lib', ['x<2', 'y ; extra == "more"']),
      'r/a.in': '-e "./my lib[more]"',
      'r/b.in': 'app\nother @ file:other',
      ...localPackage('other', 'other'),
    },
    steps: [
      {
        pins: { 'r/a.lock': '-e "./my lib" x==1 y==1', 'r/b.lock': 'app==1 -e "./my lib" ./other x==1' },
        files: { 'r/a.unlock': '', 'r/b.unlock': 'app\n' },
        says: ['no PEP 508 form', 'r/a.in:1'],
        installs: ['r/a.lock', 'r/b.lock'],
      },
      { run: 'check', says: 'a local package cannot be verified offline' },
      {
        write: { 'my lib/backend.py': (text) => text.replace('x<2', 'x>=2') },
        pins: { 'r/a.lock': '-e "./my lib" x==2 y==1' },
      },
    ],
  },
  'hashed locks install alone and together, with setuptools': {
    index: { ...X, 'a 1': ['setuptools', 'x ; os_name == "posix"'], 'setuptools 1': [], 'w 1': [] },
    settings: { hashes: true },
    files: { 'a.in': 'a', 'b.in': 'x\n../wheels/w-1-py3-none-any.whl' },
    steps: [
      {
        files: { 'a.lock': /^setuptools==1 \\\n {4}--hash=sha256:\w{64}\n.*\n {4}# via a$/m },
        installs: ['a.lock', 'b.lock'],
      },
      { run: 'check' },
      { unchanged: true, installs: ['a.lock'] },
      { write: { 'a.lock': (text) => text.replace(/sha256:./, 'sha256:0') }, run: 'check', exit: 1, says: 'edited' },
      { installs: ['a.lock'] },
      { write: { 'b.in': '-e .' }, exit: 1, says: ['has no hash', 'b.in:1'] },
    ],
  },
  'a hashed lock with extras serves as a constraints file': {
    index: X,
    files: {
      'a.in': '--constraint prod.txt\nx',
      'prod.txt': `x[more]==1 \\\n    --hash=sha256:${'0'.repeat(64)}\n    # via y\n`,
    },
    steps: [{ pins: { 'a.lock': 'x==1' } }],
  },
});

describe.each(RESOLVERS)('%s', (resolver) => {
  test('URLs, named or with #egg=, reach every target that needs them', async () => {
    const { origin } = await serveIndex({ 'x 7': [], 'y 1': [] });
    const [x, y] = [`${origin}/files/x-7-py3-none-any.whl`, `${origin}/files/y-1-py3-none-any.whl`];
    const files = { 'a.in': `x @ ${x}\n${y}#egg=y`, 'b.in': 'app' };
    const sandbox = new Sandbox({ resolver, index: { ...X, 'app 1': ['x'] }, files });
    await step(sandbox, {
      pins: { 'a.lock': `x @ ${x} y @ ${y}`, 'b.lock': `app==1 x @ ${x}` },
      files: { 'a.unlock': `x @ ${x}\ny @ ${y}\n` },
      installs: ['a.lock', 'b.lock'],
    });
    for (const each of SETTLED) await step(sandbox, each);
  });

  test('a git branch is locked to one commit until upgraded', async () => {
    const sandbox = new Sandbox({
      resolver,
      index: X,
      venvs: { '.venv': ['a'] },
      files: localPackage('../repo', 'lib', ['x<2']),
    });
    const url = `git+file://${sandbox.path('../repo')}`;
    const first = await commit(sandbox, '../repo');
    await step(sandbox, {
      write: { 'a.in': `${url}@main#egg=lib` },
      pins: { 'a.lock': `lib @ ${url}@${first} x==1` },
      files: { 'a.unlock': `lib @ ${url}@main\n` },
    });
    sandbox.write(localPackage('../repo', 'lib', ['x>=2']));
    const second = await commit(sandbox, '../repo');
    await step(sandbox, { unchanged: true });
    await step(sandbox, { run: 'check', says: 'a branch or tag cannot be verified' });
    const editable = { 'a.in': `-e ${url}@main#egg=lib` };
    await step(sandbox, { write: editable, pins: { 'a.lock': `-e ${url}@${first}#egg=lib x==1` } });
    await step(sandbox, { run: 'check' });
    await step(sandbox, {
      write: { 'a.in': `lib @ ${url}@main` },
      run: 'fix -P lib',
      pins: { 'a.lock': `lib @ ${url}@${second} x==2` },
      says: /changed +lib/,
    });
  });
});
