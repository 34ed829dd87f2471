import type { Venv } from '../../project/workspace.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import type { LockLink } from '../../snapshot/venv-groups.ts';
import type { Diagnostic } from '../../support/diagnostics.ts';
import type { Tools } from '../../tools/tools.ts';
import type { UpgradeRequest } from '../upgrade/request.ts';
import type { VenvSolver } from '../venv/solver.ts';
import type { GroupSolution } from './negotiate.ts';

export interface GroupProblem extends UpgradeRequest {
  snapshot: Snapshot;
  tools: Tools;
  solvers: VenvSolver[];
  links: LockLink[];
  /** The venvs that `-P` is for. */
  asked: Venv[];
}

export interface SolvedGroup {
  solution: GroupSolution;
  diagnostics: Diagnostic[];
  /** For each venv, why its old pins moved, by their `pinKey`. */
  causes?: ReadonlyMap<Venv, ReadonlyMap<string, string | undefined>>;
}
