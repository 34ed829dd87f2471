import { expect, test } from 'vitest';
import { parseLock } from '../../src/lockfile/parse-lock.ts';
import { fingerprint } from '../../src/support/fingerprint.ts';

test('the fingerprint is the documented remainder', () => {
  // Python: (int.from_bytes("é".encode(), "big") << 64) % 0x9E3779B97F4A7C55
  expect([fingerprint(''), fingerprint('é')]).toEqual(['0000000000000000', '6f752de8f82cb687']);
});

test.each([
  ['one parent', 'x==1\n    # via My_Pkg\n', ['my-pkg']],
  [
    'several',
    'x==1\n    # via\n    #   -c pins.in\n    #   -r my a.in\n    #   a\n    #   app (pyproject.toml)\n    #   b\n',
    ['a', 'b'],
  ],
  ['line style', 'x==1  # via -r a.in, a, b\n', ['a', 'b']],
  ['after hashes', `x==1 \\\r\n    --hash=sha256:${'0'.repeat(64)}\r\n    # via a\r\n`, ['a']],
])('via notes: %s', (_, text, parents) => {
  expect(parseLock(text, 'a.lock', '/').pins).toMatchObject([{ name: 'x', version: '1', parents }]);
});
