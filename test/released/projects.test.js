import { test } from 'vitest';
import { Sandbox } from '../support/sandbox.js';
import { IS_FULL } from '../support/tiers.js';
import { observe, withoutMachine } from './observe.js';
import { caseTitle, expectAsReleased } from './recording.js';
import { ON_PIP_COMPILE, ON_UV } from './seeded-projects.js';
import { WRITTEN_PROJECTS } from './written-projects.js';

const seeded = IS_FULL ? [...ON_UV, ...ON_PIP_COMPILE] : ON_UV.slice(0, 4);

for (const { name, index, files, venvs, steps, declaresPython } of [...WRITTEN_PROJECTS, ...seeded]) {
  test(caseTitle(name), async () => {
    const sandbox = new Sandbox({ index, files, venvs: Object.fromEntries(venvs.map((venv) => [venv, []])) });
    const observed = [];
    for (const { run, write = {}, release = {} } of steps) {
      sandbox.write(write);
      sandbox.release(release);
      const before = sandbox.snapshot();
      const result = await sandbox.reqs(`${run} --format json`);
      const json = result.stdout ? JSON.parse(withoutMachine(result.stdout, sandbox.base)) : undefined;
      observed.push({ ...observe(sandbox, run, before, result), json });
    }
    expectAsReleased(name, observed, { declaresPython });
  });
}
