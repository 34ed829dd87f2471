// Teammates on three systems take turns at random edits, upgrades and merges. After each step a brute-force search
// judges every listed platform. A few projects run on real uv, which must also accept each lock on each platform.
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { seededRandom } from '../../scripts/random.js';
import { errorsOf } from '../support/memory-project.js';
import { expectUvInstallsExactly } from '../support/platform-judges.js';
import { MACHINES, PlatformProject, pinsOn, playing } from '../support/platform-project.js';
import { Sandbox } from '../support/sandbox.js';
import {
  closureOn,
  filesOf,
  hasCommonSolution,
  NAMES,
  randomLine,
  randomModel,
  TARGETS,
  TEAM,
  wheelsOf,
  withNewReleases,
} from '../support/team-model.js';
import { seeds } from '../support/tiers.js';
import { versionsIn } from '../support/universe.js';

const LOCKS = TARGETS.map((target) => `${target}.lock`);
const PROJECT = { venvs: { '.venv': TARGETS }, settings: { unlocks: false } };

function inMemory() {
  const project = new PlatformProject(PROJECT);
  return {
    project,
    release: (wheels) => Object.assign(project.index, wheels),
    fix: async (machine, request) => errorsOf(await project.on(machine).fix(request)),
    check: async (machine) => errorsOf(project.on(machine).check()),
    accept: async () => {},
  };
}

function onRealUv(hashes) {
  const project = new Sandbox({ ...PROJECT, settings: { ...PROJECT.settings, hashes } });
  const run = async (machine, args) =>
    errorsOf(JSON.parse((await project.reqs([...args, '--format=json'], { env: playing(machine) })).stdout));
  return {
    project,
    release: project.release,
    fix: (machine, { upgradeAll, upgradePackage } = {}) =>
      run(machine, ['fix', ...(upgradeAll ? ['-U'] : []), ...(upgradePackage ? ['-P', upgradePackage] : [])]),
    check: (machine) => run(machine, ['check']),
    accept: (machine) => expectUvInstallsExactly(project, LOCKS, machine),
  };
}

/** A `state` is a commit: the model, the platforms that its locks list, and the locks' texts. */
class Team {
  story = [];

  constructor(backEnd, random) {
    Object.assign(this, backEnd, { random });
  }

  readLocks = () => Object.fromEntries(LOCKS.map((lock) => [lock, this.project.read(lock)]));

  checkOut({ model, locks }) {
    this.release(wheelsOf(model));
    this.project.write({ ...filesOf(model), ...locks });
  }

  isRight({ model, listed, locks }) {
    return listed.every((machine) => {
      const versions = versionsIn(pinsOn(locks['dev.lock'], machine).join(' '));
      const isExact = (target) =>
        pinsOn(locks[`${target}.lock`], machine).sort().join(' ') === closureOn(model, machine, versions, target);
      return TARGETS.every(isExact);
    });
  }

  /** Runs `fix` on a machine. It must succeed exactly when each platform has a solution. */
  async lock(start, machine, request) {
    const { model } = start;
    const listed = [...new Set([...start.listed, machine])].sort();
    this.checkOut(start);
    const errors = await this.fix(machine, request);
    const isSolvable = listed.every((each) => hasCommonSolution(model, [each]));
    expect(errors.length === 0, `it succeeds, unlike ${JSON.stringify(errors)}`).toBe(isSolvable);
    if (!isSolvable) return undefined;
    const state = { model, listed, locks: this.readLocks() };
    expect(this.isRight(state), 'the locks are exact on each platform').toBe(true);
    for (const text of Object.values(state.locks)) expect(text).toContain(` platform=${listed} `);
    for (const each of listed) await this.accept(each);

    const other = this.random.pick(listed);
    expect([await this.check(other), await this.fix(other), this.readLocks()]).toEqual([[], [], state.locks]);
    if (start.listed.includes(machine) && other !== machine) {
      this.checkOut(start);
      await this.fix(other, request);
      expect(this.readLocks(), `${other} writes the same`).toEqual(state.locks);
    }
    return state;
  }

  expectNoNeedlessMove(before, { model, listed, locks }) {
    const pins = [...new Set(before.listed.flatMap((machine) => pinsOn(before.locks['dev.lock'], machine)))];
    const old = versionsIn(pins.join(' '));
    if (pins.length > Object.keys(old).length || !hasCommonSolution(model, listed, old)) return;
    for (const machine of before.listed) {
      const had = versionsIn(pinsOn(before.locks['dev.lock'], machine).join(' '));
      for (const [name, version] of Object.entries(versionsIn(pinsOn(locks['dev.lock'], machine).join(' '))))
        expect(version, `${name} stays on ${machine}`).toBe(had[name] ?? version);
    }
  }

