// Which venvs `reqs sync` works on, and which folders it refuses.

import { venvConfig } from '../../project/interpreter.ts';
import { findTarget } from '../../project/target-names.ts';
import type { Venv, Workspace } from '../../project/workspace.ts';
import { groupBy, unique } from '../../support/collections.ts';
import { fail } from '../../support/diagnostics.ts';
import { realPath } from '../../support/files.ts';
import { pathKey } from '../../support/paths.ts';
import { listOf, quoted } from '../../support/words.ts';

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

/** Any table counts, chosen or not: syncing one of two that have one folder would strip the other. */
export function requireOwnFolder([venv]: Cells, { venvs }: Workspace): void {
  const { tableName, folder } = venv;
  if (/^~[^/]*(?:\/|$)/.test(tableName) && !venvConfig(folder).home) {
    fail(
      'bad-config',
      `\`~\` is not expanded in \`venv_base_path\`, so \`${tableName}\` would be made inside the project`,
      {
        sites: [venv.siteOf('venv_base_path')],
        hints: ['write the whole path, or a path in the project that is a link to the venv'],
      },
    );
  }
  const placeOf = (path: string): string => pathKey(realPath(path));
  const other = venvs.find((each) => each.tableName !== tableName && placeOf(each.folder) === placeOf(folder));
  if (other) {
    fail(
      'bad-config',
      `\`${tableName}\` and \`${other.tableName}\` are one folder, so each would remove the other's packages`,
      {
        sites: [venv.siteOf('venv_base_path'), other.siteOf('venv_base_path')],
        hints: ['give each a folder of its own, or list all the targets in one table'],
      },
    );
  }
}
