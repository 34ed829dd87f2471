// What a compiled file was made from. The command in its header tells, or failing that its name and `# via` notes.
import { basename, dirname, join } from 'node:path';
import { type CommandOption, switchOf, valuesOf } from '../../lockfile/formats/compiled/compile-command.ts';
import { foldersAbove, viaItems } from '../../lockfile/formats/compiled/compiled-file.ts';
import { isRemote, resolvePath } from '../../requirements/locations.ts';
import type { Reader } from '../../requirements/reader.ts';
import { normalizeName } from '../../standards/names.ts';
import { tableAt, unique } from '../../support/collections.ts';
import { isFile } from '../../support/files.ts';
import { type FoundLock, withoutSuffix } from './requirement-files.ts';

/** Paths are absolute. */
export interface LockInputs {
  files: string[];
  constraints: string[];
  overrides: string[];
  extras: string[] | 'all';
  groups: string[];
  build: boolean;
}

const DEFAULT_INPUTS = ['requirements.in', 'setup.py', 'pyproject.toml', 'setup.cfg'];

export const NO_INPUTS: LockInputs = {
  files: [],
  constraints: [],
  overrides: [],
  extras: [],
  groups: [],
  build: false,
};

export const filesRead = ({ files, constraints, overrides }: LockInputs): string[] => [
  ...files,
  ...constraints,
  ...overrides,
];

/** `pyproject.toml`, `setup.py` or `setup.cfg`, as opposed to a requirements file. */
export const isPackageFile = (path: string): boolean => /\.(?:toml|py|cfg)$/.test(path);

/** The files that these include, directly or not. A compiled file's own includes count too. */
export function includedBy(paths: string[], reader: Reader): Set<string> {
  const included = new Set<string>();
  const queue = new Set(paths);
  for (const path of queue) {
    for (const entry of isPackageFile(path) ? [] : (reader.file(path)?.entries ?? [])) {
      if (entry.kind !== 'include' || isRemote(entry.written)) continue;
      included.add(resolvePath(dirname(path), entry.written));
      queue.add(resolvePath(dirname(path), entry.written));
    }
  }
  return included;
}

export function inputsOfCommand(written: string[], options: CommandOption[], folder: string): LockInputs {
  const paths = (values: string[]): string[] =>
    values.map((path) => (isRemote(path) ? path : resolvePath(folder, path)));
  const groups = valuesOf(options, 'group').map((group) => group.replace(/^(?:\.\/)?pyproject\.toml:/, ''));
  const named = written.length > 0 ? written : valuesOf(options, 'src-files');
  const byDefault = groups.length > 0 ? [] : paths(DEFAULT_INPUTS).filter(isFile).slice(0, 1);
  const onlyBuilds = switchOf(options, 'only-build-deps');
  const files = named.length > 0 ? paths(named) : byDefault;
  return {
    files: files.filter((path) => !onlyBuilds || basename(path) !== 'pyproject.toml'),
    constraints: paths(valuesOf(options, 'constraint')),
    overrides: paths(valuesOf(options, 'override')),
    extras: switchOf(options, 'all-extras')
      ? 'all'
      : unique(valuesOf(options, 'extra').flatMap((list) => list.split(','))),
    groups: groups.filter((group) => !group.includes(':')),
    build: options.some(({ name }) => name === 'build-deps-for' || name === 'all-build-deps'),
  };
}

/** `# via` names no extra. One was used if all its packages are `noted`, and one of them is not a plain dependency. */
function extrasAmong(noted: Set<string>, pyproject: unknown): string[] {
  const project = tableAt(pyproject, 'project');
  const namesIn = (list: unknown, withMarkers: boolean): string[] =>
    (Array.isArray(list) ? list.map(String) : [])
      .filter((line) => withMarkers || !line.includes(';'))
      .map((line) => normalizeName(/^[\w.-]*/.exec(line.trim())?.[0] ?? ''))
      .filter((name) => name !== normalizeName(String(project.name)));
  const always = namesIn(project.dependencies, true);
  return Object.entries(tableAt(project, 'optional-dependencies'))
    .filter(([, list]) => namesIn(list, false).every((name) => noted.has(name)))
    .filter(([, list]) => namesIn(list, true).some((name) => noted.has(name) && !always.includes(name)))
    .map(([extra]) => extra);
}

export function inputsOfNotes({ path, file }: FoundLock, reader: Reader, pyproject: unknown): LockInputs {
  const folders = foldersAbove(path, reader.base).reverse();
  const items = unique(file.requirements.flatMap(viaItems));
  const noted = (pattern: RegExp): string[] =>
    unique(items.flatMap((item) => pattern.exec(item)?.[1] ?? [])).flatMap(
      (written) =>
        folders.map((folder) => resolvePath(folder, written)).find((each) => each !== path && isFile(each)) ?? [],
    );
  const required = unique([...[`${withoutSuffix(path)}.in`].filter(isFile), ...noted(/^-r (.+)/)]);
  const packages = noted(/\(([^:]+)\)$/);
  const constraints = noted(/^-c (.+)/);
  const included = includedBy([...required, ...constraints], reader);
  const fromProject = file.requirements.filter((entry) =>
    viaItems(entry).some((item) => /pyproject\.toml\)$/.test(item)),
  );
  const readsProject = packages.includes(join(reader.base, 'pyproject.toml'));
  return {
    files: [...required.filter((each) => !included.has(each)), ...packages],
    constraints: constraints.filter((each) => !included.has(each)),
    overrides: noted(/^--override (.+)/),
    extras: readsProject ? extrasAmong(new Set(fromProject.map(({ requirement }) => requirement.name)), pyproject) : [],
    groups: unique(items.flatMap((item) => /pyproject\.toml:([\w.-]+)\)$/.exec(item)?.[1] ?? [])),
    build: items.some((item) => item.endsWith('::build-system.requires)')),
  };
}
