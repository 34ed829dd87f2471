// fixtures/format-2/ holds what the release wrote. Users have such locks, so these files are never rewritten.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CHECKOUT, PYTHON, Sandbox } from '../support/sandbox.js';
import { NO_PROGRAMS, step } from '../support/scenario.js';
import { TIER_RESOLVERS } from '../support/tiers.js';
import { FIRST_INDEX } from './fixture-index.js';

const FIXTURES = join(CHECKOUT, 'fixtures/format-2');
const LATER = {
  'web 2': [],
  'core 2': [],
  'fast 2': [],
  'backport 2': [],
  'colors 2': [],
  'tool 2': [],
  'zeal 1': ['core'],
};
/** Where the fixtures that declare no Python were locked. */
const IS_THEIR_MACHINE = PYTHON === '3.11' && process.platform === 'linux' && process.arch === 'x64';

const cases = readdirSync(FIXTURES).flatMap((fixture) => {
  const folder = join(FIXTURES, fixture);
  const files = Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]));
  const resolvers = files['pyproject.toml'].includes('resolver = "uv"') ? ['uv'] : TIER_RESOLVERS;
  return resolvers.map((resolver) => [fixture, resolver, files]);
});

test.each(cases)('the released locks of %s open whole (%s)', async (_, resolver, files) => {
  const sandbox = new Sandbox({ files, index: { ...FIRST_INDEX, ...LATER }, venvs: { '.venv': [] } });
  const run = `fix --resolver ${resolver}`;
  const locks = Object.keys(files).filter((name) => /\.(?:lock|txt)$/.test(name));
  const pins = Object.fromEntries(locks.map((name) => [name, sandbox.pins(name)]));
  expect(pins[locks[0]]).toMatch(/core==1 .*web==1/);
  // Elsewhere `fix` rightly puts that machine's Python in the header, and moves no pin.
  if (!IS_THEIR_MACHINE && !files['pyproject.toml'].includes('python_version')) await step(sandbox, { run, pins });

  await step(sandbox, { run: 'check', env: NO_PROGRAMS, unchanged: true });
  // Locks in our own style hold all that an idle `fix` needs.
  const isOwnStyle = !files['pyproject.toml'].includes('lock_style');
  await step(sandbox, { run, env: isOwnStyle ? NO_PROGRAMS : {}, unchanged: true });

  const why = await step(sandbox, { run: 'why fast --offline --format json', env: NO_PROGRAMS, unchanged: true });
  const { venvs } = JSON.parse(why.stdout);
  expect(venvs.flatMap(({ versions }) => versions.flatMap((each) => each.locks))).toEqual(
    expect.arrayContaining(locks),
  );
  for (const { versions, chains } of venvs) {
    expect(versions.map(({ version }) => version)).toEqual(['1']);
    expect(JSON.stringify(chains)).toMatch(/prod\.in.*web.*fast/);
  }

  const hashesIn = (text) => text.match(/sha256:\w+/g) ?? [];
  const withZeal = Object.fromEntries(locks.map((name) => [name, `${pins[name]} zeal==1`]));
  await step(sandbox, { write: { 'prod.in': (text) => `${text}zeal\n` }, run, pins: withZeal });
  for (const name of locks) expect(hashesIn(sandbox.read(name))).toEqual(expect.arrayContaining(hashesIn(files[name])));
  await step(sandbox, { run: 'check', env: NO_PROGRAMS });
});
