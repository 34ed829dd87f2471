// Random projects go through random edits and upgrades, in process. A brute-force search judges every step.
import { expect, test } from 'vitest';
import { seededRandom } from '../../scripts/random.js';
import { errorsOf, MemoryProject } from '../support/memory-project.js';
import { pyprojectOf } from '../support/model.js';
import { runSteps, STEPS, solvableModel, takeStep } from '../support/model-steps.js';
import { seeds } from '../support/tiers.js';

class ModelProject extends MemoryProject {
  constructor(model) {
    super({
      venvs: Object.fromEntries(model.venvs.map(({ name }) => [name, []])),
      files: { 'pyproject.toml': pyprojectOf(model, 'uv', ({ python }) => `3.${python}`) },
    });
  }

  async expectFix(request, succeeds) {
    const before = succeeds || this.snapshot();
    const codes = errorsOf(await this.fix(request)).map(({ code }) => code);
    if (succeeds) return expect(codes).toEqual([]);
    expect(codes).not.toEqual([]);
    for (const code of codes) expect(['conflict', 'no-matching-version']).toContain(code);
    expect(this.snapshot()).toEqual(before);
  }
}

test.each(seeds(12, 200))('project %i in memory', async (seed) => {
  const random = seededRandom(200_000 + seed);
  const first = solvableModel(random, [11, 13], seed % 3 === 0);
  const project = new ModelProject(first);
  await runSteps(project, first, 6, (model) => takeStep(project, random, model, random.pick(STEPS)));
});

test("the note on an extra's needs goes with the last line that asks for the extra", async () => {
  const project = new MemoryProject({ index: { 'a 1': ['a ; extra == "more"'] }, files: { 'a.in': 'a\na[more]' } });
  await project.fix();
  project.write({ 'a.in': 'a' });
  await project.fix();
  expect(project.read('a.lock')).not.toContain('[more]');
});
