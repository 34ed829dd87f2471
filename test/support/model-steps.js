// Takes a random project through steps, and judges each. The project is a `Sandbox` or a `MemoryProject`, with
//   expectFix(request, succeeds)   runs `fix` with `{ upgradeAll, upgradePackage, force }`
//   expectSettled()                `check` passes, and another `fix` has nothing to do
import { expect } from 'vitest';
import { findSolution } from './brute-force.js';
import { filesOf, NAMES, randomModel, wheelsOf, withEdit, withNewReleases } from './model.js';
import { areRight, expectNothingNewer, expectOnlyForcedMoves, expectUpgraded, pinsOf } from './model-judges.js';

/** The kinds of step, each as often as it should be picked. */
export const STEPS = ['add', 'add', 'remove', 'cap', 'release', '-P', '-P', '-U'];

export function solvableModel(random, minors, twoPythons) {
  for (;;) {
    const model = randomModel(random, minors, twoPythons);
    if (findSolution(model)) return model;
  }
}

/** Runs `fix` on the model's files. It must succeed exactly when there is a solution, and then be right and settled. */
export async function fixes(project, model, request = {}) {
  const isSolvable = findSolution(model) !== undefined;
  project.released = wheelsOf(model);
  project.write(filesOf(model));
  project.release(project.released);
  await project.expectFix(request, isSolvable);
  if (!isSolvable) return false;
  expect(areRight(project, model), 'the locks are exact and compatible').toBe(true);
  await project.expectSettled();
  return true;
}

const locksIn = (files) => Object.fromEntries(Object.entries(files).filter(([name]) => name.endsWith('.lock')));

/** From the same old locks, `--force` gives the resolver each whole venv, and must arrive at the same bytes. */
async function expectSameAsWholeResolution(project, before, request) {
  const inParts = locksIn(project.snapshot());
  project.write(locksIn(before));
  await project.expectFix({ ...request, force: true }, true);
  expect(locksIn(project.snapshot()), 'the locks of a whole resolution').toEqual(inParts);
}

/** Returns the model that the project is in afterwards. An edit that has no solution is taken back. */
export async function takeStep(project, random, model, kind, target) {
  const old = pinsOf(project, model);
  const name = random.pick(NAMES);
  const next =
    kind === 'release' || kind[0] === '-' ? withNewReleases(random, model) : withEdit(random, model, kind, target);
  const request = { '-P': { upgradePackage: name }, '-U': { upgradeAll: true }, release: { force: true } }[kind];
  project.story.push(`${kind} ${request?.upgradePackage ?? ''} from ${JSON.stringify(old)}`);
  const before = project.snapshot();
  if (!(await fixes(project, next, request))) {
    project.write(filesOf(model));
    return model;
  }
  if (kind === '-P') expectUpgraded(project, next, old, name);
  else if (kind === '-U') expectNothingNewer(project, next);
  else expectOnlyForcedMoves(project, next, old);
  if (kind === 'release') expect(project.snapshot()).toEqual(before);
  else if (kind !== '-U') await expectSameAsWholeResolution(project, before, request);
  return next;
}

/** Locks the model and takes `count` steps with `next(model)`. A failure tells the steps so far, and the files. */
export async function runSteps(project, first, count, next) {
  let model = first;
  project.story = [];
  try {
    await fixes(project, model);
    for (let taken = 0; taken < count; taken++) model = await next(model);
  } catch (failure) {
    const files = Object.entries(project.snapshot()).filter(
      ([name, text]) => /^[^/]*\.(?:in|lock)$/.test(name) && text,
    );
    const state = [
      JSON.stringify(model.venvs),
      ...project.story,
      ...files.map(([name, text]) => `--- ${name}\n${text}`),
    ];
    failure.message += `\n${state.join('\n')}\nreleases: ${JSON.stringify(project.released)}`;
    throw failure;
  }
}
