// Which venvs `reqs sync` works on, and which cell of a matrix fits a venv's folder.

import type { StoredLocks } from '../../lockfile/stored-locks.ts';
import { recordedEnvironment, recordedScope } from '../../lockfile/venv-environment.ts';
import { findTarget } from '../../project/target-names.ts';
import type { Venv, Workspace } from '../../project/workspace.ts';
import { type Environment, evaluateMarker } from '../../standards/markers.ts';
import { groupBy, sortBy, unique } from '../../support/collections.ts';
import { fail } from '../../support/diagnostics.ts';
import { listOf, quoted } from '../../support/words.ts';
import type { VenvState } from '../../tools/installers/venv.ts';

/** A venv, or the cells that take turns in one folder. */
export type Cells = [Venv, ...Venv[]];

/** With targets named, each must lead to one venv: syncing another that shares it would strip that one. */
export function chooseVenvs(
  venvs: Venv[],
  written: string[],
  workspace: Workspace,
): { tables: Cells[]; stems: string[] } {
  const tables = [...groupBy(venvs, ({ tableName }) => tableName).values()];
  const targets = written.map((each) => findTarget(venvs, each, workspace));
  const stems = targets.map(({ stem }) => stem);
  const lists = ([venv]: Cells, stem: string): boolean => venv.targets.some((target) => target.stem === stem);
  const withAll = tables.filter((cells) => stems.every((stem) => lists(cells, stem)));
  if (stems.length === 0 || withAll.length === 1) return { tables: withAll, stems };
  const owners = targets.flatMap(({ name, stem }) => {
    const listing = tables.filter((cells) => lists(cells, stem));
    if (listing.length === 1) return listing;
    const names = listing.map(([{ tableName }]) => quoted(tableName));
    return fail('usage', `\`${name}\` is a target of ${listOf(names)}`, {
      hints: ['choose one with `--venv-relpath`'],
    });
  });
  return { tables: unique(owners), stems };
}

export const pythonOf = (venv: Venv, locks: StoredLocks): string | undefined =>
  venv.settings.python_version ?? recordedEnvironment(venv, locks)?.python;

/** The processors of uv's short names, and other systems' names for its processors. */
const PROCESSORS: Record<string, string> = {
  linux: 'x86_64',
  windows: 'x86_64',
  macos: 'aarch64',
  amd64: 'x86_64',
  arm64: 'aarch64',
  x86: 'i686',
};
const processorOf = (name = ''): string => PROCESSORS[name.toLowerCase()] ?? name.toLowerCase();

/** Among the cells for the interpreter's Python and system: its processor counts most, then its C library, then its patch release. */
export function cellFitting(cells: Venv[], locks: StoredLocks, { environment, isMusl }: VenvState): Venv | undefined {
  const misfitOf = ({ settings: { python_platform: platform, python_version: python } }: Venv): string =>
    [
      platform !== undefined && processorOf(platform.split('-')[0]) !== processorOf(environment.platform_machine),
      platform !== undefined && platform.endsWith('musl') !== isMusl,
      python !== environment.python_full_version,
    ]
      .map(Number)
      .join('');
  const fitting = cells.filter((venv) => evaluateMarker(recordedScope(venv, locks).marker, environment));
  return sortBy(fitting, misfitOf)[0];
}

export function failUnfit(cells: Cells, locks: StoredLocks, { python_version, sys_platform }: Environment): never {
  const madeFor = cells.flatMap((venv) => recordedEnvironment(venv, locks) ?? []);
  const [{ settings, tableName }] = cells;
  const isDeclared = settings.python_version || settings.python_platform;
  return fail(
    'stale-lock',
    `the locks are not for Python ${python_version} on ${sys_platform}, which \`${tableName}\` has`,
    {
      details: unique(madeFor.map(({ python, platform }) => `they are for Python ${python} (${platform})`)),
      hints: [
        isDeclared
          ? 'add that to `python_version` or `python_platform`, and run `reqs fix`'
          : '`reqs fix` locks for the venv as it is',
        'or remove the venv, and `reqs sync` creates it on the Python of the locks',
      ],
    },
  );
}
