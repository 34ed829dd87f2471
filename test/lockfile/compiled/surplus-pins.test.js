// What the bare tools, bots and hooks write into a lock must pass `check`, and `fix` must not undo it.
import { expect, test } from 'vitest';
import { tool } from '../../../scripts/tools.js';
import { localPackage } from '../../support/local-package.js';
import { Sandbox } from '../../support/sandbox.js';
import { step } from '../../support/scenario.js';
import { IS_FULL, inFullTier } from '../../support/tiers.js';

const index = { 'ash 1': ['setuptools'], 'setuptools 1': [], 'oak 1': ['yew'], 'yew 1': [], 'late 1': [], 'zed 1': [] };
const settings = (lock_style) => ({ lock_style, lock_suffix: '.txt', unlocks: false });

async function expectSettled(sandbox) {
  await step(sandbox, { run: 'check' });
  await step(sandbox, { unchanged: true });
}

async function runHeader(sandbox) {
  const [program, ...words] = /^# {4}(\S.*)/m.exec(sandbox.read('a.txt'))[1].split(' ');
  await sandbox.must(tool(program), words);
}

function withExtras(extras, asked) {
  const sandbox = new Sandbox({ index, settings: settings('pip-compile'), venvs: { '.venv': ['a'] } });
  const tables = `[project]\nname = "app"\nversion = "1"\ndependencies = ["zed"]\n[project.optional-dependencies]\n${extras}
[tool.wreck.targets.a]\nproject = true\nextras = ["${asked}"]\n`;
  sandbox.write({ 'pyproject.toml': (text) => `${text}\n${tables}` });
  return sandbox;
}

if (IS_FULL)
  test('a marker in an extra is dropped, as pip-compile drops it', async () => {
    const sandbox = withExtras(`x = ["ash ; os_name == 'posix'", "oak ; python_version < '3'"]`, 'x');
    await step(sandbox, { pins: { 'a.txt': 'ash==1 zed==1' } });
    await runHeader(sandbox);
    expect(sandbox.pins('a.txt')).toMatch(/ash==1 oak==1 yew==1 zed==1$/);
    await expectSettled(sandbox);
    await step(sandbox, { write: { 'pyproject.toml': (text) => text.replace('["zed"]', '["zed", "late"]') } });
    const ours = sandbox.read('a.txt');
    await runHeader(sandbox);
    expect(ours).toBe(sandbox.read('a.txt'));
  });

test("pip-compile's pin of the package itself, for an extra that asks for another, can stay", async () => {
  const sandbox = withExtras('x = ["oak"]\nall = ["app[x]"]', 'all');
  await step(sandbox);
  if (IS_FULL) {
    sandbox.write({ 'pyproject.toml': (text) => `${text}[tool.setuptools]\npackages = []\n` });
    await sandbox.must(tool('pip-compile'), '--no-build-isolation --extra=all -o a.txt pyproject.toml'.split(' '));
  } else {
    const asBareTool = (text) =>
      text.replace(
        /^oak==1\n.*/m,
        `app @ file://${sandbox.root}\n    # via app (pyproject.toml)\noak==1\n    # via app`,
      );
    sandbox.write({ 'a.txt': asBareTool });
  }
  expect(sandbox.read('a.txt')).toMatch(/^app\S* @ file:/m);
  await expectSettled(sandbox);
});

test("a pin of setuptools from Dependabot's uv updater can stay", async () => {
  const sandbox = new Sandbox({ index, settings: settings('uv'), files: { 'a.in': 'ash' } });
  await step(sandbox, { files: { 'a.txt': /--no-emit-package=setuptools/ } });
  const header = /^(?:#.*\n)+/.exec(sandbox.read('a.txt'))[0];
  await sandbox.must(tool('uv'), [...'pip compile --no-header --no-index a.in -o a.txt -f'.split(' '), sandbox.wheels]);
  sandbox.write({ 'a.txt': (text) => header + text });
  expect(sandbox.pins('a.txt')).toBe('ash==1 setuptools==1');
  await expectSettled(sandbox);
});

/** As pre-commit's requirements-txt-fixer does it: each comment goes with the line after it. */
function sortedByHook(text) {
  const [, top = '', body] = /^((?:#.*\n)+\n)?([\s\S]*)/.exec(text);
  const blocks = body.match(/(?:^\s*#.*\n|^\n)*^[^\s#].*\n/gm);
  const keyOf = (block) => /[^\s=]+(?=.*\n$)/.exec(block.split(/(?<=\n)/).at(-1))[0];
  const sorted = blocks.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
  return top + sorted.join('') + body.slice(blocks.join('').length);
}

test.each([
  ['uv', './lib\n-e ./tool'],
  ...inFullTier(
    ['uv', './lib'],
    ['pip-compile', './lib\n-e ./tool'],
    ['reqs', './lib\n-e ./tool'],
    ['reqs', '-e ./tool'],
  ),
])('a hook may sort a lock in the style of %s with %j', async (style, paths) => {
  const packages = { ...localPackage('lib', 'mine', ['zed']), ...localPackage('tool', 'tool', ['late']) };
  const files = { 'a.in': `oak\nash\n${paths}`, ...packages };
  const sandbox = new Sandbox({ index, settings: { ...settings(style), exclude: [] }, files });
  await step(sandbox);
  const ours = sandbox.read('a.txt');
  sandbox.write({ 'a.txt': sortedByHook });
  expect(sandbox.read('a.txt')).not.toBe(ours);
  await expectSettled(sandbox);
  await step(sandbox, { write: { 'a.in': 'oak' } });
  await step(sandbox, { write: files, files: { 'a.txt': ours } });
});
