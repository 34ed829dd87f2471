import { expect, test } from 'vitest';
import { hasCutPassword, maskCredentials } from '../../src/support/credentials.ts';

test.each([
  'git+https://server:8080/repo.git@v1.0#egg=a',
  'git+https://server/repo.git@release.next',
  'https://example.invalid/feed@Local/simple http://other:81/simple',
  'http://[::1]:8080/simple',
  'http://${HOST}:${PORT}/simple',
  'could not reach (http://server:80), nor `http://server:81`: ask me@example.invalid',
])('%s has no password', (text) => {
  expect([hasCutPassword(text), maskCredentials(text)]).toEqual([false, text]);
});

test.each([
  ['kelp @ bob:SECRET@host/x.whl', 'kelp @ ****@host/x.whl'],
  ['`/project/bob:SE/C@RET@host:1/x.whl`', '`/project/****@host:1/x.whl`'],
  ['--index-url=bob:SECRET@host/simple', '--index-url=****@host/simple'],
  ['git@host:org/repo@v1 https://host:8080/repo@v1 p.in:1 kelp@./x', undefined],
])('a password with no scheme before it: %s', (text, shown = text) => expect(maskCredentials(text)).toBe(shown));