  /** No package has two lines where one version would do, with all else as it is. */
  expectNoNeedlessSplit({ model, listed, locks }) {
    const all = listed.map((machine) => [machine, versionsIn(pinsOn(locks['dev.lock'], machine).join(' '))]);
    for (const name of NAMES.filter((each) => new Set(all.flatMap(([, pins]) => pins[each] ?? [])).size > 1)) {
      const suits = (version) =>
        all.every(([machine, pins]) => closureOn(model, machine, { ...pins, [name]: version }));
      expect([1, 2, 3].filter(suits), `one version of ${name} would do`).toEqual([]);
    }
  }

  /** A step that has no solution is taken back. */
  async step(state, kind, target = this.random.pick(TARGETS)) {
    const { random } = this;
    const machine = random.pick(TEAM);
    const model = kind[0] === '-' ? withNewReleases(random, state.model) : structuredClone(state.model);
    const lines = model.lines[target];
    if (kind === 'add') lines.push(randomLine(random));
    if (kind === 'remove') lines.splice(random.below(lines.length), 1);
    const request = { '-P': { upgradePackage: random.pick(NAMES) }, '-U': { upgradeAll: true } }[kind];
    this.story.push(`${kind} ${request?.upgradePackage ?? ''} on ${machine}, from\n${state.locks['dev.lock']}`);
    const next = await this.lock({ ...state, model }, machine, request);
    if (!next) return { ...state, model: { ...state.model, universe: model.universe } };
    if (!request) this.expectNoNeedlessMove(state, next);
    if (kind === '-U') this.expectNoNeedlessSplit(next);
    return next;
  }

  mergedText(...texts) {
    const names = ['ours', 'base', 'theirs'].map((name) => `../${name}`);
    this.project.write(Object.fromEntries(names.map((name, at) => [name, texts[at]])));
    return spawnSync('git', ['merge-file', '--stdout', ...names], { cwd: this.project.root, encoding: 'utf8' }).stdout;
  }

  async merge(base) {
    const kind = () => this.random.pick(['add', 'add', 'remove', '-P']);
    const theirs = await this.step(base, kind(), 'prod');
    const ours = await this.step({ ...base, model: { ...base.model, universe: theirs.model.universe } }, kind(), 'dev');
    const texts = LOCKS.map((lock) => [lock, this.mergedText(...[ours, base, theirs].map(({ locks }) => locks[lock]))]);
    const merged = {
      model: { ...ours.model, lines: { ...ours.model.lines, prod: theirs.model.lines.prod } },
      listed: [...new Set([...ours.listed, ...theirs.listed])],
      locks: Object.fromEntries(texts),
    };
    const machine = this.random.pick(TEAM);
    this.story.push(`merge on ${machine}, from\n${Object.values(merged.locks).join('')}`);
    this.checkOut(merged);
    if ((await this.check(machine)).length === 0)
      expect(this.isRight(merged), '`check` passes only locks that are right').toBe(true);
    return (await this.lock(merged, machine)) ?? ours;
  }

  /** A played machine is real to uv only once it is told the platform, so the first lock declares its own. */
  async start() {
    const machine = this.random.pick(TEAM);
    let model;
    do model = randomModel(this.random);
    while (!TEAM.every((each) => hasCommonSolution(model, [each])));
    this.project.configure({ platforms: [MACHINES[machine].word] });
    const first = await this.lock({ model, listed: [], locks: {} }, machine);
    this.project.configure({ platforms: undefined });
    return first;
  }

  async play(steps, start = () => this.start()) {
    try {
      let state = await start();
      for (let taken = 0; taken < steps; taken++) {
        const kind = this.random.pick(['add', 'add', 'remove', '-P', '-U', 'merge', 'merge']);
        state = await (kind === 'merge' ? this.merge(state) : this.step(state, kind));
      }
    } catch (failure) {
      const files = Object.entries(this.project.snapshot()).map(([name, text]) => `--- ${name}\n${text}`);
      failure.message += `\n${[this.story.at(-1), ...files, JSON.stringify(this.project.index)].join('\n')}`;
      throw failure;
    }
  }
}

test.each(seeds(2, 60))('team %i in memory', (seed) => new Team(inMemory(), seededRandom(300_000 + seed)).play(6));

test.each(seeds(0, 8))('team %i on real uv', async (seed) => {
  const team = new Team(onRealUv(seed % 2 === 0), seededRandom(400_000 + seed));
  // While a lock has one platform uv resolves for the real machine, so a second joins at once.
  await team.play(3, async () => {
    const first = await team.start();
    return team.lock(
      first,
      TEAM.find((machine) => !first.listed.includes(machine)),
    );
  });
});
