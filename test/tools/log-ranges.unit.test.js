import { expect, test } from 'vitest';
import { formatSpecifiers } from '../../src/standards/specifiers.ts';
import { parseLoggedRange } from '../../src/tools/uv/log-ranges.ts';

test.each([
  ['*', ''],
  ['>=2, <2+', '==2'],
  ['==1', '===1'],
  ['>0.5, <=3+', '<=3,>0.5'],
  ['>=1.dev0, <2.dev0', '==1.*'],
  ['>=1.5.6, <1.5.7 | >=1.5.7+', '!=1.5.7,>=1.5.6'],
  ['>0.1.post1+, <0.5+g | >0.5+g, <2.0a1', '!=0.5+g,<2.0a1,>0.1.post1'],
  ['>=1.0, <1.2.dev0 | >=1.4.dev0, <2.dev0', '!=1.2.*,!=1.3.*,~=1.0'],
  ['<1 | >=5', undefined],
  ['∅', undefined],
])('the logged range %s is %s', (text, clauses) => {
  const parsed = parseLoggedRange(text);
  expect(parsed && formatSpecifiers(parsed)).toBe(clauses);
});
