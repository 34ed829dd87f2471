import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { tool } from '../../scripts/tools.js';
import { tryParse } from '../../src/standards/cursor.ts';
import { evaluateMarker, formatMarker, parseMarker } from '../../src/standards/markers.ts';
import { normalizeName } from '../../src/standards/names.ts';
import { isSatisfiable } from '../../src/standards/ranges.ts';
import { parseRequirement } from '../../src/standards/requirement.ts';
import { parseSpecifiers, satisfies } from '../../src/standards/specifiers.ts';
import { compareVersionTexts, formatVersion, parseVersion, versionKey } from '../../src/standards/versions.ts';
import { clauses, environment, marker, mutated, name, requirement, version } from '../support/arbitraries.js';
import { IS_FULL } from '../support/tiers.js';

const ORACLE = fileURLToPath(new URL('../support/packaging_oracle.py', import.meta.url));

/** Asks `packaging` and `ours` the same generated questions. `null` stands for a rejection. */
function agree(question, arbitraries, ours, numRuns = 4000) {
  const cases = fc.sample(fc.tuple(...arbitraries), { seed: 440, numRuns: IS_FULL ? numRuns : numRuns / 4 });
  const answers = JSON.parse(
    execFileSync(tool('python'), [ORACLE, question], { input: JSON.stringify(cases), maxBuffer: 1e8 }),
  );
  const compared = cases.map((input, at) => ({ input, ours: ours(...input) ?? null, packaging: answers[at] }));
  expect(compared.filter((each) => JSON.stringify(each.ours) !== JSON.stringify(each.packaging)).slice(0, 8)).toEqual(
    [],
  );
  expect(new Set(answers.map((each) => JSON.stringify(each))).size).toBeGreaterThan(1);
}

const using =
  (parse, use) =>
  (text, ...rest) => {
    const parsed = tryParse(parse, text);
    return parsed && use(parsed, ...rest);
  };

test('names', () => agree('name', [name], normalizeName));

test('versions are accepted and normalised alike', () =>
  agree('version', [mutated(version)], using(parseVersion, formatVersion)));

test('versions are ordered alike', () =>
  agree('order', [version, version], (a, b) => Math.sign(compareVersionTexts(a, b)), 10_000));

test('versions have one key exactly when they are equal', () => {
  const sameKeyIfEqual = (a, b) => (versionKey(a) === versionKey(b)) === (compareVersionTexts(a, b) === 0);
  fc.assert(fc.property(version, version, sameKeyIfEqual), { seed: 440, numRuns: 5000 });
});

test('specifiers match alike', () =>
  agree(
    'contains',
    [clauses, version],
    using(parseSpecifiers, (parsed, text) => satisfies(text, parsed)),
    30_000,
  ));

test('the same specifiers can never be met', () =>
  agree('satisfiable', [clauses], using(parseSpecifiers, isSatisfiable), 8000));

test('markers evaluate alike', () => agree('marker', [marker, environment], using(parseMarker, evaluateMarker)));

test('a printed marker means the same', () =>
  agree(
    'marker',
    [marker, environment],
    using(parseMarker, (parsed, values) => evaluateMarker(parseMarker(formatMarker(parsed)), values)),
  ));

test('requirements are accepted and read alike', () => {
  const summary = (parsed) => ({
    name: parsed.name,
    extras: parsed.extras,
    url: parsed.url ?? null,
    hasMarker: parsed.marker !== undefined,
    accepts: ['0.1', '1', '1.1', '2', '10'].map((each) => satisfies(each, parsed.specifiers)),
  });
  agree('requirement', [mutated(requirement)], using(parseRequirement, summary), 10_000);
});
