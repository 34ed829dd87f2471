// Random projects go through random edits, upgrades and merges. A brute-force search judges every step.

import { expect, test } from 'vitest';
import { seededRandom } from '../../scripts/random.js';
import { agree, findSolution, walkTarget, walkVenv } from '../support/brute-force.js';
import { commitAll, git } from '../support/git.js';
import {
  canHaveTwoPythons,
  filesOf,
  lockedOn,
  NAMES,
  randomModel,
  sandboxOf,
  wheelsOf,
  withEdit,
  withNewReleases,
} from '../support/model.js';
import { OTHER_PYTHON, PYTHON } from '../support/sandbox.js';
import { step } from '../support/scenario.js';
import { seeds } from '../support/tiers.js';

const SIZES = { uv: { projects: seeds(2, 18), steps: 7 }, 'pip-compile': { projects: seeds(0, 2), steps: 4 } };
const STEPS = ['add', 'add', 'remove', 'cap', 'release', '-P', '-P', '-U', 'merge', 'merge'];

const pinsOf = (sandbox, { venvs }) =>
  venvs.map(({ targets, python }) =>
    Object.fromEntries(targets.flatMap((target) => lockedOn(sandbox, target, python))),
  );

/** Whether the locks are exact and compatible, on each venv's Python. */
function areRight(sandbox, model) {
  const pins = pinsOf(sandbox, model);
  const isExact = (venv, at) =>
    walkVenv(model, venv, pins[at]) &&
    venv.targets.every(
      (target) =>
        String(lockedOn(sandbox, target, venv.python).sort()) ===
        String(Object.entries(walkTarget(model, venv, pins[at], target).reached).sort()),
    );
  return (
    model.venvs.every(isExact) &&
    model.venvs.every((maker, a) =>
      model.venvs.every((reader, b) => a === b || agree(model, maker, pins[a], reader, pins[b], () => true)),
    )
  );
}

const keeps = (pins, versions) =>
  Object.entries(pins).every(([name, version]) => (versions[name] ?? version) === version);
const keptIn = (old, now) =>
  Object.fromEntries(Object.entries(old).filter(([name, version]) => (now[name] ?? version) === version));

/** A shared lock's line is not split to keep or to raise a pin, so the judge does not split one either. */
const splitIn = (sandbox) => (name) => sandbox.read('shared.lock').split(`\n${name}==`).length > 2;

/** No moved pin could have stayed beside those that did. So when some solution keeps them all, none has moved. */
function expectOnlyForcedMoves(sandbox, model, old, also = () => true) {
  const now = pinsOf(sandbox, model);
  const kept = old.map((pins, at) => keptIn(pins, now[at]));
  for (const [venv, pins] of old.entries()) {
    for (const name of Object.keys(pins).filter((each) => !(each in kept[venv]))) {
      const wanted = kept.map((each, at) => (at === venv ? { ...each, [name]: pins[name] } : each));
      const better = findSolution(
        model,
        (at, versions) => keeps(wanted[at], versions) && also(at, versions),
        splitIn(sandbox),
      );
      expect(better, `${name} need not have moved in venv ${venv}`).toBeUndefined();
    }
  }
}

function expectUpgraded(sandbox, model, old, name) {
  const now = pinsOf(sandbox, model);
  const guards = model.venvs.map((venv, at) => {
    const { edges } = walkVenv(model, venv, old[at]);
    const dependants = new Set([name]);
    for (const child of dependants)
      for (const [parent] of edges.filter((edge) => edge[1] === child)) dependants.add(parent);
    dependants.delete(name);
    return (versions) =>
      Object.entries(old[at]).every(([each, version]) =>
        dependants.has(each) ? (versions[each] ?? version) === version : (versions[each] ?? version) >= version,
      );
  });
  expect(
    now.map((versions, at) => guards[at](versions)),
    'no pin is lowered and no dependant moves',
  ).not.toContain(false);
  const allows = (at, versions) => guards[at](versions) && (versions[name] ?? 9) >= (now[at][name] ?? 0);
  for (const venv of [...now.keys()].filter((at) => old[at][name] && now[at][name])) {
    const newer = findSolution(
      model,
      (at, versions) => allows(at, versions) && (at !== venv || versions[name] > now[at][name]),
      splitIn(sandbox),
    );
    expect(newer, `${name} could be newer in venv ${venv}`).toBeUndefined();
  }
  expectOnlyForcedMoves(
    sandbox,
    model,
    old,
    (at, versions) => guards[at](versions) && versions[name] === now[at][name],
  );
}

/** After `-U`, no package could be raised with all else as it is. */
function expectNothingNewer(sandbox, model) {
  const now = pinsOf(sandbox, model);
  for (const name of NAMES) {
    const others = (versions) => String(Object.entries({ ...versions, [name]: name in versions }).sort());
    const allows = (at, versions) =>
      others(versions) === others(now[at]) && (versions[name] ?? 0) >= (now[at][name] ?? 0);
    for (const venv of now.keys()) {
      const newer = findSolution(
        model,
        (at, versions) => allows(at, versions) && (at !== venv || versions[name] > now[at][name]),
        splitIn(sandbox),
      );
      expect(newer, `${name} could be newer in venv ${venv}`).toBeUndefined();
    }
  }
}

/** Runs `fix` on the model's files. It must succeed exactly when there is a solution, and then be right and settled. */
async function fixes(sandbox, model, flags = '') {
  const isSolvable = findSolution(model) !== undefined;
  sandbox.released = wheelsOf(model);
  await step(sandbox, {
    write: filesOf(model),
    release: sandbox.released,
    run: `fix${flags}`,
    exit: isSolvable ? 0 : 1,
    never: 'rounds',
  });
  if (!isSolvable) return false;
  expect(areRight(sandbox, model), 'the locks are exact and compatible').toBe(true);
  await step(sandbox, { run: 'check' });
  await step(sandbox, { unchanged: true, never: 'resolving' });
  return true;
}

