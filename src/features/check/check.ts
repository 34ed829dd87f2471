// `reqs check`, which needs neither Python nor the network.

import { unlockDeriver, unlockProblems } from '../../lockfile/unlock/unlocks.ts';
import { recordedScope } from '../../lockfile/venv-environment.ts';
import type { Outcome } from '../../model/outcome.ts';
import { eachVenv } from '../../pipeline/each-venv.ts';
import { dynamicFiles, setuptoolsProblems } from '../../project/dynamic-files.ts';
import type { Venv } from '../../project/workspace.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { unique } from '../../support/collections.ts';
import { isError } from '../../support/diagnostics.ts';
import { sharedConflicts } from '../../verify/direct-conflicts.ts';
import { inputProblems } from '../../verify/input-problems.ts';
import { lockProblems } from '../../verify/lock-problems.ts';
import { unlistedMachine } from '../../verify/platform-findings.ts';
import { stalePylock } from './stale-pylocks.ts';

export function check(snapshot: Snapshot, venvs: Venv[]): Outcome {
  const { inputs, locks, reader } = snapshot;
  const unlocksOf = unlockDeriver(inputs, locks);
  const outcome = eachVenv(snapshot, venvs, (venv) => {
    const problems = inputProblems(inputs, venv, recordedScope(venv, locks));
    // With a line or a file unread, every comparison would fail for that one reason.
    if (inputs.ofVenv(venv).diagnostics.some(isError)) return { diagnostics: problems };
    const { unlocks, diagnostics } = unlocksOf(venv);
    return {
      diagnostics: [
        ...problems,
        ...sharedConflicts(inputs, [venv], (each) => recordedScope(each, locks)),
        ...lockProblems(snapshot, venv),
        ...unlistedMachine(snapshot, venv),
        ...diagnostics.filter(({ code }) => code === 'unverified'),
        ...unlocks.flatMap((unlock) => unlockProblems(unlock, reader)),
      ],
    };
  });
  const projects = unique(
    venvs.flatMap(({ project, targets }) => [project, ...targets.map((target) => target.project)]),
  );
  const dynamic = projects.flatMap((project) =>
    dynamicFiles(project.pyproject.data).flatMap((file) =>
      setuptoolsProblems(project, file, reader, snapshot.workspace.targets),
    ),
  );
  const pylocks = unique(venvs.flatMap(({ targets }) => targets)).flatMap((target) => stalePylock(snapshot, target));
  return { ...outcome, diagnostics: [...outcome.diagnostics, ...dynamic, ...pylocks] };
}
