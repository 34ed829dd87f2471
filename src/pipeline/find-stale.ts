// Which of the asked venvs need new locks. The judge is that of `check`.

import { environmentIn, knownEnvironmentIn } from '../lockfile/venv-environment.ts';
import { type Scope, scopeOf } from '../model/scope.ts';
import { isShared, oneSiblingEach } from '../project/siblings.ts';
import type { Target, Venv } from '../project/workspace.ts';
import { isLocal } from '../requirements/locations.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import type { VenvGroup } from '../snapshot/venv-groups.ts';
import { missingFolder } from '../solve/venv/venv-context.ts';
import { type Diagnostic, isError, warning } from '../support/diagnostics.ts';
import type { Log } from '../support/log.ts';
import { sourcesAgainstHeader } from '../verify/compiled-sources.ts';
import { sharedConflicts } from '../verify/direct-conflicts.ts';
import { inputProblems } from '../verify/input-problems.ts';
import { lockFaults } from '../verify/lock-problems.ts';
import { styleOf } from '../verify/lock-styles.ts';
import { unlistedMachine, unnamedSystems } from '../verify/platform-findings.ts';
import type { FixRequest } from './plan.ts';

function isForAnotherEnvironment({ locks, environmentOf }: Snapshot, venv: Venv): boolean {
  const { python, platform } = environmentOf(venv);
  return venv.targets.some((target) => {
    const recorded = environmentIn(locks.of(target), target, venv);
    return recorded && (recorded.platform !== platform || (python !== undefined && recorded.python !== python));
  });
}

/** Without `python_version`, each teammate's own Python decides, and the locks would go back and forth. */
function pythonChange({ oldLocks, environmentOf }: Snapshot, venv: Venv, log: Log): Diagnostic[] {
  const { python } = environmentOf(venv);
  if (venv.settings.python_version || !python) return [];
  const own = venv.targets.filter((target) => !isShared(target));
  for (const target of own.length > 0 ? own : venv.targets) {
    const lock = oldLocks.ofTarget(target);
    const before = knownEnvironmentIn(lock, target, venv)?.python;
    const staysForThatPython = target.venvs.some((each) => environmentOf(each).python === before);
    if (!lock || !before || staysForThatPython) continue;
    log.info(`${venv.ownName}: changing from Python ${before} to the venv's ${python}`);
    return [
      warning('python-changed', `\`${lock.label}\` was for Python ${before}, and is now resolved for ${python}`, {
        venv: venv.ownName,
        sites: [{ file: lock.label }],
        hints: [`set \`python_version = "${before}"\` in \`[tool.wreck]\` to get the same locks on any Python`],
      }),
    ];
  }
  return [];
}

function needsRelock(snapshot: Snapshot, venv: Venv, { packages, upgradeAll, force }: FixRequest): boolean {
  const { inputs, locks } = snapshot;
  if (force || upgradeAll || lockFaults(snapshot, venv).length > 0 || isForAnotherEnvironment(snapshot, venv))
    return true;
  const scope = scopeOf(snapshot.environmentOf(venv));
  const needsNewLock = (target: Target): boolean => {
    const lock = locks.of(target);
    if (!lock || styleOf(target).cannotVerifyOffline(inputs.ofTarget(target), lock, scope)) return true;
    return packages.some(({ name }) => lock.entries.some((entry) => entry.name === name));
  };
  // Only the resolver sees a local package's new version, or the Python that it now asks for.
  return venv.targets.some(needsNewLock) || inputs.ofVenv(venv).lines.some(({ source }) => source && isLocal(source));
}

export function findStale(
  snapshot: Snapshot,
  group: VenvGroup,
  request: FixRequest,
  log: Log,
): { stale: Venv[]; diagnostics: Diagnostic[] } {
  const { inputs, locks } = snapshot;
  const { asked, force } = request;
  const scopeFor = (venv: Venv): Scope => scopeOf(snapshot.environmentOf(venv));
  const tooNew = (venv: Venv): Diagnostic[] =>
    force || !venv.targets.some((target) => locks.of(target)?.newerFormat)
      ? []
      : lockFaults(snapshot, venv).filter(({ code }) => code === 'newer-format');
  const checks = [
    () => asked.flatMap((venv) => inputProblems(inputs, venv, scopeFor(venv))),
    () => sharedConflicts(inputs, group.venvs, scopeFor),
    () => asked.flatMap(missingFolder),
    () => asked.flatMap(tooNew),
    () =>
      group.venvs.flatMap((venv) =>
        venv.targets.flatMap((target) => sourcesAgainstHeader(snapshot, target)).map((finding) => finding(venv)),
      ),
    () => asked.flatMap(unnamedSystems),
    () => asked.flatMap((venv) => unlistedMachine(snapshot, venv)),
  ];
  const diagnostics: Diagnostic[] = [];
  for (const check of checks) {
    diagnostics.push(...check());
    if (diagnostics.some(isError)) return { stale: [], diagnostics };
  }
  const stale = asked.filter((venv) => needsRelock(snapshot, venv, request));
  return {
    stale,
    diagnostics: [...diagnostics, ...oneSiblingEach(stale).flatMap((venv) => pythonChange(snapshot, venv, log))],
  };
}
