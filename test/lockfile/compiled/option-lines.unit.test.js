import { expect, test } from 'vitest';
import { readCompiledFile } from '../../../src/lockfile/formats/compiled/compiled-file.ts';
import { optionLinesFor } from '../../../src/lockfile/formats/compiled/head.ts';

test('an option line with a password is not copied into a lock', () => {
  const file = readCompiledFile('#    pip-compile a.in', 'a.txt');
  const users = ['me:hunter2@', 'token@', `me:$${'{SECRET}'}@`, ''];
  const urls = users.map((user) => `https://${user}example.invalid/simple`);
  const given = urls.map((value) => ({ name: 'extra-index-url', value }));
  expect(optionLinesFor(file, { tool: 'pip-compile', options: [] }, given)).toEqual(
    urls.slice(2).map((url) => `--extra-index-url ${url}`),
  );
});
