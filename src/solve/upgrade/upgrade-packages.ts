import { followsFloor } from '../../lockfile/line-effects.ts';
import { pinsOneVersion } from '../../standards/specifiers.ts';
import { unique } from '../../support/collections.ts';
import type { Diagnostic } from '../../support/diagnostics.ts';
import type { VenvConstraint } from '../group/disagreements.ts';
import type { GroupProblem, SolvedGroup } from '../group/group-problem.ts';
import type { GroupSolution } from '../group/negotiate.ts';
import type { SolveGroup } from '../preferences/free-pins.ts';
import { withinLimit } from '../preferences/old-pins.ts';
import { overriddenLimitNotes } from './limit-notes.ts';
import { dependantsOf, upgradePackage } from './upgrade-package.ts';

/** Takes each `-P` in turn, a dependant before what it needs, so that the one makes room for the other. */
export async function upgradePackages(
  { solvers, asked, packages, limit }: GroupProblem,
  solve: SolveGroup,
  flags: VenvConstraint[],
  start: GroupSolution,
): Promise<SolvedGroup> {
  const allPins = [...start.venvs.values()].flatMap(({ pins }) => pins);
  const names = unique(packages.map(({ name }) => name)).sort(
    (a, b) => dependantsOf(a, allPins).size - dependantsOf(b, allPins).size,
  );
  const diagnostics: Diagnostic[] = [];
  let solution = start;
  for (const name of names) {
    const specifiers = packages.filter((demand) => demand.name === name).flatMap((demand) => demand.specifiers);
    if (specifiers.some(pinsOneVersion)) continue;
    for (const solver of solvers.filter(({ venv, upgrade }) => asked.includes(venv) && !upgrade.frees(name))) {
      const linesOnIt = solver.lines.filter((line) => line.name === name);
      if (followsFloor(solver.runsOn.settings, linesOnIt)) continue;
      const before = start.venvs.get(solver.venv)?.byName.get(name) ?? [];
      for (const [at, old] of before.entries()) {
        const pin = solution.venvs.get(solver.venv)?.byName.get(name)?.[at];
        if (!pin?.version) continue;
        const bounds = { ofFlag: specifiers, ofLimit: withinLimit(old.version ?? '', limit) };
        const upgraded = await upgradePackage({ solve, required: flags, limit }, solution, solver, pin, bounds);
        solution = upgraded.solution;
        diagnostics.push(...upgraded.notes);
      }
    }
  }
  for (const each of solution.venvs.values())
    if (limit && asked.includes(each.problem.venv)) diagnostics.push(...overriddenLimitNotes(each, packages, limit));
  return { solution, diagnostics };
}
