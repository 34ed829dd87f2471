import { expect, test } from 'vitest';
import { listCases } from './case-runner.js';
import { recordedCases } from './recording.js';

test('every recorded case is still compared, by exactly one test', async () => {
  const titles = await listCases();
  const testsOf = (name) => titles.filter((title) => title === name || title.endsWith(` > ${name}`));
  const names = [...recordedCases.keys()];
  const remedy = 'rename or remove its line in test/released/recording/cases.jsonl, if the change is meant';
  expect(names).not.toEqual([]);
  expect(
    names.filter((name) => testsOf(name).length === 0),
    `no test on uv has this name: ${remedy}`,
  ).toEqual([]);
  expect(
    names.filter((name) => testsOf(name).length > 1),
    'two cases have this name',
  ).toEqual([]);
});
