import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const read = (name) => readFileSync(new URL(`../${name}`, import.meta.url), 'utf8');
const { version } = JSON.parse(read('package.json'));

test("package-lock.json has package.json's version, as `npm version` leaves it", () => {
  const lock = JSON.parse(read('package-lock.json'));
  expect([lock.version, lock.packages[''].version]).toEqual([version, version]);
});

test.each([
  'pyproject.toml',
  'action.yml',
  'python/reqs_backend.py',
  'scripts/wheel.js',
  'docs/reference/resolvers.md',
])('%s has no copy of the version', (name) => expect(read(name)).not.toContain(version));
