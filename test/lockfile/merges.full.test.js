// Branches are merged by real git.

import { expect, test } from 'vitest';
import { commitAll, git } from '../support/git.js';
import { Sandbox } from '../support/sandbox.js';
import { NO_PROGRAMS, SETTLED, scenarios, step, UV } from '../support/scenario.js';

/** Locks the project, takes a step on each of two branches, and joins them. */
async function merged(setup, ours, theirs, join = ['merge', '--no-edit', 'side']) {
  const sandbox = new Sandbox({ resolver: 'uv', settings: { unlocks: false }, ...setup });
  sandbox.write({ '.gitignore': '.venv\n' });
  await git(sandbox, 'init', '--initial-branch=main');
  await step(sandbox);
  sandbox.release(setup.later ?? {});
  await commitAll(sandbox);
  await git(sandbox, 'branch', 'side');
  for (const [branch, each] of [
    ['side', theirs],
    ['main', ours],
  ]) {
    await git(sandbox, 'switch', branch);
    await step(sandbox, each);
    await commitAll(sandbox);
  }
  return { sandbox, isClean: (await sandbox.exec('git', join)).exitCode === 0 };
}

const CORE = { 'core 1': [], 'core 2': [] };

test.each([false, true])('upgrades of neighbouring packages merge cleanly (hashes: %s)', async (hashes) => {
  const { sandbox, isClean } = await merged(
    {
      settings: { hashes },
      index: { 'a 1': ['c'], 'b 1': ['c'], 'c 1': [] },
      later: { 'a 2': ['c>=1'], 'b 2': ['c<5'] },
      files: { 'x.in': 'a\nb' },
    },
    { run: 'fix -P a' },
    { run: 'fix -P b' },
  );
  expect(isClean).toBe(true);
  await step(sandbox, { run: 'check', pins: { 'x.lock': 'a==2 b==2 c==1' } });
  await step(sandbox, { run: 'fix --force', unchanged: true });
});

test('a clean merge that cannot be installed fails, quoting the need', async () => {
  const { sandbox, isClean } = await merged(
    {
      index: { 'core 1': [], 'mid 1': [], 'top 1': ['core'] },
      later: { 'core 2': [], 'top 2': ['core<2'] },
      files: { 'a.in': 'top\nmid' },
    },
    { run: 'fix -P core' },
    { run: 'fix -P top' },
  );
  expect(isClean).toBe(true);
  await step(sandbox, { run: 'check', env: NO_PROGRAMS, exit: 1, says: ['top 2 needs core<2', 'a.lock:3'] });
  for (const each of [{ installs: ['a.lock'] }, ...SETTLED]) await step(sandbox, each);
});

test('excluded packages count', async () => {
  const index = { 'old 1': ['setuptools<70'], 'new 1': ['setuptools>=70'], 'setuptools 69': [], 'setuptools 70': [] };
  const { sandbox } = await merged(
    { index, files: { 'a.in': '', 'b.in': '' } },
    { write: { 'a.in': 'old' } },
    { write: { 'b.in': 'new' } },
  );
  await step(sandbox, { run: 'check', exit: 1, says: ['old 1 needs setuptools<70', 'new 1 needs setuptools>=70'] });
});

const DOWNGRADE = { run: 'fix -P core<2' };
const WITH_DEPENDANT = { index: { ...CORE, 'user 1': ['core'] }, files: { 'a.in': 'core', 'b.in': '' } };

test.each([
  ['in one lock', 'a.in', undefined],
  ['in two locks', 'b.in', undefined],
  ['by a rebase', 'b.in', ['rebase', 'side']],
  ['by a squash', 'b.in', ['merge', '--squash', 'side']],
])('the side that changed a pin wins, a downgrade too: %s', async (_, file, join) => {
  const adding = { write: { [file]: (text) => `${text}\nuser` } };
  for (const [ours, theirs] of [
    [DOWNGRADE, adding],
    [adding, DOWNGRADE],
  ]) {
    const { sandbox } = await merged(WITH_DEPENDANT, ours, theirs, join);
    await step(sandbox, { pins: { [file.replace('.in', '.lock')]: 'core==1 user==1' } });
    await step(sandbox, { run: 'check' });
  }
});

