import { dirname, resolve } from 'node:path';
import { groupBy, unique } from '../support/collections.ts';
import { type Diagnostic, fail, type Site } from '../support/diagnostics.ts';
import { isFolder } from '../support/files.ts';
import { isInside, relativePosix } from '../support/paths.ts';
import { didYouMean, listOf, quoted } from '../support/words.ts';
import { loadProject, normalizeVenvName, type Project, type VenvTable } from './config.ts';
import { findPyproject, readToml } from './pyproject.ts';
import { LOCK_SHAPING_KEYS, type Settings } from './settings.ts';

export interface Target {
  /** The path without its suffix, as messages show it. */
  name: string;
  stem: string;
  input: string;
  lock: string;
  unlock: string;
  /** Where its lock would be without the matrix or `lock_path`: further starting points, best first. */
  earlierLocks: string[];
  /** The same target in the other cells of a matrix, nearest first. */
  neighbours: Target[];
  project: Project;
  /** Those of the first venv that lists it. */
  settings: Settings;
  /** The venv whose settings its files follow. */
  firstVenv: Venv;
  /** Every venv that lists it. */
  venvs: [Venv, ...Venv[]];
}

export interface Venv {
  name: string;
  folder: string;
  project: Project;
  settings: Settings;
  targets: Target[];
  site: Site;
}

/** The projects given with `--path`. Their venvs of one name are one venv. */
export interface Workspace {
  /** The folder that holds all the projects. Messages give paths from here. */
  base: string;
  projects: Project[];
  venvs: Venv[];
  targets: Target[];
  warnings: Diagnostic[];
}

function requireAgreement(keys: readonly (keyof Settings)[], a: Venv, b: VenvTable, why: string): void {
  const key = keys.find((each) => String(a.settings[each]) !== String(b.settings[each]));
  if (key) {
    fail('bad-config', `these venvs differ in \`${key}\`, but ${why}`, {
      sites: [a.site, b.site],
      hints: [`give both the same \`${key}\``],
    });
  }
}

export function loadWorkspace(paths: string[]): Workspace {
  const files = unique((paths.length > 0 ? paths : ['.']).map(findPyproject));
  let base = dirname(files[0] ?? '');
  while (!files.every((file) => isInside(base, file)) && dirname(base) !== base) base = dirname(base);
  return workspaceOf(
    base,
    files.map((file) => loadProject(readToml(file, relativePosix(base, file)))),
  );
}

export function workspaceOf(base: string, projects: Project[]): Workspace {
  const tables = projects.flatMap((project) =>
    project.venvs.map((table) => ({ ...table, project, folder: resolve(project.root, table.name) })),
  );

  const targets = new Map<string, Target>();
  const venvs = [...groupBy(tables, ({ name }) => name).values()].map((group) => {
    const { name, folder, project, settings, site } = group.find((table) => isFolder(table.folder)) ?? group[0];
    const venv: Venv = { name, folder, project, settings, site, targets: [] };
    for (const table of group) {
      requireAgreement(LOCK_SHAPING_KEYS, venv, table, 'they are resolved as one');
      for (const stem of table.stems) {
        const target: Target = targets.get(stem) ?? {
          name: relativePosix(base, stem),
          stem,
          input: `${stem}.in`,
          lock: stem + table.settings.lock_suffix,
          unlock: `${stem}.unlock`,
          earlierLocks: [],
          neighbours: [],
          project: table.project,
          settings: table.settings,
          firstVenv: venv,
          venvs: [venv],
        };
        const owner = { ...target.firstVenv, settings: target.settings };
        requireAgreement(['lock_suffix', 'hashes'], owner, table, `they share the lock of \`${target.name}\``);
        targets.set(stem, target);
        if (!target.venvs.includes(venv)) target.venvs.push(venv);
        if (!venv.targets.includes(target)) venv.targets.push(target);
      }
    }
    return venv;
  });
  return {
    base,
    projects,
    venvs,
    targets: [...targets.values()],
    warnings: projects.flatMap(({ warnings }) => warnings),
  };
}

/** The venv that `--venv-relpath` names, or all of them. */
export function selectVenvs({ venvs }: Workspace, requested: string | undefined): Venv[] {
  if (requested === undefined) return venvs;
  const name = normalizeVenvName(requested);
  const venv = venvs.find((each) => each.name === name) ?? venvs.find(({ folder }) => folder === resolve(requested));
  if (venv) return [venv];
  const names = venvs.map((each) => each.name);
  return fail('unknown-venv', `there is no venv \`${requested}\` in \`pyproject.toml\``, {
    hints: [...didYouMean(name, names), `it has ${listOf(names.map(quoted))}`],
  });
}

/** Splits the venvs into groups that are tied together by shared targets, each in the configuration's order. */
export function sharingGroups(venvs: Venv[]): Venv[][] {
  const leaders = new Map<Venv, Venv>();
  const claim = (venv: Venv, leader: Venv): void => {
    if (leaders.has(venv)) return;
    leaders.set(venv, leader);
    for (const other of venv.targets.flatMap((target) => target.venvs)) claim(other, leader);
  };
  for (const venv of venvs) claim(venv, venv);
  return [...groupBy(venvs, (venv) => leaders.get(venv)).values()];
}
