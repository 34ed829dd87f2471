// pip takes a repository that a package asks for only under that very URL, so a lock cannot name a commit instead.
import { describe, expect, test } from 'vitest';
import { commit, localPackage } from '../support/local-package.js';
import { RESOLVERS, Sandbox } from '../support/sandbox.js';
import { SETTLED, step } from '../support/scenario.js';

describe.each(RESOLVERS)('%s', (resolver) => {
  async function withRepository(venvs) {
    const sandbox = new Sandbox({
      resolver,
      venvs,
      index: { 'x 1': [], 'lib 1': [] },
      files: localPackage('../lib', 'lib'),
    });
    const head = await commit(sandbox, '../lib');
    return { sandbox, head, url: `git+file://localhost${sandbox.path('../lib')}` };
  }

  test.each(['@main', ''])('a repository that only a package asks for keeps its URL, with ref "%s"', async (ref) => {
    const { sandbox, head, url } = await withRepository({ '.venv': ['a', 'b'] });
    sandbox.write(localPackage('../app', 'app', [`lib @ ${url}${ref}`]));
    const app = `app @ git+file://${sandbox.path('../app')}@${await commit(sandbox, '../app')}`;
    await step(sandbox, {
      write: { 'a.in': app, 'b.in': 'lib' },
      pins: { 'a.lock': `${app} lib @ ${url}${ref}`, 'b.lock': `lib @ ${url}${ref}` },
      says: '`lib` is not locked to a commit',
      installs: ['a.lock', 'b.lock'],
    });
    await step(sandbox, { run: 'check', says: /cannot be verified offline\n.*a\.lock:\d/ });
    await step(sandbox, { run: 'export', files: { 'pylock.b.toml': new RegExp(`commit-id = "${head}"`) } });
  });

  test('a line follows its branch for as long as a package asks for that branch', async () => {
    const { sandbox, head, url } = await withRepository({ '.venv': ['a', 'b'] });
    await step(sandbox, {
      write: { 'a.in': './app', 'b.in': `lib @ ${url}@main`, ...localPackage('app', 'app', ['lib']) },
      pins: { 'a.lock': `./app lib @ ${url}@${head}` },
      never: 'not locked',
    });
    await step(sandbox, {
      write: localPackage('app', 'app', [`lib @ ${url}@main`]),
      pins: { 'a.lock': `./app lib @ ${url}@main`, 'b.lock': `lib @ ${url}@main` },
      installs: ['a.lock', 'b.lock'],
    });
    for (const each of SETTLED) await step(sandbox, each);
    await step(sandbox, { write: { 'a.in': 'x' }, pins: { 'b.lock': `lib @ ${url}@${head}` } });
  });

  test('a released package may ask for the branch, but a line that names a commit conflicts', async () => {
    const { sandbox, head, url } = await withRepository({ '.venv': ['a'] });
    await step(sandbox, {
      release: { 'app 1': [`lib @ ${url}@main`] },
      write: { 'a.in': `app\nlib @ ${url}@main` },
      pins: { 'a.lock': `app==1 lib @ ${url}@main` },
      installs: ['a.lock'],
    });
    await step(sandbox, {
      write: { 'a.in': `../own\nx\nlib @ ${url}@${head}`, ...localPackage('../own', 'own', [`lib @ ${url}@main`]) },
      exit: 1,
      says: ['cannot be installed together', 'a.in:1', 'a.in:3'],
      never: 'a.in:2',
    });
  });

  test.each(['.one', '.two'])('a shared lock follows the branch that a package of %s asks for', async (name) => {
    const venvs = { '.one': ['shared'], '.two': ['shared'] };
    venvs[name].push('a');
    const { sandbox, url } = await withRepository(venvs);
    sandbox.write(localPackage('app', 'app', [`lib @ ${url}@main`]));
    await step(sandbox, {
      write: { 'shared.in': `lib @ ${url}@main`, 'a.in': './app' },
      installs: ['shared.lock', 'a.lock'],
    });
    expect(sandbox.pins('shared.lock')).toBe(`lib @ ${url}@main`);
    for (const each of SETTLED) await step(sandbox, each);
  });

  test("a shared lock takes the URL that a later venv's package gives in place of a release", async () => {
    const { sandbox, url } = await withRepository({ '.one': ['shared'], '.two': ['shared', 'a'] });
    await step(sandbox, {
      write: { 'shared.in': 'lib', 'a.in': './app', ...localPackage('app', 'app', [`lib @ ${url}@main`]) },
      pins: { 'shared.lock': `lib @ ${url}@main` },
      installs: ['shared.lock', 'a.lock'],
    });
    for (const each of SETTLED) await step(sandbox, each);
  });
});
