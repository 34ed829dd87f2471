import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';

import { PYTHON, Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';
import { writeWheels } from '../support/wheels.js';

test('the releases of a package are listed when the version that is asked for does not exist', async () => {
  const index = { 'reed 1.0': [], 'reed 2.0': [], 'reed 3.0rc1': [], 'reed 3.0': [], 'reed 4.0': ['python>=3.98'] };
  const sandbox = new Sandbox({ index, files: { 'a.in': 'reed==2.5' } });
  await step(sandbox, { exit: 1, says: /available: 1.0, 2.0, 3.0rc1, 3.0\n/ });
  const release = Object.fromEntries(Array.from({ length: 12 }, (_, at) => [`oak ${at + 1}`, []]));
  const { all } = await step(sandbox, { release, write: { 'a.in': 'oak>12' }, exit: 1 });
  expect(all.match(/available: .*/g)).toEqual(['available: ..., 3, 4, 5, 6, 7, 8, 9, 10, 11, 12']);
});

test("a need keeps its marker in a universal lock's conflict", async () => {
  const index = { 'web 1': ['reed<2 ; sys_platform == "win32"'], 'reed 1': [], 'reed 2': [] };
  const sandbox = new Sandbox({ index, settings: { universal: true }, files: { 'a.in': 'web\nreed>=2' } });
  await step(sandbox, { exit: 1, says: 'web 1 needs reed<2 where sys_platform == "win32"' });
});

test('a platform that uv does not know is blamed on the key that has it', async () => {
  const settings = { platforms: ['linux', 'x86_64-manylinux_2_99'] };
  const sandbox = new Sandbox({ index: { 'reed 1': [] }, settings, files: { 'a.in': 'reed' } });
  await step(sandbox, { exit: 4, says: '`platforms` has "x86_64-manylinux_2_99"' });
});

test('with `platforms`, `add` reports the file that it edits, once', async () => {
  const settings = { platforms: ['linux', 'windows'] };
  const sandbox = new Sandbox({ index: { 'reed 1': [], 'oak 1': [] }, settings, files: { 'a.in': 'reed\n' } });
  await step(sandbox);
  const { all } = await step(sandbox, { run: 'add oak' });
  expect(all.match(/\ba\.in\b/g), all).toHaveLength(1);
});

test('a source release for a newer Python is blamed on the interpreter that builds, if `python_version` fits', async () => {
  const next = `3.${Number(PYTHON.split('.')[1]) + 1}`;
  const page = `<a href="reed-1.zip" data-requires-python="&gt;=${next}">reed-1.zip</a>`;
  const sandbox = new Sandbox({
    settings: { python_version: next },
    files: { 'a.in': 'reed', '../simple/reed/index.html': page },
  });
  writeWheels(sandbox.path('../simple/reed'), { 'reed 1': {} });
  const env = { PIP_NO_INDEX: undefined, PIP_INDEX_URL: pathToFileURL(sandbox.path('../simple')).href };
  await step(sandbox, {
    env,
    exit: 1,
    says: ['the interpreter of .venv that builds it', `make .venv again with Python ${next}`],
    never: '`python_version`',
  });
  sandbox.write({ 'pyproject.toml': sandbox.read('pyproject.toml').replace(next, PYTHON) });
  await step(sandbox, { env, exit: 1, says: 'raise `python_version`' });
});
