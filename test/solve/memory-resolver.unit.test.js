// The unit tests of the pipeline rest on the in-memory resolver, so it is judged too.
import { expect, test } from 'vitest';
import { seededRandom } from '../../scripts/random.js';
import { parseRequirement } from '../../src/standards/requirement.ts';
import { releasesIn, solveInMemory } from '../support/memory-resolver.js';
import { closure, everyChoice, indexOf, needText, randomNeed, randomUniverse } from '../support/universe.js';

test('it finds an exact solution whenever trying every choice does', () => {
  const names = [...'abcde'];
  const outcomes = new Set();
  for (let seed = 0; seed < 150; seed++) {
    const random = seededRandom(seed);
    const universe = randomUniverse(random, names);
    const needs = random.sample(names, 3).map((name) => randomNeed(random, name));
    const demands = needs.map((need) => ({ ...parseRequirement(needText(need)), role: 'requirement' }));
    const { solved, pins } = solveInMemory(releasesIn(indexOf(universe)), demands, { python_full_version: '3.11.0' });
    const solutions = everyChoice(names).flatMap((choice) => closure(universe, choice, needs) ?? []);
    if (solved)
      expect(solutions, `seed ${seed}`).toContain(pins.map(({ name, version }) => `${name}==${version}`).join(' '));
    else expect(solutions, `seed ${seed}`).toEqual([]);
    outcomes.add(solved);
  }
  expect(outcomes.size).toBe(2);
});
