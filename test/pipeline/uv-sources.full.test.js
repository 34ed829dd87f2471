// Locks in uv's style, whose paths have no names, against the sources that they were made from.
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { Sandbox } from '../support/sandbox.js';
import { SETTLED, step } from '../support/scenario.js';
import { member, monorepo } from '../support/uv-projects.js';

const index = { 'lib 9': [], 'core 9': [] };
const project = (files) => new Sandbox({ index, settings: { lock_style: 'uv' }, venvs: { '.venv': ['a'] }, files });
const compile = (sandbox, input) => sandbox.must('uv', ['pip', 'compile', '--no-index', input, '-o', 'a.lock']);

test("a path that uv copied from a local package's source is put right", async () => {
  const uv = { sources: { core: { path: '../util', editable: true } } };
  const sandbox = project({
    'a.in': '-e ./libs/app',
    ...member('libs/app', 'app', ['core'], { uv }),
    ...member('libs/util', 'core'),
  });
  await compile(sandbox, 'a.in');
  expect(sandbox.pins('a.lock')).toMatch('-e ../util');
  await step(sandbox, { run: 'check', exit: 1, says: '`core` is locked from another place' });
  await step(sandbox, { pins: { 'a.lock': '-e ./libs/app -e ./libs/util' }, says: 'core ../util -> ./libs/util' });
  for (const each of SETTLED) await step(sandbox, each);
});

test("a first lock spells the project's own source as uv does", async () => {
  const sandbox = project(member('x/lib', 'lib'));
  const uv = { sources: { lib: { path: 'x/lib' } } };
  await step(sandbox, { write: { 'pyproject.toml': monorepo({ dependencies: ['lib'], uv }) } });
  const ours = sandbox.pins('a.lock');
  await compile(sandbox, 'pyproject.toml');
  expect(ours).toBe(sandbox.pins('a.lock'));
});

test('the members of a workspace that uv locked in another checkout stay members', async () => {
  const sandbox = project({ ...member('libs/a', 'lib', ['core']), ...member('libs/b', 'core') });
  const sources = { lib: { workspace: true }, core: { workspace: true } };
  const uv = { workspace: { members: ['libs/*'] }, sources };
  sandbox.write({ 'pyproject.toml': monorepo({ dependencies: ['lib'], uv }) });
  await compile(sandbox, 'pyproject.toml');
  sandbox.write({
    'a.lock': (text) => text.replaceAll(pathToFileURL(sandbox.root), pathToFileURL(sandbox.path('../gone'))),
  });
  await step(sandbox, { run: 'check', exit: 1, says: '`lib` is locked from another place', never: 'is not in' });
  await step(sandbox, { run: 'fix --resolver pip-compile', exit: 1, says: "would become an index's `lib 9`" });
  await step(sandbox, { says: [/core \S+libs\/b -> \.\/libs\/b/, /lib \S+libs\/a -> \.\/libs\/a/] });
  for (const each of SETTLED) await step(sandbox, each);
});
