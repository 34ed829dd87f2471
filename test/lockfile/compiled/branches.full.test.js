// uv's locks have a repository's commit, and not the branch or tag that it was taken from.
import { rmSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { commit } from '../../support/local-package.js';
import { Sandbox } from '../../support/sandbox.js';
import { NO_PROGRAMS, step } from '../../support/scenario.js';
import { member, monorepo } from '../../support/uv-projects.js';

/** `main` has the tags `v1` and `v2`, and one commit more. `side` leaves it after `v1`. */
async function setUp(lock_style = 'uv') {
  const sandbox = new Sandbox({ settings: { lock_style }, venvs: { '.venv': ['a'] }, files: member('repo', 'lib') });
  const git = (...args) => sandbox.must('git', ['-C', 'repo', ...args]);
  const commits = {};
  for (const tag of ['v1', 'v2']) {
    commits[tag] = await commit(sandbox, 'repo');
    await git('tag', tag);
  }
  commits.main = await commit(sandbox, 'repo');
  commits.side = (await git('commit-tree', '-m', 'side', '-p', 'v1', 'v1^{tree}')).stdout.trim();
  await git('branch', 'side', commits.side);
  const url = String(pathToFileURL(sandbox.path('repo')));
  const forget = () => rmSync(`${sandbox.home}/.cache/reqs`, { recursive: true, force: true });
  const at = (name) => ({ 'a.lock': new RegExp(`@${commits[name]}`) });
  return { sandbox, commits, url, forget, at };
}

test('another tag, branch or revision in a line or a source moves the pin', async () => {
  const { sandbox, commits, url, at } = await setUp();
  const line = (ref) => ({ 'a.in': `lib @ git+${url}@${ref}` });
  for (const ref of ['v1', 'v2', 'main', 'side']) await step(sandbox, { write: line(ref), files: at(ref) });
  await step(sandbox, { write: line(commits.v1), files: at('v1') });
  const source = (keys) => ({
    'pyproject.toml': monorepo({ dependencies: ['lib'], uv: { sources: { lib: { git: url, ...keys } } } }),
  });
  await step(sandbox, { write: { 'a.in': '', ...source({ branch: 'main' }) }, files: at('main') });
  await step(sandbox, { write: source({ rev: commits.v2.slice(0, 9) }), files: at('v2') });
  await step(sandbox, { write: source({}), files: at('main') });
});

test('a branch that has moved on keeps its commit, with or without the cache', async () => {
  const { sandbox, url, forget } = await setUp();
  await step(sandbox, { write: { 'a.in': `lib @ git+${url}@main` } });
  const next = await commit(sandbox, 'repo');
  await step(sandbox, { unchanged: true, env: NO_PROGRAMS });
  for (const run of ['check --resolve', 'fix']) {
    forget();
    await step(sandbox, { run, unchanged: true });
  }
  await step(sandbox, { unchanged: true, env: NO_PROGRAMS });
  await step(sandbox, { run: 'fix -P lib', files: { 'a.lock': new RegExp(next) } });
});

test('with no cache, a commit that is not of the tag or branch is replaced', async () => {
  const { sandbox, url, forget, at } = await setUp();
  for (const ref of ['v1', 'v2', 'side']) {
    forget();
    await step(sandbox, { write: { 'a.in': `lib @ git+${url}@${ref}` }, files: at(ref) });
  }
  expect(sandbox.read('a.lock')).not.toMatch('@side');
});

test('a repository with no name on its line is found in the lock', async () => {
  const { sandbox, url, at } = await setUp();
  await step(sandbox, { configure: { unlocks: false }, write: { 'a.in': `git+${url}@v1` }, files: at('v1') });
  await step(sandbox, { run: 'check' });
});

test("`check` sees another tag in pip-compile's style, which keeps the tag", async () => {
  const { sandbox, url } = await setUp('pip-compile');
  await step(sandbox, { write: { 'a.in': `lib @ git+${url}@v1` } });
  await step(sandbox, { write: { 'a.in': `lib @ git+${url}@v2` }, run: 'check', exit: 1, says: 'another place' });
  await step(sandbox, { files: { 'a.lock': /@v2/ } });
});
