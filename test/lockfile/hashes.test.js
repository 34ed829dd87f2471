// uv hashes only the file that it would install, where a source gives no hashes.
import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { onlyIndex, serveIndex } from '../support/index-server.js';
import { Sandbox } from '../support/sandbox.js';
import { SETTLED, step } from '../support/scenario.js';
import { buildWheels } from '../support/wheels.js';

const index = { 'lib 1 py310-none-any': [], 'lib 1 cp313-none-any': [] };
const [OLD, NEW] = buildWheels(index).map(({ sha256 }) => new RegExp(sha256));
const project = (settings, venvs) =>
  new Sandbox({ index, venvs, resolver: 'uv', files: { 'a.in': 'lib' }, settings: { hashes: true, ...settings } });
const QUIET = [...SETTLED, { run: 'fix -U', unchanged: true, never: 'has changed' }];

test.each(['reqs', 'uv'])('an added cell gets the hashes of its own files, in the style of %s', async (lock_style) => {
  const sandbox = project({ python_version: ['3.10'], lock_style });
  await step(sandbox, { files: { 'a-py3.10.lock': OLD } });
  await step(sandbox, { configure: { python_version: ['3.10', '3.13'] }, files: { 'a-py3.13.lock': NEW } });
  for (const each of QUIET) await step(sandbox, each);
});

test('so does a lock whose Python changes', async () => {
  const sandbox = project({ python_version: '3.10' });
  await step(sandbox, { files: { 'a.lock': OLD } });
  await step(sandbox, { configure: { python_version: '3.13' }, files: { 'a.lock': NEW }, never: 'has changed' });
});

test('a shared lock has the hashes for each of its Pythons', async () => {
  const sandbox = project({}, { '.a': ['a'], '.b': ['a'] });
  const onPythons = (text) =>
    text.replace('".a"', '".a"\npython_version = "3.10"').replace('".b"', '".b"\npython_version = "3.13"');
  await step(sandbox, { write: { 'pyproject.toml': onPythons }, files: { 'a.lock': OLD } });
  expect(sandbox.read('a.lock')).toMatch(NEW);
  for (const each of QUIET) await step(sandbox, each);
});

test('a universal lock has them all, from an index that lists none', async () => {
  const { url } = await serveIndex(index, { digest: 'none' });
  const sandbox = project({ python_version: '3.10', universal: true });
  await step(sandbox, { env: onlyIndex(url), files: { 'a.lock': OLD } });
  expect(sandbox.read('a.lock')).toMatch(NEW);
});

test.each(['uv', 'pip-compile'])(
  '`fix` says that it collects hashes only when it does, in the style of %s',
  async (lock_style) => {
    const sandbox = project({ python_version: '3.10', lock_style });
    await step(sandbox, { says: 'collecting hashes' });
    await step(sandbox, { unchanged: true, never: 'collecting hashes' });
    // With no cache, the locked hashes have to be confirmed.
    rmSync(`${sandbox.home}/.cache/reqs`, { recursive: true });
    await step(sandbox, { unchanged: true, says: 'collecting hashes' });
  },
);
