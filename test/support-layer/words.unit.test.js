import { expect, test } from 'vitest';
import { didYouMean } from '../../src/support/words.ts';

test.each([
  ['cli', 'cli-tools'],
  ['al', 'all'],
  ['tset', 'test'],
])('the nearest name to %s is %s', (word, nearest) => {
  expect(didYouMean(word, ['all', 'al-extra', 'cli-tools', 'test'])).toEqual([`did you mean \`${nearest}\`?`]);
});
