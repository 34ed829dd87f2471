// @ts-check
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pyproject } from '../../test/support/sandbox.js';
import { closure, indexOf, needText, versionsIn } from '../../test/support/universe.js';
import { writeWheels } from '../../test/support/wheels.js';
import { seededRandom } from '../random.js';

/** @import { Need, Project } from './types.d.ts' */

const PINS_PER_TARGET = 45;
const PINS_IN_BASE = 12;
const SEED = 5;

/**
 * Three releases of each package. Some needs have a floor or an extra, and one in thirty has a cap.
 * @param {ReturnType<typeof seededRandom>} random
 * @param {string[]} names
 */
function generateUniverse(random, names) {
  /** @type {(name: string) => Need} */
  const needOf = (name) => ({
    name,
    wantsExtra: random.chance(0.1),
    underExtra: random.chance(0.15),
    ...(random.chance(1 / 30) ? { operator: '<', bound: 3 } : { operator: random.pick(['', '>=']), bound: 2 }),
  });
  return Object.fromEntries(
    names.map((name, at) => {
      const needs = random.sample(names.slice(at + 1), random.below(4)).map(needOf);
      return [name, { 1: needs, 2: needs, 3: needs }];
    }),
  );
}

/**
 * An index, and the fewest lines that ask for every package in it.
 * @param {number} count
 */
export function generatePackages(count) {
  const names = Array.from({ length: count }, (_, at) => `pkg${at}`);
  const universe = generateUniverse(seededRandom(SEED), names);
  const needs = Object.values(universe).flatMap((releases) => releases[1]);
  const lines = names.filter((name) => !needs.some((need) => need.name === name && !need.underExtra));
  return { index: indexOf(universe), names, lines };
}

/** @param {string} folder */
export const onlyWheelsIn = (folder) => ({ PIP_CONFIG_FILE: '/dev/null', PIP_NO_INDEX: '1', PIP_FIND_LINKS: folder });

/**
 * A project of one venv, whose targets all include the first. Version 2 of everything is a solution.
 * @param {string} folder
 * @param {number} packageCount
 * @param {number} targetCount
 * @returns {Project}
 */
export function generateProject(folder, packageCount, targetCount) {
  const random = seededRandom(SEED);
  const names = Array.from({ length: packageCount }, (_, at) => `pkg${at}`);
  const universe = generateUniverse(random, names);
  const planted = Object.fromEntries(names.map((name) => [name, 2]));
  /** @param {Need[]} needs */
  const sizeOf = (needs) => closure(universe, planted, needs)?.split(' ').length ?? Infinity;
  /** @type {(included: Need[], size: number) => Need[]} */
  const grow = (included, size) => {
    /** @type {Need[]} */
    const own = [];
    while (sizeOf([...included, ...own]) < size - 2) {
      const need = {
        name: random.pick(names),
        operator: '',
        bound: 0,
        wantsExtra: random.chance(0.2),
        underExtra: false,
      };
      const isNew = [...included, ...own].every(({ name }) => name !== need.name);
      if (isNew && sizeOf([...included, ...own, need]) <= size + 3) own.push(need);
    }
    return own;
  };
  const base = grow([], PINS_IN_BASE);
  const own = Array.from({ length: targetCount }, (_, at) => (at === 0 ? base : grow(base, PINS_PER_TARGET + 3)));
  const targets = own.map((_, at) => `requirements/t${at}`);

  const [root, wheels] = [join(folder, 'project'), join(folder, 'wheels')];
  mkdirSync(join(root, 'requirements'), { recursive: true });
  writeWheels(wheels, { ...indexOf(universe), 'added 1': [] });
  writeFileSync(join(root, 'pyproject.toml'), pyproject({ '.venv': targets }, { create_pins_unlock: false }));
  for (const [at, needs] of own.entries()) {
    writeFileSync(
      join(root, `${targets[at]}.in`),
      [...(at > 0 ? ['-r t0.in'] : []), ...needs.map(needText), ''].join('\n'),
    );
  }

  /**
   * Judges by the generated data: each lock must be what its target needs, under one version of each package.
   * @type {Project['countWrong']}
   */
  function countWrong(locks, withAdded) {
    const versions = versionsIn(locks.flat().join(' '));
    /** @param {string[]} pins */
    const withoutAdded = (pins) => pins.filter((pin) => pin !== 'added==1');
    /** @type {(pins: string[], at: number) => boolean} */
    const isRight = (pins, at) =>
      withoutAdded(pins).sort().join(' ') === closure(universe, versions, [...base, ...(own[at] ?? [])]) &&
      pins.includes('added==1') === (withAdded && at === own.length - 1);
    return locks.filter((pins, at) => !isRight(pins, at)).length;
  }
  const env = onlyWheelsIn(wheels);
  return { root, targets, venv: '.venv', env, uvFlags: ['--no-index', '--find-links', wheels], countWrong, wheels };
}
