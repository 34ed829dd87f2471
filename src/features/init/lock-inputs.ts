// What a compiled file was made from. The command in its header tells, or failing that its name and `# via` notes.

import { basename, dirname, join, normalize } from 'node:path';
import { type CommandOption, switchOf, valuesOf } from '../../lockfile/formats/compiled/compile-command.ts';
import { foldersAbove, type NotedInput, notedInputs, viaItems } from '../../lockfile/formats/compiled/compiled-file.ts';
import { isRemote, resolvePath } from '../../requirements/locations.ts';
import type { Reader, RequirementsFile } from '../../requirements/reader.ts';
import { leadingName, normalizeName } from '../../standards/names.ts';
import { asList, tableAt, unique } from '../../support/collections.ts';
import { isFile, realPath } from '../../support/files.ts';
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
export function includedBy(paths: string[], reader: Reader, onlyBy?: '-r'): Set<string> {
  const included = new Set<string>();
  const queue = new Set(paths);
  for (const path of queue) {
    for (const entry of isPackageFile(path) ? [] : (reader.file(path)?.entries ?? [])) {
      if (entry.kind !== 'include' || isRemote(entry.written) || (onlyBy && entry.flag !== onlyBy)) continue;
      included.add(resolvePath(dirname(path), entry.written));
      queue.add(resolvePath(dirname(path), entry.written));
    }
  }
  return included;
}

/** The requirements files among these and the files that they include, as far as they are there. */
export function withIncludedFiles(paths: string[], reader: Reader, onlyBy?: '-r'): RequirementsFile[] {
  const given = paths.filter((path) => !isPackageFile(path));
  return [...given, ...includedBy(given, reader, onlyBy)].flatMap((path) => reader.file(path) ?? []);
}

/**
 * The files that a path in a header or a note may mean, best first. It may count from any of `folders`, or from a
 * folder above the project, or be that of another machine. A link to a folder is followed.
 */
export function placesOf(written: string, folders: string[], root: string): string[] {
  const parts = written.split(/[/\\]/);
  const tails = parts.includes('..') ? [] : parts.slice(1).map((_, at) => parts.slice(at + 1).join('/'));
  const isFromElsewhere = /^(?:[a-z]:)?[/\\]/i.test(written);
  const isAboveProject = (tail: string): boolean => join(root, tail).endsWith(normalize(`/${parts.join('/')}`));
  return unique([
    ...folders.map((folder) => resolvePath(folder, written)),
    ...tails
      .filter((tail) => isFromElsewhere || isAboveProject(tail))
      .flatMap((tail) => folders.map((folder) => resolvePath(folder, tail))),
  ]).map((path) => join(realPath(dirname(path)), basename(path)));
}

export function inputsOfCommand(written: string[], options: CommandOption[], folder: string, root: string): LockInputs {
  const locate = (path: string): string => placesOf(path, [folder], root).find(isFile) ?? resolvePath(folder, path);
  const paths = (values: string[]): string[] => values.map((path) => (isRemote(path) ? path : locate(path)));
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
    asList(list)
      .map(String)
      .filter((line) => withMarkers || !line.includes(';'))
      .map(leadingName)
      .filter((name) => name !== normalizeName(String(project.name)));
  const always = namesIn(project.dependencies, true);
  return Object.entries(tableAt(project, 'optional-dependencies'))
    .filter(([, list]) => namesIn(list, false).every((name) => noted.has(name)))
    .filter(([, list]) => namesIn(list, true).some((name) => noted.has(name) && !always.includes(name)))
    .map(([extra]) => extra);
}

export function inputsOfNotes({ path, file }: FoundLock, reader: Reader, pyproject: unknown): LockInputs {
  const folders = foldersAbove(path, reader.base).reverse();
  const items = notedInputs(file);
  const noted = (wanted: NotedInput['kind']): string[] =>
    unique(
      items
        .filter(({ kind, part }) => kind === wanted && !part)
        .flatMap(
          ({ written }) => placesOf(written, folders, reader.base).find((each) => each !== path && isFile(each)) ?? [],
        ),
    );
  const packages = noted('package');
  const byName = [`${withoutSuffix(path)}.in`].filter((each) => isFile(each) && packages.length === 0);
  const required = unique([...byName, ...noted('-r')]);
  const constraints = noted('-c');
  const included = includedBy([...required, ...constraints], reader);
  const fromProject = file.requirements.filter((entry) =>
    viaItems(entry).some((item) => /pyproject\.toml\)$/.test(item)),
  );
  const readsProject = packages.includes(join(reader.base, 'pyproject.toml'));
  const isRoot = (each: string): boolean => !included.has(each) || byName.includes(each);
  return {
    files: [...required.filter(isRoot), ...packages],
    constraints: constraints.filter((each) => !included.has(each)),
    overrides: noted('--override'),
    extras: readsProject ? extrasAmong(new Set(fromProject.map(({ requirement }) => requirement.name)), pyproject) : [],
    groups: unique(items.flatMap(({ part }) => (part && !part.startsWith(':') ? part : []))),
    build: items.some(({ part }) => part === ':build-system.requires'),
  };
}