scenarios({
  'a pin that is raised by hand is a request': {
    index: { ...CORE, 'top 1': ['core<2'] },
    files: { 'a.in': 'top' },
    steps: [
      {},
      {
        write: { 'a.lock': (text) => text.replace('core==1', 'core==2') },
        pins: { 'a.lock': 'core==1 top==1' },
        says: ['`core` cannot be at 2', 'a.in:1', 'core<2'],
      },
      {
        release: { 'top 2': ['core'] },
        write: { 'a.lock': (text) => text.replace('core==1', 'core==2') },
        pins: { 'a.lock': 'core==2 top==2' },
      },
    ],
  },
});

scenarios(
  {
    'so is one that is lowered, in one lock of two': {
      index: { ...CORE, 'top 1': ['core'], 'top 2': ['core>=2'] },
      files: { 'a.in': 'top', 'b.in': 'core' },
      steps: [
        {},
        {
          write: { 'b.lock': (text) => text.replace('core==2', 'core==1') },
          pins: { 'a.lock': 'core==1 top==1', 'b.lock': 'core==1' },
        },
        {
          write: { 'b.lock': (text) => text.replace('core==1', 'core==2'), 'b.in': 'core<2' },
          says: ['cannot be at 2', 'b.in:1'],
        },
      ],
    },
    'a request that cannot be met is explained, in a lock of one entry too': {
      index: CORE,
      files: { 'a.in': 'core' },
      steps: [{}, { write: { 'a.lock': (text) => text.replace('core==2', 'core==9') }, says: '`core` cannot be at 9' }],
    },
    'the higher pin of locks that disagree moves its dependant': {
      index: { ...CORE, 'top 1': ['core<2'], 'top 2': ['core'] },
      files: { 'a.in': 'top', 'b.in': 'core', 'a.lock': 'core==1\ntop==1\n', 'b.lock': 'core==2\n' },
      steps: [{ pins: { 'a.lock': 'core==2 top==2' } }],
    },
  },
  UV,
);

test.each([
  [{ python_version: '3.13' }, /^cgi==1/m],
  [{ python_platform: 'windows' }, /^color==1/m],
  [{ universal: true }, /^color==1 ;/m],
])('an entry from a branch that knew nothing of %j is not believed', async (configure, needed) => {
  const needs = ['cgi ; python_version >= "3.13"', 'color ; sys_platform == "win32"'];
  const setup = {
    settings: { unlocks: false, python_version: '3.10' },
    index: { 'a 1': [], 'cgi 1': [], 'color 1': [], 'web 1': [] },
    later: { 'web 2': needs, 'zoo 1': needs },
    files: { 'x.in': 'a\nweb' },
  };
  for (const [theirs, pin] of [
    [{ run: 'fix -P web' }, 'web==2'],
    [{ write: { 'x.in': 'a\nweb\nzoo' } }, 'web==1 zoo==1'],
  ]) {
    const { sandbox } = await merged(setup, { configure }, theirs);
    await step(sandbox, { run: 'check', exit: 1 });
    await step(sandbox, { files: { 'x.lock': needed } });
    expect(sandbox.pins('x.lock')).toContain(pin);
    await step(sandbox, { run: 'check' });
  }
});

test('an extra that is added to a pin by hand is an edit', async () => {
  const index = { 'web 1': ['socks ; extra == "s"'], 'socks 1': [] };
  const sandbox = new Sandbox({ resolver: 'uv', index, files: { 'x.in': 'web' } });
  await step(sandbox);
  await step(sandbox, { write: { 'x.lock': (text) => text.replace('web==', 'web[s]==') }, run: 'check', exit: 1 });
  await step(sandbox, { pins: { 'x.lock': 'web==1' } });
});
