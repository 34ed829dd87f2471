import { dirname, posix } from 'node:path';
import { resolvePath } from '../requirements/locations.ts';
import { isRecord, tableAt, unique } from '../support/collections.ts';
import { type Diagnostic, fail, type Site, warning } from '../support/diagnostics.ts';
import { realPath } from '../support/files.ts';
import { isInside } from '../support/paths.ts';
import { escapeRegExp } from '../support/regexp.ts';
import { didYouMean } from '../support/words.ts';
import { findLine, type TomlFile } from './pyproject.ts';
import { SETTING_RULES, type Settings, withDefaults } from './settings.ts';

/** One `[[tool.wreck.venvs]]` table. */
export interface VenvTable {
  name: string;
  /** The targets' absolute paths, without `.in`. */
  stems: string[];
  settings: Settings;
  site: Site;
}

export interface Project {
  root: string;
  pyproject: TomlFile;
  venvs: VenvTable[];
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
  project: Project,
  table: Record<string, unknown>,
  ownKeys: string[],
  from?: number,
): Partial<Settings> {
  const settings: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(table)) {
    if (ownKeys.includes(key)) continue;
    const sites = (): Site[] => [keySite(project.pyproject, key, from)];
    if (!Object.hasOwn(SETTING_RULES, key)) {
      const hints = didYouMean(key, [...ownKeys, ...Object.keys(SETTING_RULES)]);
      project.warnings.push(
        warning('unknown-key', `the key \`${key}\` is unknown and has no effect`, { sites: sites(), hints }),
      );
      continue;
    }
    const rule = SETTING_RULES[key as keyof Settings];
    settings[key] =
      rule.read(value) ??
      fail('bad-config', `\`${key}\` has a value that it cannot take`, {
        sites: sites(),
        hints: [`use ${rule.expected}`],
      });
  }
  return settings;
}

function readStems({ root, pyproject }: Project, reqs: unknown, from?: number): string[] {
  if (!Array.isArray(reqs) || !reqs.every((entry) => typeof entry === 'string' && entry !== '')) {
    fail('bad-reqs', '`reqs` must be a list of strings', {
      sites: [reqs === undefined ? findLine(pyproject, 'venv', from) : keySite(pyproject, 'reqs', from)],
      hints: ["write it like `reqs = ['requirements/prod', 'requirements/dev']`"],
    });
  }
  return unique(
    reqs.map((entry: string) => {
      const stem = resolvePath(root, entry.replace(/\.in$/, ''));
      if (!isInside(root, realPath(dirname(stem)))) {
        fail('bad-config', `the target \`${entry}\` is outside the project`, {
          sites: [findLine(pyproject, entry, from)],
          hints: ['add a target inside the project that includes it with `-r`, or give both projects with `--path`'],
        });
      }
      return stem;
    }),
  );
}

function readVenv(project: Project, table: unknown, shared: Partial<Settings>, site: Site): VenvTable {
  if (!isRecord(table) || typeof table.venv_base_path !== 'string' || table.venv_base_path === '') {
    fail('bad-config', 'a venv has no `venv_base_path`', {
      sites: [site],
      hints: ["add its folder, as in `venv_base_path = '.venv'`"],
    });
  }
  const name = normalizeVenvName(table.venv_base_path);
  const settings = withDefaults({ ...shared, ...readSettings(project, table, ['venv_base_path', 'reqs'], site.line) });
  if (settings.universal && settings.python_platform) {
    fail('bad-config', '`universal` and `python_platform` exclude each other', {
      sites: [site],
      hints: ['remove one'],
    });
  }
  return { name, stems: readStems(project, table.reqs, site.line), settings, site };
}

export function loadProject(pyproject: TomlFile): Project {
  const project: Project = { root: dirname(pyproject.path), pyproject, venvs: [], warnings: [] };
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
  const shared = readSettings(project, wreck, ['venvs'], findLine(pyproject, 'wreck').line);
  let header: Site = { file: pyproject.label };
  for (const table of tables) {
    header = findLine(pyproject, VENV_HEADER, (header.line ?? 0) + 1);
    project.venvs.push(readVenv(project, table, shared, header));
  }
  return project;
}
