import { join, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadProject } from '../../src/project/config.ts';
import { workspaceOf } from '../../src/project/workspace.ts';
import { diagnosticsOf } from '../../src/support/diagnostics.ts';
import { relativePosix } from '../../src/support/paths.ts';

const ROOT = resolve('/p');
const PYTHONS = { python_version: ['3.10', '3.13'] };
const BOTH = { ...PYTHONS, python_platform: ['linux', 'windows'] };

function workspaceWith(wreck) {
  const venvs = [{ venv_base_path: '.venv', reqs: ['r/prod'] }];
  const data = { tool: { wreck: { venvs, ...wreck } } };
  return workspaceOf(ROOT, [
    loadProject({ path: join(ROOT, 'pyproject.toml'), label: 'pyproject.toml', text: '', data }),
  ]);
}
const short = (paths) => paths.map((path) => relativePosix(ROOT, path)).join(' ');
const locksOf = (targets) => short(targets.map(({ lock }) => lock));
const venv = (name, reqs, settings) => ({ venv_base_path: name, reqs, ...settings });

describe('where locks go', () => {
  test.each([
    [{ python_version: '3.10' }, 'r/prod.lock'],
    [{ python_version: ['3.10', '3.10'], python_platform: 'linux' }, 'r/prod-py3.10.lock'],
    [{ python_platform: ['linux', 'macos'], lock_suffix: '.txt' }, 'r/prod-linux.txt r/prod-macos.txt'],
    [{ ...PYTHONS, universal: true, lock_path: '{dir}/{python}/{platform}' }, 'r/3.10/universal r/3.13/universal'],
    [{ lock_path: 'l/{name}.txt', targets: { './r/prod.in': { lock_path: 'own.txt' } } }, 'own.txt'],
    [{ lock_path: '{dir}/{name}.txt', venvs: [venv('.venv', ['a'])] }, 'a.txt'],
  ])('%j', (wreck, locks) => expect(locksOf(workspaceWith(wreck).targets)).toBe(locks));

  test.each([
    [{ ...BOTH, lock_path: '{python}.txt' }, /py3.10-linux\]` and .*py3.10-windows\]` would both write .*\{platform\}/],
    [{ ...PYTHONS, lock_path: '{name}.txt' }, /would both write `prod.txt`.*\{python\}/],
    [{ lock_path: '{name}.txt', venvs: [venv('a', ['a/x']), venv('b', ['b/x'])] }, /`a\/x` and `b\/x` would both/],
    [{ venvs: [venv('a', ['x'], PYTHONS), venv('b', ['x-py3.10'])] }, /would both write `x-py3.10.lock`/],
    [{ lock_path: '{python}.txt' }, /declares none.*python_version/],
    [{ lock_path: '../{name}.txt' }, /outside the project/],
    [{ lock_path: '.git/config' }, /git's own/],
    [{ lock_path: 'locks/' }, /is a folder/],
    [{ lock_path: '{dir}/{name}.in' }, /another kind of file/],
    [{ lock_path: 'o.txt', overrides: ['o.txt'] }, /overrides file/],
    [{ venvs: [venv('a', ['x'], PYTHONS), venv('a', ['y'])] }, /differ in their matrix/],
    [{ venvs: [venv('a', ['x']), venv('b', ['x'], { lock_suffix: '.txt' })] }, /differ in `lock_suffix`/],
  ])('refused: %j', (wreck, words) => {
    expect.assertions(1);
    try {
      workspaceWith(wreck);
    } catch (cause) {
      const [{ message, hints }] = diagnosticsOf(cause);
      expect(`${message} ${hints}`).toMatch(words);
    }
  });

  test('a cell knows its neighbours, nearest first, and where its lock was before', () => {
    const { targets } = workspaceWith({
      ...BOTH,
      python_version: ['3.9', '3.13', '3.10'],
      lock_path: '{python}{platform}',
    });
    expect(locksOf(targets[0].neighbours)).toBe('3.9windows 3.10linux 3.10windows 3.13linux 3.13windows');
    expect(short(targets[0].earlierLocks)).toBe(
      'r/prod-py3.9-linux.lock r/prod-py3.9.lock r/prod-linux.lock r/prod.lock',
    );
  });

  test('cells of two tables share a target when they write the same lock', () => {
    const venvs = [venv('a', ['x'], PYTHONS), venv('b', ['x'], { python_version: ['3.13'] }), venv('c', ['x'])];
    const sharers = workspaceWith({ venvs }).targets.map((target) => target.venvs.map(({ name }) => name));
    expect(sharers).toEqual([['a[py3.10]'], ['a[py3.13]', 'b[py3.13]'], ['c']]);
  });
});
