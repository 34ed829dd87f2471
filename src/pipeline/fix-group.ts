import { environmentIn, expectedEnvironment } from '../lockfile/venv-environment.ts';
import { type Scope, scopeOf } from '../model/scope.ts';
import type { Target, Venv } from '../project/workspace.ts';
import { isLocal } from '../requirements/locations.ts';
import type { Group } from '../snapshot/venv-groups.ts';
import { type Diagnostic, isError, ReqsError, warning } from '../support/diagnostics.ts';
import { sharedConflicts } from '../verify/direct-conflicts.ts';
import { inputProblems } from '../verify/input-problems.ts';
import { lockFaults } from '../verify/lock-problems.ts';
import { styleOf } from '../verify/lock-styles.ts';
import type { FixRequest } from './fix-request.ts';
import type { Relocked } from './relock.ts';
import { missingFolder, type Session } from './session.ts';

const scopeFor = (venv: Venv): Scope => scopeOf(expectedEnvironment(venv));

function isForAnotherEnvironment({ locks }: Session, venv: Venv): boolean {
  const { python, platform } = expectedEnvironment(venv);
  return venv.targets.some((target) => {
    const recorded = environmentIn(locks.of(target), target, venv);
    return recorded && (recorded.platform !== platform || (python !== undefined && recorded.python !== python));
  });
}

/** Without a declared Python, each teammate's own decides, and the locks would go back and forth. */
function pythonChange({ locks, options }: Session, venv: Venv): Diagnostic[] {
  const { python } = expectedEnvironment(venv);
  if (venv.settings.python_version || !python) return [];
  const own = venv.targets.filter(({ venvs }) => venvs.length === 1);
  for (const target of own.length > 0 ? own : venv.targets) {
    const lock = locks.startingPoint(target);
    const before = environmentIn(lock, target, venv)?.python ?? lock?.foreignPython;
    if (!lock || !before || before === python) continue;
    // The lock stays for that Python too.
    if (target.venvs.some((each) => expectedEnvironment(each).python === before)) continue;
    options.log.info(`${venv.name}: changing from Python ${before} to the venv's ${python}`);
    const context = {
      venv: venv.name,
      sites: [{ file: lock.label }],
      hints: [`set \`python_version = "${before}"\` in \`[tool.wreck]\` to get the same locks on any Python`],
    };
    return [
      warning(
        'python-changed',
        `\`${lock.label}\` was for Python ${before}, and is now resolved for ${python}`,
        context,
      ),
    ];
  }
  return [];
}

function isDue(session: Session, venv: Venv, request: FixRequest): boolean {
  const { inputs, locks } = session;
  const { packages, upgradeAll, force } = request;
  const problems = lockFaults(inputs, locks, venv);
  const tooNew = problems.filter(({ code }) => code === 'newer-format');
  if (tooNew.length > 0 && !force) throw new ReqsError(...tooNew);
  if (force || upgradeAll || problems.length > 0 || isForAnotherEnvironment(session, venv)) return true;
  const isInDoubt = (target: Target): boolean => {
    const lock = locks.of(target);
    return !lock || styleOf(target).isInDoubt(inputs, target, lock, scopeFor(venv));
  };
  if (venv.targets.some(isInDoubt)) return true;
  // Only the resolver sees a local package's new version, or the Python that it now asks for.
  if (inputs.ofVenv(venv).lines.some(({ source }) => source && isLocal(source))) return true;
  const isLocked = (name: string): boolean =>
    venv.targets.some((target) => locks.of(target)?.entries.some((entry) => entry.name === name));
  return packages.some(({ name }) => isLocked(name));
}

/** Works out the new locks of venvs that are tied together. It writes nothing, and fails or succeeds for all of them. */
export async function fixGroup(
  session: Session,
  group: Group,
  request: FixRequest,
  diagnostics: Diagnostic[],
): Promise<Relocked['venvs']> {
  const { inputs } = session;
  const { asked } = request;
  diagnostics.push(...asked.flatMap((venv) => inputProblems(inputs, venv, scopeFor(venv))));
  if (!diagnostics.some(isError)) diagnostics.push(...sharedConflicts(inputs, group.venvs, scopeFor));
  if (!diagnostics.some(isError)) diagnostics.push(...asked.flatMap(missingFolder));
  const due = diagnostics.some(isError) ? [] : asked.filter((venv) => isDue(session, venv, request));
  if (due.length === 0) return new Map();
  diagnostics.push(...due.flatMap((venv) => pythonChange(session, venv)));
  const relocked = await (await import('./relock.ts')).relock(session, group, request, due);
  diagnostics.push(...relocked.diagnostics);
  return relocked.venvs;
}
