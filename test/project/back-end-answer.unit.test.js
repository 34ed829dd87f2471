import { expect, test } from 'vitest';
import { mergedAnswers } from '../../src/project/back-end-answer.ts';

test('answers that differ between Pythons are merged under markers', () => {
  const answer = (python, ...needs) => ({ python, metadata: needs.map((each) => `Requires-Dist: ${each}`).join('\n') });
  const merged = mergedAnswers([
    answer('3.12', 'all', 'ends'),
    answer('3.9', 'all', 'ends'),
    answer('3.10', 'all', 'mid; extra == "x"'),
  ]);
  expect(merged.match(/(?<=Requires-Dist: ).*/g)).toEqual([
    'all',
    'ends ; python_version < "3.10"',
    'ends ; python_version >= "3.12"',
    'mid ; (extra == "x") and python_version >= "3.10" and python_version < "3.12"',
  ]);
});
