import { dirname, posix } from 'node:path';
import { memoize, tableAt, unique } from '../support/collections.ts';
import { type Diagnostic, fail, type Site, warning } from '../support/diagnostics.ts';
import { realPath } from '../support/files.ts';
import { isInside, relativePosix } from '../support/paths.ts';
import { didYouMean } from '../support/words.ts';
import { type Cell, expandCells, TABLE_RULES, type TableSettings } from './matrix.ts';
import type { TomlFile } from './pyproject.ts';
import { readKeys } from './read-keys.ts';
import type { Settings } from './settings.ts';
import { readTargetTables, stemOf, type TargetTable } from './target-tables.ts';
import { siteAt, type TomlPath, valueAt } from './toml-positions.ts';

/** One `[[tool.wreck.venvs]]` table, or one cell of it. */
export interface VenvTable {
  /** Unique in a project. For a cell of a matrix it is like `.venv[py3.10]`. */
  name: string;
  /** The `venv_base_path`, which the cells of a matrix have in common. */
  tableName: string;
  cell?: Cell;
  /** The targets' absolute paths, without `.in`. */
  stems: string[];
  settings: Settings;
  /** The line of the header, or of a key or an item of its list: in this table, or else in `[tool.wreck]`. */
  siteOf(key?: keyof Settings | 'reqs' | 'venv_base_path', item?: string): Site;
}

export interface Project {
  root: string;
  pyproject: TomlFile;
  venvs: VenvTable[];
  /** By their targets' stems. */
  targetTables: Map<string, TargetTable>;
  warnings: Diagnostic[];
}

const WRECK = ['tool', 'wreck'];

/** One spelling for `./.venv/`, `.venv` and `.\.venv`. */
export const normalizeVenvName = (name: string): string =>
  posix.normalize(name.replaceAll('\\', '/')).replace(/(?<=.)\/$/, '');

function readSettings({ pyproject, warnings }: Project, path: TomlPath, ownKeys: string[]): Partial<TableSettings> {
  const siteOf = (key: string): Site => siteAt(pyproject, [...path, key]);
  return readKeys(tableAt(valueAt(pyproject, path)), TABLE_RULES, { siteOf, warnings, ownKeys });
}

function readStems(root: string, reqs: unknown, siteOf: VenvTable['siteOf']): string[] {
  if (!Array.isArray(reqs) || !reqs.every((entry) => typeof entry === 'string' && entry !== '')) {
    fail('bad-reqs', '`reqs` must be a list of strings', {
      sites: [siteOf('reqs')],
      hints: ["write it like `reqs = ['requirements/prod', 'requirements/dev']`"],
    });
  }
  const realFolder = memoize((folder: string) => realPath(folder));
  return unique(
    reqs.map((entry: string) => {
      const stem = stemOf(root, entry);
      if (!isInside(root, realFolder(dirname(stem)))) {
        fail('bad-config', `the target \`${entry}\` is outside the project`, {
          sites: [siteOf('reqs', stem)],
          hints: ['add a target inside the project that includes it with `-r`, or give both projects with `--path`'],
        });
      }
      return stem;
    }),
  );
}

function readVenv(
  project: Project,
  path: TomlPath,
  shared: Partial<TableSettings>,
  flags: Partial<Settings>,
): VenvTable[] {
  const { root, pyproject } = project;
  const table = tableAt(valueAt(pyproject, path));
  const siteOf: VenvTable['siteOf'] = (key, item) => {
    if (!key || key in flags) return siteAt(pyproject, path);
    const keyPath = [...(key in shared && !(key in table) ? WRECK : path), key];
    const isItem = (written: unknown): boolean => (key === 'reqs' ? stemOf(root, String(written)) : written) === item;
    return siteAt(pyproject, [...keyPath, [valueAt(pyproject, keyPath)].flat().findIndex(isItem)]);
  };
  if (typeof table.venv_base_path !== 'string' || table.venv_base_path === '') {
    fail('bad-config', 'a venv has no `venv_base_path`', {
      sites: [siteOf()],
      hints: ["add its folder, as in `venv_base_path = '.venv'`"],
    });
  }
  const tableName = normalizeVenvName(table.venv_base_path);
  const given = { ...shared, ...readSettings(project, path, ['venv_base_path', 'reqs']), ...flags };
  if (given.universal && given.python_platform) {
    fail('bad-config', '`universal` and `python_platform` exclude each other', {
      sites: [siteOf()],
      hints: ['remove one'],
    });
  }
  const rival = (['universal', 'python_platform'] as const).find((key) => given[key]);
  if (rival && given.platforms?.length) {
    fail('bad-config', `\`platforms\` and \`${rival}\` exclude each other`, {
      sites: [siteOf('platforms'), siteOf(rival)],
      hints: ["remove one; in a venv's table, `platforms = []` switches off the list of `[tool.wreck]`"],
    });
  }
  const stems = readStems(root, table.reqs, siteOf);
  return expandCells(given).map(({ cell, settings }) => {
    const name = cell ? `${tableName}[${cell.label}]` : tableName;
    return { name, tableName, cell, stems, settings, siteOf };
  });
}

function unlistedTables({ root, venvs, targetTables }: Project): Diagnostic[] {
  const listed = unique(venvs.flatMap(({ stems }) => stems));
  const names = listed.map((stem) => relativePosix(root, stem));
  return [...targetTables]
    .filter(([stem]) => !listed.includes(stem))
    .map(([, { name, siteOf }]) =>
      warning('unknown-key', `no venv lists the target \`${name}\`, so its table has no effect`, {
        sites: [siteOf()],
        hints: [...didYouMean(name, names), 'add it to the `reqs` of a venv'],
      }),
    );
}

/** The keys that lead to the venvs' tables. `[[tool.venvs]]` is read where `[tool.wreck]` has none. */
export const venvsPath = ({ data }: TomlFile): TomlPath => [
  ...(tableAt(data, ...WRECK).venvs === undefined ? ['tool'] : WRECK),
  'venvs',
];

export function loadProject(pyproject: TomlFile, flags: Partial<Settings> = {}): Project {
  const warnings: Diagnostic[] = [];
  const targetTables = readTargetTables(pyproject, warnings);
  const project: Project = { root: dirname(pyproject.path), pyproject, venvs: [], targetTables, warnings };
  const path = venvsPath(pyproject);
  const tables = valueAt(pyproject, path);
  if (!Array.isArray(tables) || tables.length === 0) {
    // They may be under another name, such as `[[tool.reqs.venvs]]`.
    const misplaced = Object.keys(tableAt(pyproject.data, 'tool')).map((name) => ['tool', name, 'venvs']);
    const found = [path, ...misplaced].find((each) => valueAt(pyproject, each) !== undefined);
    fail('bad-config', `\`${pyproject.label}\` has no \`[[tool.wreck.venvs]]\` table`, {
      sites: [found ? siteAt(pyproject, found) : { file: pyproject.label }],
      hints: [
        tables === undefined ? 'run `reqs init` to add one' : 'write each venv under a header with double brackets',
      ],
    });
  }
  const shared = readSettings(project, WRECK, ['venvs', 'targets']);
  project.venvs = tables.flatMap((_, index) => readVenv(project, [...path, index], shared, flags));
  warnings.push(...unlistedTables(project));
  return project;
}
