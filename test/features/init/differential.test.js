// The whole of adoption against the real tools: either no byte of a lock changes, or `init` said that it would.
import { expect, test } from 'vitest';
import { compiledProject } from '../../support/compiled-projects.js';
import { NO_PROGRAMS } from '../../support/scenario.js';
import { seeds } from '../../support/tiers.js';

const cases = [...seeds(1, 40).map((seed) => ['uv', seed]), ...seeds(0, 12).map((seed) => ['pip-compile', seed])];

test.each(cases)('the locks of %s are adopted without harm (seed %i)', async (tool, seed) => {
  const { sandbox, locks, input, otherHeader, description, server, compile } = await compiledProject(seed, tool);
  const texts = () => Object.fromEntries(locks.map((lock) => [lock, sandbox.read(lock)]));
  const original = texts();
  if (otherHeader) sandbox.write(Object.fromEntries(locks.map((lock) => [lock, otherHeader])));
  const before = texts();

  const init = await sandbox.reqs('init');
  const story = `${description}\n${init.all}`;
  const verdictOn = (lock) =>
    init.stderr
      .split('\nlocks:\n')
      .at(-1)
      .split('\n')
      .find((line) => line.startsWith(`  ${lock}: `))
      ?.slice(lock.length + 4);
  const toldEnv = {};
  async function succeeds(command, env = toldEnv) {
    const { exitCode, all } = await sandbox.reqs(command, { env });
    expect(exitCode, `${story}\nreqs ${command}\n${all}`).toBe(0);
  }
  for (const lock of locks) expect(verdictOn(lock) ?? '', story).toMatch(/^(?:kept as it is|will change|left out)/);
  // Leaving everything out would pass the rest. Only a lock that hides how it was made may be in doubt.
  const isPlain = !/--no-header|--no-deps|--custom|tool\.uv|lowest --pre/.test(description);
  for (const lock of isPlain ? locks : []) {
    const mayHaveDoubt = /--pre|--resolution|\+cpu/.test(before[lock]);
    expect(verdictOn(lock), story).toMatch(mayHaveDoubt ? /^kept as it is/ : /^kept as it is$/);
  }
  const isAllLeftOut = locks.every((lock) => verdictOn(lock).startsWith('left out'));
  expect(isAllLeftOut ? [0, 1] : [0], story).toContain(init.exitCode);

  // uv's header never names an index, and a custom command hides it. reqs then needs to be told of it too.
  const places = [sandbox.wheels, server.url];
  if (isAllLeftOut || !places.some((place) => before[locks[0]].includes(place)))
    toldEnv.PIP_FIND_LINKS = sandbox.wheels;
  if (init.exitCode === 0) {
    if (isPlain) await succeeds('check', NO_PROGRAMS);
    await succeeds('fix');
    await succeeds('check', NO_PROGRAMS);
  }
  // Every lock that hides its command has a doubt, which excuses only those that did hide something.
  const hidesSomething = !isPlain && /--python-|--no-deps|--no-emit-package|--no-annotate|-markers/.test(description);
  const isWarnedOf = (lock) =>
    /^will change|it must follow/.test(verdictOn(lock)) || (hidesSomething && verdictOn(lock).includes(', unless '));
  for (const lock of locks.filter((each) => !isWarnedOf(each))) expect(sandbox.read(lock), story).toBe(before[lock]);

  sandbox.write(before);
  await compile();
  expect(texts(), story).toEqual(original);

  if (!isPlain || !input) return;
  sandbox.write({ [input]: (text) => `${text}late\n` });
  await succeeds('fix');
  const ours = texts();
  expect(ours[locks[0]]).toMatch(/^late==1/m);
  await compile();
  expect(ours, story).toEqual(texts());
});
