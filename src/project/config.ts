import { dirname, posix } from 'node:path';
import { isRecord, memoize, tableAt, unique } from '../support/collections.ts';
import { type Diagnostic, fail, type Site, warning } from '../support/diagnostics.ts';
import { realPath } from '../support/files.ts';
import { isInside, relativePosix } from '../support/paths.ts';
import { escapeRegExp } from '../support/regexp.ts';
import { didYouMean } from '../support/words.ts';
import { readKeys } from './keys.ts';
import { type Cell, expandCells, TABLE_RULES, type TableSettings } from './matrix.ts';
import { findLine, type TomlFile } from './pyproject.ts';
import type { Settings } from './settings.ts';
import { readTargetTables, stemOf, type TargetTable } from './target-tables.ts';

/** One `[[tool.wreck.venvs]]` table, or one cell of it. */
export interface VenvTable {
  name: string;
  tableName: string;
  cell?: Cell;
  /** The targets' absolute paths, without `.in`. */
  stems: string[];
  settings: Settings;
  site: Site;
}

export interface Project {
  root: string;
  pyproject: TomlFile;
  venvs: VenvTable[];
  /** By their targets' stems. */
  targetTables: Map<string, TargetTable>;
  warnings: Diagnostic[];
}

const VENV_HEADER = /^\s*\[\[\s*tool\s*\.\s*(?:wreck\s*\.\s*)?venvs\s*\]\]/;

/** One spelling for `./.venv/`, `.venv` and `.\.venv`. */
export const normalizeVenvName = (name: string): string =>
  posix.normalize(name.replaceAll('\\', '/')).replace(/(?<=.)\/$/, '');

function keySite(file: TomlFile, key: string, from?: number): Site {
  return findLine(file, new RegExp(`(?:^|[\\s{,.])["']?${escapeRegExp(key)}["']?\\s*=`), from);
}

function readSettings(
  { pyproject, warnings }: Project,
  table: Record<string, unknown>,
  ownKeys: string[],
  from?: number,
): Partial<TableSettings> {
  return readKeys(table, TABLE_RULES, { siteOf: (key) => keySite(pyproject, key, from), warnings, ownKeys });
}

function readStems({ root, pyproject }: Project, reqs: unknown, from?: number): string[] {
  if (!Array.isArray(reqs) || !reqs.every((entry) => typeof entry === 'string' && entry !== '')) {
    fail('bad-reqs', '`reqs` must be a list of strings', {
      sites: [reqs === undefined ? findLine(pyproject, 'venv', from) : keySite(pyproject, 'reqs', from)],
      hints: ["write it like `reqs = ['requirements/prod', 'requirements/dev']`"],
    });
  }
  const realFolder = memoize((folder: string) => realPath(folder));
  return unique(
    reqs.map((entry: string) => {
      const stem = stemOf(root, entry);
      if (!isInside(root, realFolder(dirname(stem)))) {
        fail('bad-config', `the target \`${entry}\` is outside the project`, {
          sites: [findLine(pyproject, entry, from)],
          hints: ['add a target inside the project that includes it with `-r`, or give both projects with `--path`'],
        });
      }
      return stem;
    }),
  );
}

function readVenv(
  project: Project,
  table: unknown,
  shared: Partial<TableSettings>,
  flags: Partial<Settings>,
  site: Site,
): VenvTable[] {
  if (!isRecord(table) || typeof table.venv_base_path !== 'string' || table.venv_base_path === '') {
    fail('bad-config', 'a venv has no `venv_base_path`', {
      sites: [site],
      hints: ["add its folder, as in `venv_base_path = '.venv'`"],
    });
  }
  const tableName = normalizeVenvName(table.venv_base_path);
  const given = { ...shared, ...readSettings(project, table, ['venv_base_path', 'reqs'], site.line), ...flags };
  if (given.universal && given.python_platform) {
    fail('bad-config', '`universal` and `python_platform` exclude each other', {
      sites: [site],
      hints: ['remove one'],
    });
  }
  const stems = readStems(project, table.reqs, site.line);
  return expandCells(given).map(({ cell, settings }) => {
    const name = cell ? `${tableName}[${cell.label}]` : tableName;
    return { name, tableName, cell, stems, settings, site };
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

export function loadProject(pyproject: TomlFile, flags: Partial<Settings> = {}): Project {
  const warnings: Diagnostic[] = [];
  const targetTables = readTargetTables(pyproject, warnings);
  const project: Project = { root: dirname(pyproject.path), pyproject, venvs: [], targetTables, warnings };
  const wreck = tableAt(pyproject.data, 'tool', 'wreck');
  const tables = wreck.venvs ?? tableAt(pyproject.data, 'tool').venvs;
  if (!Array.isArray(tables) || tables.length === 0) {
    fail('bad-config', `\`${pyproject.label}\` has no \`[[tool.wreck.venvs]]\` table`, {
      sites: [findLine(pyproject, 'venvs')],
      hints: [
        tables === undefined ? 'run `reqs init` to add one' : 'write each venv under a header with double brackets',
      ],
    });
  }
  const shared = readSettings(project, wreck, ['venvs', 'targets'], findLine(pyproject, 'wreck').line);
  let header: Site = { file: pyproject.label };
  for (const table of tables) {
    header = findLine(pyproject, VENV_HEADER, (header.line ?? 0) + 1);
    project.venvs.push(...readVenv(project, table, shared, flags, header));
  }
  warnings.push(...unlistedTables(project));
  return project;
}
