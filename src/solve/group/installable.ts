import type { Demand } from '../../requirements/flatten.ts';
import type { Failure } from '../../tools/resolver/resolver.ts';
import type { VenvSolution } from '../venv/solution.ts';
import type { VenvSolver } from '../venv/solver.ts';
import { boundOn } from '../versions.ts';

/**
 * uv ignores the upper bound of `Requires-Python`, so an old pin or another venv's choice could hold it to a release
 * that pip refuses. Such a constraint fails here, as it does on pip-compile. `asked` are the constraints that the user gave.
 */
export async function solveInstallable(
  solver: VenvSolver,
  constraints: Demand[],
  asked: Demand[],
): Promise<VenvSolution | Failure> {
  const result = await solver.solve(constraints);
  if (!result.solved || solver.scope.universal) return result;
  const isOn = (demands: Demand[], name: string): boolean => demands.some((demand) => demand.name === name);
  const refused = result.remarks.flatMap(({ forOtherPython: pin }) =>
    pin?.version && isOn(constraints, pin.name) && !isOn(asked, pin.name)
      ? boundOn({ name: pin.name }, { operator: '!=', version: pin.version })
      : [],
  );
  return refused.length > 0 ? solveInstallable(solver, [...constraints, ...refused], asked) : result;
}
