// Which venvs the flags of a command mean.
import { resolve } from 'node:path';
import { unique } from '../support/collections.ts';
import { fail } from '../support/diagnostics.ts';
import { didYouMean, listOf, quoted } from '../support/words.ts';
import { normalizeVenvName } from './config.ts';
import type { Venv, Workspace } from './workspace.ts';

/** The venv or cell that `--venv-relpath` names, or all of them. A matrix's name means all its cells. */
export function selectVenvs({ venvs }: Workspace, requested: string | undefined): Venv[] {
  if (requested === undefined) return venvs;
  const name = normalizeVenvName(requested);
  const named = venvs.filter((each) => [each.name, each.ownName, each.tableName].includes(name));
  const inFolder = venvs.find(({ folder }) => folder === resolve(requested));
  if (named.length > 0) return unique(named.flatMap(({ siblings }) => siblings));
  if (inFolder) return venvs.filter(({ tableName }) => tableName === inFolder.tableName);
  const names = unique(venvs.map((each) => (name.includes('[') ? each.ownName : each.tableName)));
  return fail('unknown-venv', `there is no venv \`${requested}\` in \`pyproject.toml\``, {
    hints: [...didYouMean(name, names), `it has ${listOf(names.map(quoted))}`],
  });
}

/** The venvs that declare one of the wanted values. A value that none declares is an error. */
export function narrowVenvs(venvs: Venv[], key: 'python_version' | 'python_platform', wanted: string[] = []): Venv[] {
  if (wanted.length === 0) return venvs;
  const declared = unique(venvs.flatMap(({ settings }) => settings[key] ?? []));
  const unknown = wanted.find((value) => !declared.includes(value));
  if (unknown !== undefined) {
    fail('unknown-venv', `none of the chosen venvs has \`${unknown}\` as its \`${key}\``, {
      hints: [
        declared.length > 0
          ? `choose ${listOf(declared.map(quoted), 'or')}`
          : `the flag chooses among cells: list their values in \`${key}\``,
      ],
    });
  }
  return venvs.filter(({ settings }) => wanted.some((value) => value === settings[key]));
}
