// The reasons that a conflict is given: each must be true, and together they must rule out every solution.
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../scripts/random.js';
import { findSolution } from '../support/brute-force.js';
import { RESOLVERS, Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';
import { seeds, TIER_RESOLVERS } from '../support/tiers.js';
import { indexOf, needText, randomNeed, randomUniverse } from '../support/universe.js';

const NAMES = [...'abcde'];

async function conflictOf(resolver, index, lines, setup = {}) {
  const sandbox = new Sandbox({ resolver, index, files: { 'a.in': lines.join('\n') }, ...setup });
  const { stdout } = await step(sandbox, { run: 'fix --format json', exit: 1 });
  return JSON.parse(stdout).diagnostics.find(({ severity }) => severity === 'error');
}

const isSolvable = (universe, needs) =>
  findSolution({
    universe: Object.fromEntries(
      Object.entries(universe).map(([name, releases]) => [
        name,
        Object.fromEntries(Object.entries(releases).map(([version, own]) => [version, { needs: own }])),
      ]),
    ),
    venvs: [{ python: 0, targets: ['a'] }],
    targets: { a: { needs, constraints: [], includes: [] } },
  }) !== undefined;

/** Lines that each have a solution, on different packages, and none together. */
function randomConflict(random) {
  for (;;) {
    const universe = randomUniverse(random, NAMES);
    const lines = random.sample(NAMES, 2 + random.below(2)).map((name) => randomNeed(random, name));
    if (!isSolvable(universe, lines) && lines.every((line) => isSolvable(universe, [line]))) return { universe, lines };
  }
}

const STATEMENT = /^(\w)(\[more\])? ([\d, and]+) needs? (\w)(\[more\])?(?:(<|>=|!=)(\d))?$/;

describe.each(TIER_RESOLVERS)('with %s', (resolver) => {
  test.each(seeds(3, 30))('the reasons of random conflict %i are true and sufficient', async (seed) => {
    const { universe, lines } = randomConflict(seededRandom(700_000 + seed));
    const { details, sites } = await conflictOf(resolver, indexOf(universe), lines.map(needText));
    const story = JSON.stringify({ details, lines: lines.map(needText), index: indexOf(universe) }, null, 1);
    const stated = Object.fromEntries(NAMES.map((name) => [name, { 1: [], 2: [], 3: [] }]));
    for (const text of details
      .filter((line) => !/^(?:uv proved|available:)/.test(line))
      .flatMap((line) => line.split('; '))) {
      expect(text, story).toMatch(STATEMENT);
      const [, parent, underExtra, versions, name, wantsExtra, operator = '', bound] = STATEMENT.exec(text);
      const need = {
        name,
        operator,
        bound: Number(bound),
        wantsExtra: Boolean(wantsExtra),
        underExtra: Boolean(underExtra),
      };
      for (const version of versions.match(/\d/g)) {
        // To need a package with an extra is to need the package too.
        const real = universe[parent][version].flatMap((each) => [each, { ...each, wantsExtra: false }]);
        expect(real.map(needText), `${text}\n${story}`).toContain(needText(need));
        stated[parent][version].push(need);
      }
    }
    expect(
      isSolvable(
        stated,
        sites.map(({ line }) => lines[line - 1]),
      ),
      story,
    ).toBe(false);
  });
});

describe.each(RESOLVERS)('with %s', (resolver) => {
  test('two extras that clash are both named', async () => {
    const index = { 'egret 1': ['reed==1 ; extra == "slow"', 'reed==2 ; extra == "fast"'], 'reed 1': [], 'reed 2': [] };
    const { details } = await conflictOf(resolver, index, ['egret[slow,fast]']);
    expect(details.join('; ').split('; ').sort()).toEqual([
      'egret[fast] 1 needs reed==2',
      'egret[slow] 1 needs reed==1',
    ]);
  });

  test('nothing is claimed of a release that the bounds skip, and the bounds are given', async () => {
    const numbered = [1, 2, 3].flatMap((n) => [
      [`stilt ${n}`, [`reed==${n}`]],
      [`reed ${n}`, []],
    ]);
    const index = { ...Object.fromEntries(numbered), 'wader 1': ['stilt<2'], 'wader 2': ['stilt>=3'] };
    const { details } = await conflictOf(resolver, index, ['wader', 'reed==2']);
    expect(details.join('; ')).toBe(
      'wader 1 needs stilt<2; wader 2 needs stilt>=3; stilt 1 needs reed==1; stilt 3 needs reed==3',
    );
  });

  test('a release that only its Python rules out is named', async () => {
    const index = {
      'gap 1': ['reed<2'],
      'gap 2': ['python>=3.98'],
      'gap 3': ['python>=3.99'],
      'reed 1': [],
      'reed 2': [],
    };
    const sandbox = new Sandbox({ resolver, index, files: { 'a.in': 'gap\nreed>=2' } });
    const reasons = ['gap 2 needs Python >=3.98', 'gap 3 needs Python >=3.99'];
    await step(sandbox, { exit: 1, says: ['gap 1 needs reed<2', ...reasons] });
    await step(sandbox, {
      write: { 'a.in': 'gap>=2' },
      exit: 1,
      says: [/gap 2`? needs Python >=3.98/, /gap 3`? needs Python >=3.99/],
    });
  });

  test('each need that no release meets is named', async () => {
    const index = { 'wader 1': ['ghost'], 'wader 2': ['reed>=9'], 'reed 1': [] };
    const { message, details } = await conflictOf(resolver, index, ['wader']);
    const said = [message, ...details].join('\n');
    expect(said).toMatch(/ghost`? (?:was not found|is not) in the index/);
    expect(said).toMatch(/`reed` fits|available: reed<=1|available: reed==1/);
  });

  test("a line that clashes with `-P` is not called impossible, and no resolver's prose is shown", async () => {
    const sandbox = new Sandbox({ resolver, index: { 'reed 1': [], 'reed 2': [] }, files: { 'a.in': 'reed<2' } });
    await step(sandbox);
    await step(sandbox, {
      run: ['fix', '-P', 'reed>=2'],
      exit: 1,
      says: 'this line cannot be installed with what the command line asks for',
      never: 'Because',
    });
  });

  test('a build that lacks a system program gets no hint on build isolation', async () => {
    const { message, hints } = await conflictOf(
      resolver,
      { 'wsgi 1': { before: 'raise RuntimeError("apxs is missing")' } },
      ['wsgi'],
    );
    expect([message, hints]).toEqual([
      'the resolver failed to build `wsgi 1`',
      ['`--verbose` shows all that it printed'],
    ]);
  });
});
