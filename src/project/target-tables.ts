// The `[tool.wreck.targets."NAME"]` tables, which give a target inputs other than its `.in` file.
import { dirname } from 'node:path';
import { resolvePath } from '../requirements/locations.ts';
import type { Origin } from '../requirements/parse.ts';
import { isRecord, tableAt } from '../support/collections.ts';
import { type Diagnostic, fail } from '../support/diagnostics.ts';
import type { TomlFile } from './pyproject.ts';
import { type Rules, readKeys } from './read-keys.ts';
import { flag, listOfTexts, SETTING_RULES } from './settings.ts';
import { siteAt, type TomlPath } from './toml-positions.ts';

interface TargetKeys {
  project: boolean;
  extras: string[] | 'all';
  groups: string[];
  build: boolean;
  /** As written, from the project's folder. */
  files: string[];
  constraints: string[];
  lock_path?: string;
}

export interface TargetTable extends TargetKeys {
  /** The table's name, as written. */
  name: string;
  pyproject: TomlFile;
  /** The line of the header, of a key, or of an item of a key's list. */
  siteOf(...path: TomlPath): Origin;
}

const extraNames = listOfTexts('a list of extras, or "all"');

export const TARGET_RULES: Rules<TargetKeys> = {
  project: flag,
  extras: { expected: extraNames.expected, read: (value) => (value === 'all' ? value : extraNames.read(value)) },
  groups: listOfTexts('a list of dependency groups'),
  build: flag,
  files: listOfTexts('a list of files'),
  constraints: listOfTexts('a list of files'),
  lock_path: SETTING_RULES.lock_path,
};

/** The absolute path, without `.in`, that an entry of `reqs` or a table's name means. */
export const stemOf = (root: string, entry: string): string => resolvePath(root, entry.replace(/\.in$/, ''));

/** Whether the table gives requirements, so that the target needs no `.in` file. */
export const givesRequirements = ({ project, extras, groups, build, files }: TargetTable): boolean =>
  project || build || extras.length + groups.length + files.length > 0;

/** The tables by their targets' stems. */
export function readTargetTables(pyproject: TomlFile, warnings: Diagnostic[]): Map<string, TargetTable> {
  const siteIn = (...path: TomlPath): Origin => siteAt(pyproject, ['tool', 'wreck', 'targets', ...path]);
  const notATable = (site: Origin): never =>
    fail('bad-config', '`targets` must hold one table for each target', {
      sites: [site],
      hints: ['write each under a header such as `[tool.wreck.targets."requirements/prod"]`'],
    });
  const { targets = {} } = tableAt(pyproject.data, 'tool', 'wreck');
  const tables = new Map<string, TargetTable>();
  for (const [name, table] of Object.entries(isRecord(targets) ? targets : notATable(siteIn()))) {
    const siteOf = (...path: TomlPath): Origin => siteIn(name, ...path);
    const given = readKeys(isRecord(table) ? table : notATable(siteOf()), TARGET_RULES, { siteOf, warnings });
    const stem = stemOf(dirname(pyproject.path), name);
    const earlier = tables.get(stem);
    if (earlier) {
      fail('bad-config', `the target \`${name}\` has two tables`, {
        sites: [earlier.siteOf(), siteOf()],
        hints: ['merge them'],
      });
    }
    const defaults = { project: false, extras: [], groups: [], build: false, files: [], constraints: [] };
    tables.set(stem, { ...defaults, ...given, name, pyproject, siteOf });
  }
  return tables;
}
