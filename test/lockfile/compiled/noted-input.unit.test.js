import { expect, test } from 'vitest';
import { notedInput } from '../../../src/lockfile/formats/compiled/compiled-file.ts';

test.each([
  ['-r a.in (line 3)', '-r', 'a.in'],
  ['--override b.txt', '--override', 'b.txt'],
  ['app (pyproject.toml)', 'package', 'pyproject.toml'],
  ['app (pyproject.toml:dev)', 'package', 'pyproject.toml', 'dev'],
  ['app (pyproject.toml::build-system.backend::wheel)', 'package', 'pyproject.toml', ':build-system.backend::wheel'],
  ['app (C:\\app\\pyproject.toml:dev)', 'package', 'C:\\app\\pyproject.toml', 'dev'],
  ['app (jobs/a:b/pyproject.toml)', 'package', 'jobs/a:b/pyproject.toml'],
])('the note `%s` names its file', (item, kind, written, part) => {
  expect(notedInput(item)).toEqual({ kind, written, part });
});

test('the name of a parent is no file', () => {
  expect(notedInput('app')).toBeUndefined();
});