/** Returns the model that the project is in afterwards. An edit that has no solution is taken back. */
async function takeStep(sandbox, random, model, kind, target) {
  const old = pinsOf(sandbox, model);
  const name = random.pick(NAMES);
  const next =
    kind === 'release' || kind[0] === '-' ? withNewReleases(random, model) : withEdit(random, model, kind, target);
  const flags = { '-P': ` -P ${name}`, '-U': ' -U', release: ' --force' }[kind];
  sandbox.story.push(`${kind} ${flags ?? ''} from ${JSON.stringify(old)}`);
  const before = kind === 'release' && sandbox.snapshot();
  if (!(await fixes(sandbox, next, flags))) {
    sandbox.write(filesOf(model));
    return model;
  }
  if (kind === '-P') expectUpgraded(sandbox, next, old, name);
  else if (kind === '-U') expectNothingNewer(sandbox, next);
  else expectOnlyForcedMoves(sandbox, next, old);
  if (before) expect(sandbox.snapshot()).toEqual(before);
  return next;
}

/** Two branches take a step each, in different files, and real git merges them. */
async function merge(sandbox, random, model) {
  await commitAll(sandbox);
  const base = pinsOf(sandbox, model);
  const [ourTarget, theirTarget] = random.sample(Object.keys(model.targets), 2);
  const kinds = ['add', 'add', 'cap', 'remove', '-P'];
  await git(sandbox, 'switch', '--force-create', 'side');
  const theirs = await takeStep(sandbox, random, model, random.pick(kinds), theirTarget);
  const theirPins = pinsOf(sandbox, theirs);
  await commitAll(sandbox);
  await git(sandbox, 'switch', 'main');
  const ours = await takeStep(sandbox, random, { ...model, universe: theirs.universe }, random.pick(kinds), ourTarget);
  const ourPins = pinsOf(sandbox, ours);
  await commitAll(sandbox);

  const merged = { ...ours, targets: { ...ours.targets, [theirTarget]: theirs.targets[theirTarget] } };
  const { exitCode } = await sandbox.exec('git', ['merge', '--no-edit', 'side']);
  sandbox.story.push(`merge (git exits ${exitCode}) of ${JSON.stringify([base, ourPins, theirPins])}`);
  const { diagnostics } = JSON.parse((await sandbox.reqs('check --format json')).stdout);
  const passes = diagnostics.every(({ severity, code }) => severity !== 'error' || code === 'stale-unlock');
  if (passes) expect(areRight(sandbox, merged), '`check` passes only locks that are right').toBe(true);
  if (!(await fixes(sandbox, merged))) {
    await git(sandbox, 'reset', '--hard', exitCode === 0 ? 'HEAD^' : 'HEAD');
    return ours;
  }
  // Each side's changes, where the two do not contradict each other.
  const wanted = base.map((old, at) => {
    const versions = NAMES.map((name) => [
      name,
      [...new Set([ourPins[at][name], theirPins[at][name]])].filter(Boolean),
    ]);
    const chosen = versions.map(([name, both]) => [
      name,
      both.length > 1 ? both.filter((version) => version !== old[name]) : both,
    ]);
    return chosen.some(([, left]) => left.length > 1)
      ? undefined
      : Object.fromEntries(chosen.filter(([, left]) => left.length > 0).map(([name, [version]]) => [name, version]));
  });
  if (wanted.every(Boolean) && findSolution(merged, (at, versions) => keeps(wanted[at], versions), splitIn(sandbox)))
    expect(
      pinsOf(sandbox, merged).map((now, at) => keeps(wanted[at], now)),
      "each side's changes are kept",
    ).not.toContain(false);
  await commitAll(sandbox);
  return merged;
}

for (const [resolver, { projects, steps }] of Object.entries(SIZES)) {
  for (const seed of projects) {
    const twoPythons = seed % 3 === 0 && canHaveTwoPythons(resolver);
    const pythons = !twoPythons
      ? `Python ${PYTHON}`
      : OTHER_PYTHON
        ? `Python ${PYTHON} and ${OTHER_PYTHON}`
        : `Python ${PYTHON} and one that uv plays`;
    test(`project ${seed} on ${pythons} (${resolver})`, async () => {
      const random = seededRandom(resolver === 'uv' ? seed : 100_000 + seed);
      let model;
      do model = randomModel(random, twoPythons);
      while (!findSolution(model));
      const sandbox = Object.assign(sandboxOf(model, resolver), { story: [] });
      sandbox.write({ '.gitignore': '.venv*\n' });
      await git(sandbox, 'init', '--initial-branch=main');
      try {
        await fixes(sandbox, model);
        for (let count = 0; count < steps; count++) {
          const kind = random.pick(STEPS);
          model = await (kind === 'merge' ? merge(sandbox, random, model) : takeStep(sandbox, random, model, kind));
        }
      } catch (failure) {
        const files = Object.entries(sandbox.snapshot()).filter(
          ([name, text]) => /^[^/]*\.(?:in|lock)$/.test(name) && text,
        );
        const state = [
          JSON.stringify(model.venvs),
          ...sandbox.story,
          ...files.map(([name, text]) => `--- ${name}\n${text}`),
        ];
        failure.message += `\n${state.join('\n')}\nreleases: ${JSON.stringify(sandbox.released)}`;
        throw failure;
      }
    });
  }
}
