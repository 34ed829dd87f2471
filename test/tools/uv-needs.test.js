// What packages need is read from uv's log, which is no contract.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { oldestUvFolder, tool } from '../../scripts/tools.js';
import { localPackage } from '../support/local-package.js';
import { Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';

const PROJECT = {
  index: {
    'top 1': [
      'x>=1',
      'mid[deep]>=0.5 ; extra == "more"',
      'top[other] ; extra == "more"',
      'y~=1.0,!=1.5.7 ; extra == "other"',
      'win ; os_name == "nt"',
    ],
    'mid 1': ['x<9 ; extra == "deep"', 'z ; os_name == "posix"'],
    'x 1': [],
    'x 2': [],
    'y 1.1': [],
    'z 1': [],
    'win 1': [],
  },
  files: {
    'a.in': '-c pins.in\ntop[more]',
    'b.in': 'top',
    'c.in': 'mid',
    'pins.in': 'x\nx<9\nx!=7\nz<4 ; os_name == "posix"',
  },
};
const locksOf = (sandbox) => ['a', 'b', 'c'].map((name) => sandbox.read(`${name}.lock`));
const callsIn = ({ stderr }) => stderr.match(/^ {2}\| \$ .* pip \w+/gm).map((line) => line.split(' ').at(-1));

/** The real uv, with its log passed through `sed`. */
const withLogEdited = (sandbox, expression) =>
  sandbox.onPath(
    sandbox.script(
      'uv',
      `"${tool('uv')}" "$@" 2>"$TMPDIR/log"; status=$?; sed '${expression}' "$TMPDIR/log" >&2; exit $status`,
    ),
    '/usr/bin',
    '/bin',
  );

test('one call to the newest or the oldest uv gives the locks that pip-compile gives, and so does a log gone wrong', async () => {
  const reference = new Sandbox({ ...PROJECT, resolver: 'pip-compile' });
  await step(reference, {
    pins: { 'b.lock': 'top==1 x==2' },
    files: { 'a.lock': /\[more\] needs mid\[deep\]>=0.5, y!=1.5.7,~=1.0 / },
  });
  for (const folder of [undefined, oldestUvFolder]) {
    const sandbox = new Sandbox({ ...PROJECT, resolver: 'uv' });
    if (folder) sandbox.onPath(folder);
    expect(callsIn(await step(sandbox, { run: 'fix -v' }))).toEqual(['compile']);
    expect(locksOf(sandbox)).toEqual(locksOf(reference));
  }
  const building = withLogEdited(
    new Sandbox({ ...PROJECT, resolver: 'uv' }),
    '/Selecting: mid/a DEBUG Searching for a compatible version of setuptools (*)',
  );
  expect(callsIn(await step(building, { run: 'fix -v' })), "with a build's lines in between").toEqual(['compile']);
  for (const fault of [
    '/^DEBUG/d',
    '/for mid==1: z/d',
    's/for top==1: x>=1/for top==1: x>=3/',
    's/: y>=1.0/: y~1.0/',
  ]) {
    const sandbox = withLogEdited(new Sandbox({ ...PROJECT, resolver: 'uv' }), fault);
    expect(callsIn(await step(sandbox, { run: 'fix -v' })), fault).toContain('install');
    expect(locksOf(sandbox), fault).toEqual(locksOf(reference));
  }
});

test('a universal lock is the same from the oldest uv, and with no log', async () => {
  const forked = { 'pins.in': 'x<2 ; os_name == "nt"\nx>=2 ; os_name != "nt"' };
  const setup = { ...PROJECT, files: { ...PROJECT.files, ...forked }, resolver: 'uv', settings: { universal: true } };
  const sandboxes = [
    new Sandbox(setup),
    new Sandbox(setup).onPath(oldestUvFolder),
    withLogEdited(new Sandbox(setup), '/^DEBUG/d'),
  ];
  const pins = { 'b.lock': 'top==1 win==1 ; os_name == "nt" x==2 ; os_name != "nt" x==1 ; os_name == "nt"' };
  for (const sandbox of sandboxes) await step(sandbox, { pins });
  for (const sandbox of sandboxes.slice(1)) expect(locksOf(sandbox)).toEqual(locksOf(sandboxes[0]));
});

test('an extra under a marker, and the extras of a path, which the log does not spell out', async () => {
  const index = { ...PROJECT.index, 'top 1': ['mid[deep] ; os_name == "posix"'] };
  const files = {
    'a.in': 'top',
    'b.in': 'lib[more] @ ./lib',
    'c.in': 'lib @ ./lib',
    ...localPackage('lib', 'lib', ['y ; extra == "more"']),
  };
  const pins = { 'b.lock': './lib y==1.1', 'c.lock': './lib' };
  for (const folder of [join(tool('uv'), '..'), oldestUvFolder])
    await step(new Sandbox({ index, files, resolver: 'uv' }).onPath(folder), {
      pins,
      files: { 'a.lock': /^x==2 ; os_name == "posix"$/m },
    });
});

test('a `Requires-Dist` field in lower case counts, as it does for pip-compile', async () => {
  const index = { 'top 1': ['y\nrequires-dist: x<2'], 'x 1': [], 'x 2': [], 'y 1': [] };
  const project = { index, files: { 'a.in': 'top' } };
  const [pip, uv] = ['pip-compile', 'uv'].map((resolver) => new Sandbox({ ...project, resolver }));
  await step(pip, { pins: { 'a.lock': 'top==1 x==1 y==1' } });
  await step(uv, { files: { 'a.lock': pip.read('a.lock') } });
});
