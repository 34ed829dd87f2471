import { expect, test } from 'vitest';
import { isProjectPage } from '../../src/tools/index/project-page.ts';

const MAINTENANCE = '<html><body>Down for maintenance. <a href="/status">Status</a></body></html>';

test.each([
  ['<a href="../../f/Sea_Kelp-1.0.tar.gz#sha256=0">x</a>', true],
  ['<html><body><h1>Links for sea.kelp</h1></body></html>', true],
  ['<!DOCTYPE html><html><body>\n</body></html>', true],
  ['<title>Index of /simple/sea-kelp/</title>', true],
  ['{"files": []}', true],
  [MAINTENANCE, false],
  ['', false],
  ['{"error": "later"}', false],
  ['<title>Sign in</title><form action="/login?next=/simple/sea-kelp/"></form>', false],
  ['<a href="vpn-client.zip">Get the client</a>', false],
])('%j is a project page: %s', (body, expected) => expect(isProjectPage({ name: 'sea-kelp', body })).toBe(expected));
