// Which cell of a venv's table is for the interpreter at hand, and which Python a missing venv is created with.

import type { StoredLocks } from '../../lockfile/stored-locks.ts';
import { knownEnvironmentIn, recordedEnvironment } from '../../lockfile/venv-environment.ts';
import type { LockEnvironment } from '../../model/lock.ts';
import { haveSameMarkers } from '../../model/platforms.ts';
import { scopeOf } from '../../model/scope.ts';
import type { Venv } from '../../project/workspace.ts';
import { keepsPlatforms } from '../../snapshot/listed-platforms.ts';
import { type Environment, evaluateMarker } from '../../standards/markers.ts';
import { sortBy, unique } from '../../support/collections.ts';
import { fail } from '../../support/diagnostics.ts';
import { listOf } from '../../support/words.ts';
import { type InterpreterFacts, inspect } from '../../tools/installers/interpreter-facts.ts';
import { basePython, isVacant, openVenv } from '../../tools/installers/venv.ts';
import type { ToolContext } from '../../tools/tool-context.ts';
import type { Cells } from './choose-venvs.ts';

export interface ChosenCell {
  venv: Venv;
  /** Of the venv, or of the Python that is to create it. */
  interpreter: InterpreterFacts;
  isMissing: boolean;
  /** The locks are for another system or Python, so only the installed packages can show whether they will do. */
  isUnlisted: boolean;
}

/** As much as is known. The locks of pip-compile and uv may leave either part to the settings, or not tell it. */
function environmentOf(venv: Venv, locks: StoredLocks): Partial<LockEnvironment> {
  const { python_version, python_platform, universal } = venv.settings;
  const [known] = venv.targets.flatMap((target) => knownEnvironmentIn(locks.of(target), target, venv) ?? []);
  const recorded = recordedEnvironment(venv, locks) ?? known;
  return {
    python: python_version ?? recorded?.python,
    platform: universal
      ? 'universal'
      : (python_platform ?? (keepsPlatforms(venv) ? venv.platform : undefined) ?? recorded?.platform),
  };
}

/** Such as "Python 3.12 (darwin-arm64, linux-x86_64)". Empty when the locks name neither. */
export function describeEnvironment(venv: Venv, locks: StoredLocks): string {
  const { python } = environmentOf(venv, locks);
  const platforms = venv.siblings.flatMap((each) => environmentOf(each, locks).platform ?? []).join(', ');
  return python ? `Python ${python}${platforms && ` (${platforms})`}` : platforms;
}

/** Among the cells for the interpreter's Python and system: its processor counts most, then its C library, then its patch release. */
function cellFitting(cells: Cells, locks: StoredLocks, { environment, isMusl }: InterpreterFacts): Venv | undefined {
  const machine = `${environment.sys_platform}-${environment.platform_machine?.toLowerCase()}`;
  function misfitOf(venv: Venv): string {
    const { python, platform } = environmentOf(venv, locks);
    return [
      platform !== undefined && !haveSameMarkers(platform, machine),
      platform !== undefined && platform.endsWith('musl') !== isMusl,
      python !== environment.python_full_version,
    ]
      .map(Number)
      .join('');
  }
  const fitting = cells.filter((venv) => holdsIn(environmentOf(venv, locks), environment));
  return sortBy(fitting, misfitOf)[0];
}

function holdsIn({ python, platform }: Partial<LockEnvironment>, environment: Environment): boolean {
  return evaluateMarker(scopeOf({ python, platform }).marker, environment);
}

/**
 * A cell to install although none fits. That is one for the right Python, unless `python_platform` says that the locks
 * are for other machines. The only lock of another tool is tried anywhere, as that tool would.
 */
function cellToTry(cells: Cells, locks: StoredLocks, { environment }: InterpreterFacts): Venv | undefined {
  if (cells.length === 1 && cells[0].settings.lock_style !== 'reqs') return cells[0];
  return cells.find((venv) => {
    const { python, platform } = environmentOf(venv, locks);
    return !venv.settings.python_platform && platform !== 'universal' && holdsIn({ python }, environment);
  });
}

function failUnfit(cells: Cells, locks: StoredLocks, { python_version, sys_platform }: Environment): never {
  const [{ settings, tableName }] = cells;
  const isDeclared = settings.python_version || settings.python_platform;
  return fail(
    'stale-lock',
    `the locks are not for Python ${python_version} on ${sys_platform}, which \`${tableName}\` has`,
    {
      details: unique(cells.map((venv) => `they are for ${describeEnvironment(venv, locks)}`)),
      hints: [
        isDeclared
          ? 'add that to `python_version` or `python_platform`, and run `reqs fix`'
          : '`reqs fix` locks for the venv as it is',
        'or remove the venv, and `reqs sync` creates it on the Python of the locks',
      ],
    },
  );
}

/** The Pythons that could create the venv, best first. */
async function* basePythons(cells: Cells, locks: StoredLocks, tools: ToolContext): AsyncGenerator<InterpreterFacts> {
  const versions = unique(cells.map((venv) => environmentOf(venv, locks).python));
  const { universal, lock_style, python_version } = cells[0].settings;
  // A universal lock names only its lowest Python, and another tool's header only the one that it happened to run on.
  const mayTakeAny = universal || (lock_style !== 'reqs' && !python_version);
  for (const version of unique(mayTakeAny ? [...versions, undefined] : versions)) {
    const base = await basePython(tools, version);
    if (base) yield await inspect(tools, base);
  }
}

export async function chooseCell(cells: Cells, locks: StoredLocks, tools: ToolContext): Promise<ChosenCell> {
  const isMissing = isVacant(tools.folder);
  const unfit: InterpreterFacts[] = [];
  for await (const interpreter of isMissing ? basePythons(cells, locks, tools) : [await openVenv(tools)]) {
    const venv = cellFitting(cells, locks, interpreter);
    if (venv) return { venv, interpreter, isMissing, isUnlisted: false };
    unfit.push(interpreter);
  }
  for (const interpreter of unfit) {
    const venv = cellToTry(cells, locks, interpreter);
    if (venv) return { venv, interpreter, isMissing, isUnlisted: true };
  }
  if (unfit[0]) failUnfit(cells, locks, unfit[0].environment);
  const versions = unique(cells.map((venv) => String(environmentOf(venv, locks).python)));
  return fail('missing-venv', `\`${tools.venvName}\` needs Python ${listOf(versions, 'or')}, and none was found`, {
    hints: [`install it, such as with \`uv python install ${versions[0]}\` or \`pyenv install ${versions[0]}\``],
  });
}
