import { symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { pyproject, Sandbox } from '../support/sandbox.js';
import { scenarios, step, UV } from '../support/scenario.js';
import { IS_FULL } from '../support/tiers.js';

const failing = (files, exit, says, run = 'fix') => ({
  venvs: { '.venv': ['a'] },
  files: { 'a.in': '', ...files },
  steps: [{ run, exit, says }],
});
const config = (text, exit, says) => failing({ 'pyproject.toml': text }, exit, says);
const chain = (length) =>
  Object.fromEntries([...Array(length + 1).keys()].map((at) => [`f${at}.in`, at < length ? `-r f${at + 1}.in` : '']));

scenarios(
  {
    'malformed lines': failing({ 'a.in': 'six~~1\n\n>=24pip' }, 1, [
      /a\.in:1\n +\| six~~1\n +\| {4}\^\n +hint: /,
      /a\.in:3\n +\| >=24pip/,
    ]),
    'a missing include': failing({ 'a.in': 'x\n-c pins.in' }, 6, [
      '`pins.in` does not exist',
      /a\.in:2\n +\| -c pins.in/,
    ]),
    'a missing target': failing({ 'pyproject.toml': pyproject({ '.venv': ['b'] }) }, 6, [
      '`b.in` does not exist',
      'pyproject.toml:',
    ]),
    'a missing local path': failing({ 'a.in': './lib' }, 6, ['`./lib` does not exist', 'a.in:1']),
    'a cycle': failing({ 'a.in': '-r b.in', 'b.in': '-c c.in', 'c.in': '-r b.in' }, 1, 'loop: b.in -> c.in -> b.in'),
    'a folder as an include': failing({ 'a.in': '-r sub', 'sub/b': '' }, 1, 'not a regular file'),
    'an include of a hidden file that holds no requirements': {
      files: { 'a.in': '-r .git/config', '.git/config': 'token = hunter2' },
      steps: [{ run: 'check', exit: 1, says: 'not named like a requirements file', never: 'hunter2' }],
    },
    'wrong usage': failing({}, 2, 'Did you mean --upgrade', 'fix --upgrad'),
    'a mistyped command': failing({}, 2, 'Did you mean check', 'chekc'),
    'a malformed -P': failing({}, 2, '`-P x~1`', 'fix -P x~1'),
    'a bad timeout': failing({}, 2, 'positive number', 'fix -t soon'),
    'no pyproject.toml': failing({ 'pyproject.toml': null }, 3, 'reqs init'),
    'bad TOML': config('[tool.wreck]\nx = \n', 4, 'pyproject.toml:2'),
    'an invisible cause in TOML': config('[tool.wreck]\nx\u00a0= 1\n', 4, 'non-breaking'),
    'a file of nothing but problems': failing({ 'a.in': 'a~~1\n'.repeat(5000) }, 1, 'stopped after 1000 problems'),
    'no venvs': config('[tool.wreck]\n', 4, 'no `[[tool.wreck.venvs]]`'),
    'a bad value': config(pyproject({ '.venv': ['a'] }, { hashes: 'yes' }), 4, [
      'pyproject.toml:2',
      '`true` or `false`',
    ]),
    'a day that does not exist': config(
      pyproject({ '.venv': ['a'] }, { exclude_newer: '2025-02-30' }),
      4,
      'a date such as',
    ),
    'a key that needs uv': config(pyproject({ '.venv': ['a'] }, { universal: true }), 4, '`universal` needs uv'),
    'a target outside the project': config(pyproject({ '.venv': ['../a'] }), 4, 'outside the project'),
    'a missing venv folder': failing({ '.venv': null }, 7, 'python3 -m venv .venv'),
    'a venv whose Python is gone': failing({ '.venv/bin': null }, 7, 'venv --clear'),
    'reqs that is no list': config(pyproject({ '.venv': 'a' }), 8, 'list of strings'),
    'a mistyped venv': failing({}, 9, 'did you mean `.venv`', 'fix -e .vnev'),
    'a stray key and the older table': config(
      "[[tool.venvs]]\nvenv_base_path = '.venv'\nreqs = ['a']\nhashs = true\n",
      0,
      ['pyproject.toml:4', 'did you mean `hashes`'],
    ),
    "another venv's missing folder": {
      venvs: { '.venv': ['a'], '.other': ['b'] },
      files: { 'a.in': '', 'b.in': 'six~~1', '.other': null },
      steps: [{ run: 'fix -e .venv', files: { 'b.lock': null } }],
    },
    'a file over 10 MB': failing({ 'a.in': '#'.repeat(10 * 2 ** 20 + 1) }, 1, 'larger than 10 MB'),
    'a file of too many lines': failing({ 'a.in': 'a\n'.repeat(650_000) }, 1, '`a.in` has more than 200000', 'unlock'),
    'too many lines in several files': failing(
      { 'a.in': '-r b.in\n-r c.in', 'b.in': 'a\n'.repeat(100_000), 'c.in': 'a\n'.repeat(100_000) },
      1,
      'together have more than 200000',
      'unlock',
    ),
    "a 64-bit integer in another tool's table": {
      files: {
        'a.in': 'oak',
        'pyproject.toml': (text) =>
          `${text}\n[tool.other]\nseed = 9223372036854775807\n[tool.setuptools.dynamic]\ndependencies.file = "a.unlock"\n`,
      },
      steps: [
        { run: 'unlock', files: { 'a.unlock': 'oak\n' } },
        { run: 'use', says: /^unlock/ },
      ],
    },
    '101 levels of includes': failing({ 'a.in': '-r f0.in', ...chain(100) }, 1, 'more than 100 levels'),
    '100 levels of includes': failing({ 'a.in': '-r f0.in', ...chain(99) }, 0, 'written', 'unlock'),
  },
  UV,
);

test('40 stacked diamonds are read once each', async () => {
  const files = { 'd40.in': 'x' };
  for (let at = 0; at < 40; at++) {
    Object.assign(files, {
      [`d${at}.in`]: `-r l${at}.in\n-c r${at}.in`,
      [`l${at}.in`]: `-r d${at + 1}.in`,
      [`r${at}.in`]: `-c d${at + 1}.in`,
    });
  }
  const sandbox = new Sandbox({ resolver: 'uv', index: { 'x 1': [] }, files, venvs: { '.venv': ['d0'] } });
  await step(sandbox, { pins: { 'd0.lock': 'x==1' } });
  expect((await step(sandbox, { run: 'graph' })).stdout.split('\n').length).toBeLessThan(200);
});

if (IS_FULL)
  test('more than 10,000 files are refused', async () => {
    const names = [...Array(10_000).keys()].map((at) => `f/${at}.txt`);
    const files = {
      'a.in': names.map((name) => `-r ${name}`).join('\n'),
      ...Object.fromEntries(names.map((name) => [name, ''])),
    };
    await step(new Sandbox({ files }), { run: 'check', exit: 1, unchanged: false, says: 'more than 10000 files' });
  });

test('a target behind a link that leaves the project is refused', async () => {
  const sandbox = new Sandbox({ venvs: { '.venv': ['out/a'] } });
  symlinkSync(sandbox.home, sandbox.path('out'));
  await step(sandbox, { exit: 4, says: 'outside the project' });
});

test('every command has help with an example', async () => {
  const sandbox = new Sandbox();
  const commandsIn = async (...words) =>
    [
      ...(await sandbox.reqs([...words, '--help'])).stdout
        .split(/^(?:Daily c|C)ommands:$/m)[1]
        .matchAll(/^ {2}(?!help|reqs)(\w+)/gm),
    ].map(([, name]) => [...words, name]);
  const commands = [...(await commandsIn()), ...(await commandsIn('snippet'))];
  expect(commands).toEqual(expect.arrayContaining([['fix'], ['settings'], ['snippet', 'sync']]));
  for (const words of commands) {
    const exitCodes = ['fix', 'check'].includes(words[0]) ? ['Exit codes:'] : [];
    await step(sandbox, {
      run: [...words, '--help'],
      says: [new RegExp(`Examples:\n  .*reqs ${words.join(' ')}`), ...exitCodes],
    });
  }
});
