import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../scripts/random.js';
import { Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';
import { seeds, TIER_RESOLVERS } from '../support/tiers.js';
import {
  accepts,
  closure,
  everyChoice,
  indexOf,
  needText,
  randomNeed,
  randomUniverse,
  versionsIn,
} from '../support/universe.js';

const namesUpTo = (count) => [...'abcdefghijkl'].slice(0, count);
const filesOf = (targets) =>
  Object.fromEntries(Object.entries(targets).map(([name, needs]) => [`${name}.in`, needs.map(needText).join('\n')]));

function expectExact(sandbox, universe, targets) {
  const versions = versionsIn(
    Object.keys(targets)
      .map((name) => sandbox.pins(`${name}.lock`))
      .join(' '),
  );
  for (const [name, needs] of Object.entries(targets))
    expect(sandbox.pins(`${name}.lock`), name).toBe(closure(universe, versions, needs));
}

describe.each(TIER_RESOLVERS)('%s', (resolver) => {
  test.each(resolver === 'uv' ? seeds(1, 24) : seeds(4))(
    'solvable project %i gets exact, compatible locks from any old pins',
    async (seed) => {
      const random = seededRandom(seed);
      const names = namesUpTo(12);
      const planted = Object.fromEntries(names.map((name) => [name, 1 + random.below(3)]));
      const universe = randomUniverse(random, names, planted);
      const needs = () =>
        random.sample(names, 3).map((name) => randomNeed(random, name, (need) => accepts(need, planted[name])));
      const targets = { one: needs(), two: needs(), three: needs() };
      const survivors = random.sample(names, 8);
      const pinsOf = (some, versionOf) => some.map((name) => `${name}==${versionOf(name)}\n`).join('');
      const anyPins = () => pinsOf(random.sample(names, 4), () => 1 + random.below(4));
      const plantedPins = (some) => pinsOf(some, (name) => planted[name]);
      const [one, two] =
        seed % 2 ? [plantedPins(survivors.slice(0, 5)), plantedPins(survivors.slice(3))] : [anyPins(), anyPins()];
      const oldLocks = { 'one.lock': one, 'two.lock': two };
      const sandbox = new Sandbox({ resolver, index: indexOf(universe), files: { ...filesOf(targets), ...oldLocks } });
      await step(sandbox);
      expectExact(sandbox, universe, targets);
      if (seed % 2) {
        const locked = versionsIn(
          Object.keys(targets)
            .map((name) => sandbox.pins(`${name}.lock`))
            .join(' '),
        );
        // The planted versions are a solution, so these old pins can all stay.
        for (const name of survivors) expect(locked[name] ?? planted[name], name).toBe(planted[name]);
      }
      await step(sandbox, { run: 'fix --force', unchanged: true });
    },
  );

  test.each(resolver === 'uv' ? seeds(1, 24) : seeds(2))(
    'venvs that share a target, case %i, fail only when no choice suits both',
    async (seed) => {
      const random = seededRandom(1000 + seed);
      const names = namesUpTo(6);
      const universe = randomUniverse(random, names);
      const needs = () => random.sample(names.slice(0, 4), 1 + random.below(2)).map((name) => randomNeed(random, name));
      const shared = random.sample(names.slice(2), 2).map((name) => ({ name, operator: '' }));
      const targets = { shared, left: needs(), right: needs() };
      const sharedLocksFor = (own) =>
        everyChoice(names)
          .filter((choice) => closure(universe, choice, [...shared, ...own]))
          .map((choice) => closure(universe, choice, shared));
      const suitsRight = new Set(sharedLocksFor(targets.right));
      const isSolvable = sharedLocksFor(targets.left).some((lock) => suitsRight.has(lock));

      const venvs = { '.venv-left': ['shared', 'left'], '.venv-right': ['shared', 'right'] };
      const sandbox = new Sandbox({ resolver, index: indexOf(universe), files: filesOf(targets), venvs });
      await step(sandbox, { exit: isSolvable ? 0 : 1, never: 'rounds' });
      if (!isSolvable) return;
      expectExact(sandbox, universe, { shared, left: targets.left });
      expectExact(sandbox, universe, { shared, right: targets.right });
      await step(sandbox, { run: 'fix --force', unchanged: true });
    },
  );
});
