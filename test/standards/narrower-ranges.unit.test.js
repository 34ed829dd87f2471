import fc from 'fast-check';
import { expect, test } from 'vitest';
import { tryParse } from '../../src/standards/cursor.ts';
import { narrowerRanges } from '../../src/standards/narrower-ranges.ts';
import { implies, isSatisfiable, witnesses } from '../../src/standards/ranges.ts';
import { parseSpecifiers, satisfies } from '../../src/standards/specifiers.ts';
import { IS_FULL } from '../support/tiers.js';

// Few versions, so that ranges often touch.
const clause = fc
  .tuple(
    fc.constantFrom('==', '!=', '<', '<=', '>', '>=', '~=', '==='),
    fc.constantFrom('0', '1', '1.0', '1.1', '1.0.1', '2', '1!1'),
    fc.constantFrom(
      '',
      '',
      '',
      '.*',
      'a1',
      'rc1',
      '.post0',
      '.post1',
      '.dev0',
      '.dev1',
      'a1.post1',
      '.post1.dev1',
      '+gpu',
    ),
  )
  .map((parts) => tryParse(parseSpecifiers, parts.join(''))?.[0])
  .filter(Boolean);
const range = fc.array(clause, { minLength: 1, maxLength: 3 });

test('the search finds the ranges that comparing every pair finds, in order', () => {
  const property = fc.property(fc.array(range, { minLength: 2, maxLength: 8 }), (ranges) => {
    const search = narrowerRanges(ranges, (each) => each);
    for (const wide of ranges) {
      const found = [];
      search(wide, (narrow) => !found.push(narrow));
      expect(found).toEqual(ranges.filter((narrow) => narrow !== wide && implies(narrow, wide)));
    }
  });
  fc.assert(property, { seed: 440, numRuns: IS_FULL ? 300 : 60 });
});

test('setting looser bounds aside does not change what is satisfiable', () => {
  const property = fc.property(fc.array(clause, { maxLength: 5 }), (clauses) => {
    expect(isSatisfiable(clauses)).toBe([...witnesses(clauses)].some((version) => satisfies(version, clauses)));
  });
  fc.assert(property, { seed: 440, numRuns: IS_FULL ? 2000 : 500 });
});
