import { expect, test } from 'vitest';
import { scenarios, step } from '../support/scenario.js';

test('a scenario with an unknown key fails', () => {
  expect(() => scenarios({ typo: { setings: {}, steps: [{}] } })).toThrow('"typo" has the unknown key setings');
});

test('a step with an unknown key fails, in a table or alone', async () => {
  expect(() => scenarios({ typo: { steps: [{}, { sais: 'x' }] } })).toThrow('"typo" has the unknown key sais');
  await expect(step(undefined, { pin: {} })).rejects.toThrow('a step has the unknown key pin');
});
