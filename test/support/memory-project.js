import { expect } from 'vitest';
import { check } from '../../src/features/check/check.ts';
import { editsOf } from '../../src/model/outcome.ts';
import { planFix } from '../../src/pipeline/plan-fix.ts';
import { writePlan } from '../../src/pipeline/write.ts';
import { loadWorkspace } from '../../src/project/workspace.ts';
import { takeSnapshot } from '../../src/snapshot/snapshot.ts';
import { parseUpgradePackage } from '../../src/solve/upgrade/request.ts';
import { MEMORY_PYTHON, MemoryTools } from './memory-tools.js';
import { ProjectFolder } from './project-folder.js';

export const errorsOf = ({ diagnostics }) => diagnostics.filter(({ severity }) => severity === 'error');

/** A project whose `fix` runs in this process, on an in-memory resolver. `tools` has the calls of the last plan. */
export class MemoryProject extends ProjectFolder {
  tools = new MemoryTools();

  constructor({ index = {}, settings, ...project }) {
    super({ ...project, settings: { resolver: 'uv', python_version: MEMORY_PYTHON, ...settings } });
    this.release(index);
  }

  release = (index) => this.tools.release(index);
  takeSnapshot = () => takeSnapshot(loadWorkspace([this.root]), this.tools.env);

  /** `venv` is the one venv to ask for, and `upgradePackage` is the text of one `-P`, or a list of them. */
  plan({ venv, upgradePackage = [], upgradeAll = false, force = false, limit } = {}, snapshot = this.takeSnapshot()) {
    const asked = snapshot.workspace.venvs.filter(({ name }) => venv === undefined || name === venv);
    expect(asked, 'the venvs asked for').not.toEqual([]);
    const packages = [upgradePackage].flat().map((text) => parseUpgradePackage(text));
    this.tools.forgetCalls();
    return planFix(snapshot, { asked, packages, upgradeAll, force, limit }, this.tools);
  }

  fix = async (request) => writePlan(await this.plan(request));

  /** `check` passes, and another `fix` has nothing to write and needs no resolver. */
  async expectSettled() {
    const snapshot = this.takeSnapshot();
    expect(errorsOf(check(snapshot, snapshot.workspace.venvs))).toEqual([]);
    const plan = await this.plan({}, snapshot);
    expect([errorsOf(plan), editsOf(plan.venvs), this.tools.opened]).toEqual([[], [], []]);
  }
}
