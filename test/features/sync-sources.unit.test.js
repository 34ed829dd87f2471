import { expect, test } from 'vitest';
import { isReleaseOf } from '../../src/features/sync/pin-sources.ts';

const COMMIT = 'a'.repeat(40);
const fromGit = (commit_id) => ({ url: 'https://example.invalid/x.git', vcs_info: { commit_id } });
const source = (kind, location) => ({ source: { kind, location, editable: false } });

test.each([
  [{ version: '1' }, { version: '1.0+gpu' }, false],
  [{ version: '1.0', isExact: true }, { version: '1.0+gpu' }, true],
  [{ version: '1' }, { origin: fromGit(COMMIT) }, true],
  [source('vcs', `git+https://\${TOKEN}@example.invalid/x.git@${COMMIT}`), { origin: fromGit(COMMIT) }, false],
  [source('vcs', `git+https://example.invalid/x.git@${COMMIT}`), { origin: fromGit('b'.repeat(40)) }, true],
  [source('url', 'https://example.invalid/x-1.whl'), {}, true],
  [
    source('url', 'https://example.invalid/x-1%2Ba.whl#sha256=0'),
    { origin: { url: 'https://example.invalid/x-1+a.whl' } },
    false,
  ],
])('the pin %j over %j is installed: %s', (pin, present, expected) => {
  expect(!isReleaseOf({ name: 'x', ...pin }, { name: 'x', version: '1', ...present }, { TOKEN: 't' })).toBe(expected);
});
