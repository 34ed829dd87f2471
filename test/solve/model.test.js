// Random projects go through random edits, upgrades and merges. A brute-force search judges every step.
import { expect, test } from 'vitest';
import { seededRandom } from '../../scripts/random.js';
import { findSolution } from '../support/brute-force.js';
import { commitAll, git } from '../support/git.js';
import { NAMES, pyprojectOf } from '../support/model.js';
import { areRight, keeps, pinsOf, splitIn } from '../support/model-judges.js';
import { fixes, runSteps, STEPS, solvableModel, takeStep } from '../support/model-steps.js';
import { OTHER_PYTHON, PYTHON, Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';
import { seeds } from '../support/tiers.js';

const SIZES = { uv: { projects: seeds(1, 18), steps: 7 }, 'pip-compile': { projects: seeds(0, 2), steps: 4 } };
/** uv resolves for a Python that the machine does not have, and pip-compile does not. */
const SECOND_PYTHON = OTHER_PYTHON ?? (PYTHON === '3.10' ? '3.12' : '3.10');
const MINORS = [PYTHON, SECOND_PYTHON].map((version) => Number(version.split('.')[1]));
const canHaveTwoPythons = (resolver) => resolver === 'uv' || OTHER_PYTHON !== undefined;

class ModelSandbox extends Sandbox {
  constructor(model, resolver) {
    super({ venvs: Object.fromEntries(model.venvs.map(({ name }) => [name, []])) });
    const second = model.venvs.filter(({ python }) => python !== MINORS[0]);
    if (OTHER_PYTHON) for (const { name } of second) this.useOtherPython(name);
    const declaredPython = (venv) => (!OTHER_PYTHON && second.includes(venv) ? SECOND_PYTHON : undefined);
    this.write({ 'pyproject.toml': pyprojectOf(model, resolver, declaredPython), '.gitignore': '.venv*\n' });
  }

  expectFix({ upgradeAll, upgradePackage, force }, succeeds) {
    const run = ['fix', upgradeAll && '-U', upgradePackage && `-P ${upgradePackage}`, force && '--force'];
    return step(this, { run: run.filter(Boolean).join(' '), exit: succeeds ? 0 : 1, never: 'rounds' });
  }

  async expectSettled() {
    await step(this, { run: 'check' });
    await step(this, { unchanged: true, never: 'resolving' });
  }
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
      const first = solvableModel(random, MINORS, twoPythons);
      const sandbox = new ModelSandbox(first, resolver);
      await git(sandbox, 'init', '--initial-branch=main');
      await runSteps(sandbox, first, steps, (model) => {
        const kind = random.pick([...STEPS, 'merge', 'merge']);
        return kind === 'merge' ? merge(sandbox, random, model) : takeStep(sandbox, random, model, kind);
      });
    });
  }
}
