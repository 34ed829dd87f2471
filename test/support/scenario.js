import { expect, test } from 'vitest';
import { observe } from '../released/observe.js';
import { caseTitle, expectAsReleased } from '../released/recording.js';
import { Sandbox } from './sandbox.js';
import { TIER_RESOLVERS } from './tiers.js';

const normalized = (text) => text.toLowerCase().replace(/^[^=]*/, (name) => name.replace(/[-_.]+/g, '-'));

/**
 * With `--no-deps`, pip takes just the lines whose markers hold. Without it, pip must add nothing but excluded
 * packages, and each version must be the very one on its line.
 */
export async function expectPipInstallsExactly(sandbox, locks, options) {
  const [listed, whole] = await Promise.all(
    [['--no-deps'], []].map((flags) => sandbox.pipWouldInstall(locks, flags, options)),
  );
  const text = locks.map(sandbox.read).join('\n');
  const namedBy = (pattern) =>
    [...text.matchAll(pattern)].map(([, name, version]) => normalized(`${name}==${version}`));
  const [pinned, excluded] = [namedBy(/^([\w.-]+)===?([^\s;]+)/gm), namedBy(/^# excluded: ([\w.-]+)==(\S+)/gm)];
  const isAmong = (pins, pin) => pins.some((other) => other.split('==')[0] === normalized(pin).split('==')[0]);
  expect(listed).not.toEqual([]);
  expect(whole.filter((pin) => !isAmong(excluded, pin))).toEqual(listed);
  expect(pinned).toEqual(expect.arrayContaining(listed.filter((pin) => isAmong(pinned, pin)).map(normalized)));
}

const SCENARIO_KEYS = 'index files venvs settings env resolvers steps'.split(' ');
const STEP_KEYS = 'write release configure run exit env input says never pins files unchanged installs'.split(' ');

/** A misspelt key would be an assertion that is never made. */
function refuseUnknownKeys(what, given, known) {
  const unknown = Object.keys(given).filter((key) => !known.includes(key));
  if (unknown.length > 0) throw new Error(`${what} has the unknown key ${unknown.join(', ')}; use ${known.join(', ')}`);
}

/**
 * One step of a scenario.
 *   write, release, configure   change the files, the index or the settings first
 *   run, exit, env              the command (default `fix`) and its status (default 0)
 *   says, never                 text or patterns in its output, or not in it
 *   pins, files                 each lock's requirement lines; each file's text, or null for none
 *   unchanged                   no file changes; a failure must change none unless this is false
 *   installs                    locks from which, together, pip must install exactly what they pin
 * What the command did is added to the list `observed`, if there is one.
 */
export async function step(sandbox, given = {}, observed = undefined) {
  refuseUnknownKeys('a step', given, STEP_KEYS);
  const { write = {}, release = {}, configure, run = 'fix', exit = 0, env, input, says = [], never = [] } = given;
  const { pins = {}, files = {}, unchanged = exit !== 0, installs } = given;
  if (configure) sandbox.configure(configure);
  sandbox.write(write);
  sandbox.release(release);
  const before = (unchanged || observed) && sandbox.snapshot();
  const result = await sandbox.reqs(run, { env, input });
  observed?.push(observe(sandbox, run, before, result));
  expect(result.exitCode, `reqs ${run}\n${result.all}`).toBe(exit);
  for (const text of [says].flat()) expect(result.all).toMatch(text);
  // `--verbose` shows all that the resolver said, behind a bar.
  for (const text of [never, /^(?! {2}\| ).*Traceback/m, /^\s+at .*\.js:\d+/m].flat())
    expect(result.all).not.toMatch(text);
  for (const [name, lines] of Object.entries(pins)) expect(sandbox.pins(name), name).toBe(lines);
  for (const [name, text] of Object.entries(files)) {
    if (text instanceof RegExp) expect(sandbox.read(name), name).toMatch(text);
    else expect(sandbox.exists(name) ? sandbox.read(name) : null, name).toBe(text);
  }
  if (unchanged) expect(sandbox.snapshot()).toEqual(before);
  if (installs) await expectPipInstallsExactly(sandbox, installs);
  return result;
}

/** For what does not depend on the resolver, the quicker one. */
export const UV = ['uv'];

/**
 * Runs each scenario on each of its resolvers. A scenario is a `Sandbox`'s options with `steps`.
 * On uv it is also held to the recording of the release, which knows it by its name.
 */
export function scenarios(table, defaultResolvers = TIER_RESOLVERS) {
  for (const [name, scenario] of Object.entries(table)) {
    const { steps, resolvers = defaultResolvers, ...setup } = scenario;
    refuseUnknownKeys(`the scenario "${name}"`, scenario, SCENARIO_KEYS);
    for (const each of steps) refuseUnknownKeys(`a step of "${name}"`, each, STEP_KEYS);
    for (const resolver of resolvers) {
      const isCompared = resolver === 'uv';
      const title = resolvers.length > 1 ? `${name} (${resolver})` : name;
      test(isCompared ? caseTitle(name, title) : title, async () => {
        const sandbox = new Sandbox({ ...setup, resolver });
        const observed = isCompared ? [] : undefined;
        for (const each of steps) await step(sandbox, each, observed);
        if (isCompared) expectAsReleased(name, observed);
      });
    }
  }
}

/** The last steps of many scenarios: all is current, and nothing moves even when resolved again. */
export const SETTLED = [
  { run: 'check', unchanged: true },
  { run: 'fix --force', unchanged: true, says: 'up to date' },
];

/** With nothing on `PATH`, a command that started a program would fail. */
export const NO_PROGRAMS = { PATH: '/nonexistent' };
