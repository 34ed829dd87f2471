import { cpSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { REQS, Sandbox } from '../support/sandbox.js';
import { NO_PROGRAMS, step } from '../support/scenario.js';

const PROJECT = {
  resolver: 'uv',
  index: { 'x 1': [], 'x 2': [], 'my-pkg 1.0': ['x'], 'y 1': [] },
  settings: { create_pins_unlock: false },
  files: {
    'base.in': '-c pins.in\nmy-pkg>=1.0,<2 ; os_name == "posix" and python_version >= "3"\n',
    'dev.in': '-r base.in\ny\n',
    'pins.in': 'x<2\n',
  },
};
const replacing = (from, to) => (text) => text.replace(from, to);
const adding = (line) => (text) => `${text}\n${line}\n`;
const dynamic = (file) => adding(`[tool.setuptools.dynamic]\noptional-dependencies.dev = { file = "${file}" }`);
const headerless = (text) => text.replace(/^#.*\n/gm, '');

let fixed;
beforeAll(async () => {
  fixed = new Sandbox(PROJECT);
  await step(fixed);
});

function fixedCopy() {
  const sandbox = new Sandbox(PROJECT);
  for (const name of Object.keys(fixed.snapshot())) cpSync(fixed.path(name), sandbox.path(name));
  return sandbox;
}

const check = (write, expected) =>
  step(fixedCopy(), {
    write: { ...write, '.venv': null },
    run: 'check',
    env: NO_PROGRAMS,
    unchanged: true,
    ...expected,
  });

test.each([
  ['a missing lock', { 'dev.lock': null }, ['`dev.lock` does not exist', 'reqs fix --venv-relpath=.venv']],
  ['a missing unlock', { 'dev.unlock': null }, ['`dev.unlock` does not exist', 'reqs unlock']],
  [
    'an added requirement',
    { 'base.in': adding('z') },
    ['`base.lock` is out of date', '`dev.lock` is out of date', '`z` is required', 'base.in:4'],
  ],
  [
    'a removed requirement',
    { 'dev.in': '-r base.in' },
    ['`dev.lock` is out of date: nothing needs `y`', 'dev.lock:11'],
  ],
  ['an extra', { 'dev.in': replacing('y', 'y[more]') }, ['does not record what `y[more]` needs', 'dev.in:2']],
  ['a tightened constraint', { 'pins.in': 'x<1' }, ['`x` is locked at 1', 'pins.in:1']],
  ['a marker', { 'dev.in': replacing('y', 'y ; os_name == "posix"') }, '`y` is now needed where `os_name == "posix"`'],
  ['an edited need', { 'dev.lock': replacing('needs x', 'needs x>=1') }, 'do not vouch for `my-pkg`'],
  ['an option', { 'pins.in': adding('--pre') }, '`base.lock` is out of date'],
  ['a setting', { 'pyproject.toml': replacing('resolver', 'hashes = true\nresolver') }, '`base.lock` is out of date'],
  ['an edited pin', { 'dev.lock': replacing('y==1', 'y==2') }, '`dev.lock` was edited'],
  ['an added pin', { 'dev.lock': adding('z==1') }, '`dev.lock` was edited'],
  ['an added option', { 'dev.lock': adding('--extra-index-url https://example.invalid') }, '`dev.lock` was edited'],
  ['a removed pin', { 'dev.lock': replacing(/^x==.*/m, '') }, '`dev.lock` was edited'],
  ['a malformed pin', { 'dev.lock': adding('z=1') }, '`dev.lock` cannot be read'],
  ['locks that disagree', { 'base.lock': 'my-pkg==1.0\nx==0.5\n' }, ['disagree on `x`', 'base.lock:2', 'dev.lock:6']],
  ['a pin outside a constraint', { 'base.lock': 'my-pkg==1.0\nx==2\n' }, ['`x` is locked at 2', 'pins.in:1']],
  [
    'an edited unlock',
    { 'dev.unlock': replacing('y\n', 'z\n') },
    ['`dev.unlock` differs', 'lacks: y', 'should not have: z'],
  ],
  [
    'a missing dynamic file',
    { 'pyproject.toml': dynamic('gone.unlock') },
    ['`gone.unlock` is named in', 'no dependencies'],
  ],
  [
    'a dynamic file with an include',
    { 'pyproject.toml': dynamic('dev.in') },
    ['setuptools cannot read `dev.in`', 'dev.in:1'],
  ],
  [
    'a dynamic file with a mark',
    { 'pyproject.toml': dynamic('dev.unlock'), 'dev.unlock': (text) => `\ufeff${text}` },
    'not plain UTF-8',
  ],
])('%s fails', (_, write, says) => check(write, { exit: 1, says }));

test.each([
  [
    'comments, order, spacing and spelling',
    {
      'base.in':
        '# new\nMy_Pkg < 2.0, >= 1;python_version>=\'3\' and os_name=="posix"  # why\n\n--constraint=./pins.in',
    },
  ],
  [
    'line ends',
    Object.fromEntries(['dev.in', 'dev.lock', 'dev.unlock'].map((name) => [name, replacing(/\n/g, '\r\n')])),
  ],
  [
    'the same edits to outputs',
    {
      'dev.lock': (text) =>
        text
          .replace('my-pkg==1.0', 'My_Pkg == 1')
          .split(/^(?=\S)/m)
          .reverse()
          .join(''),
      'dev.unlock': adding('# note'),
    },
  ],
  ['a dynamic lock', { 'pyproject.toml': dynamic('dev.lock') }],
])('%s pass', (_, write) => check(write, { says: 'up to date' }));

test('a new upstream release passes, also with --resolve', async () => {
  await step(fixedCopy(), {
    release: { 'y 2': [] },
    write: { 'dev.lock': adding('# note') },
    run: 'check --resolve',
    unchanged: true,
    never: '---',
  });
});

test('locks with no header pass, with a line on what was not checked', () =>
  check(
    { 'dev.lock': headerless },
    { run: 'fix --check', says: '`dev.lock` has no reqs header, so it was not checked' },
  ));

test('it runs where Node may neither write nor start a program', async () => {
  const flag = process.allowedNodeEnvironmentFlags.has('--permission') ? '--permission' : '--experimental-permission';
  const { stdout } = await fixed.must(process.execPath, [flag, '--allow-fs-read=*', REQS, 'check']);
  expect(stdout).toBe('.venv: up to date\n');
});

test('--resolve prints a diff and writes nothing', () =>
  step(fixedCopy(), {
    write: { 'pins.in': 'x>=2' },
    run: 'check --resolve',
    exit: 1,
    says: ['--- a/base.lock', '\n-x==1', '\n+x==2', '+x>=2'],
  }));

test('--resolve sees what is wrong only in the metadata', () =>
  step(fixedCopy(), {
    release: { 'y 1': ['z'], 'z 1': [] },
    run: 'check --resolve',
    exit: 1,
    says: ['differs from what the resolver gives', '+z==1'],
  }));
