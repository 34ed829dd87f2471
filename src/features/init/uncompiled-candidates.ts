// The requirements that have no lock yet, and should get one.

import { basename, join } from 'node:path';
import { workingFolder } from '../../lockfile/formats/compiled/compiled-file.ts';
import { dynamicFiles } from '../../project/dynamic-files.ts';
import { setupFilesIn } from '../../project/pyproject.ts';
import { resolvePath } from '../../requirements/locations.ts';
import { isPinsFile } from '../../requirements/parse.ts';
import { asList, tableAt, unique } from '../../support/collections.ts';
import { isFile, readBytes } from '../../support/files.ts';
import type { Candidate } from './candidate.ts';
import type { InitContext } from './context.ts';
import { filesRead, includedBy, inputsOfCommand, inputsOfNotes, type LockInputs, NO_INPUTS } from './lock-inputs.ts';
import { isExported, isExportedList } from './other-locks.ts';
import { type FoundLock, isNamedForRequirements, withoutSuffix } from './requirement-files.ts';

const uncompiled = (stem: string, inputs: Partial<LockInputs>): Candidate => ({
  stem,
  inputs: { ...NO_INPUTS, ...inputs },
  settings: {},
});

/** The `.in` files that no lock was compiled from. Each gets a lock, unless it is there only to be included. */
function uncompiledInFiles(read: Set<string>, { reader, files, found }: InitContext): Candidate[] {
  const included = includedBy([...files.inFiles, ...read], reader);
  const includedStems = new Set([...included].filter((path) => !path.endsWith('.in')).map(withoutSuffix));
  const required = includedBy(files.inFiles, reader, '-r');
  return files.inFiles
    .filter((path) => !read.has(path))
    .flatMap((path) => {
      const isSupport = included.has(path)
        ? read.size > 0 || !required.has(path)
        : /^constraints/.test(basename(path)) && includedBy([path], reader).size === 0;
      const staysOut = (isSupport || isPinsFile(path)) && !includedStems.has(withoutSuffix(path));
      found.push(`${reader.label(path)}: never compiled, and ${staysOut ? 'stays a support file' : 'gets a lock'}`);
      return staysOut ? [] : uncompiled(withoutSuffix(path), { files: [path] });
    });
}

function handWrittenLists(context: InitContext): Candidate[] {
  const { reader, files, found } = context;
  const hasListsElsewhere =
    isFile(join(reader.base, 'Pipfile')) || pyprojectLists({ ...context, found: [] }, false).length > 0;
  return files.handWritten
    .filter((path) => !hasListsElsewhere || !isExportedList(path, context))
    .filter((path) => path.endsWith('.txt') && !/constraints|pins/.test(basename(path)))
    .filter((path) => isNamedForRequirements(reader.label(path)) && reader.file(path)?.entries.length)
    .filter((path) => !reader.file(path)?.diagnostics.some(({ code }) => code === 'malformed-line'))
    .map((path) => {
      found.push(`${reader.label(path)}: hand-written, so only \`reqs add\` and \`reqs remove\` edit it`);
      return uncompiled(withoutSuffix(path), { files: [path] });
    });
}

/** In Poetry's table, `setup.py` or `setup.cfg`, where only the build back end can read them. */
function namesDependenciesElsewhere({ reader, pyproject }: InitContext): boolean {
  const mentionsThem = (path: string): boolean => /(?:install|extras)_require/.test(String(readBytes(path)));
  const isBuiltByPoetry = 'dependencies' in tableAt(pyproject, 'tool', 'poetry') && 'build-system' in pyproject;
  return isBuiltByPoetry || setupFilesIn(reader.base).some(mentionsThem);
}

function pyprojectLists(context: InitContext, hasOtherLists: boolean): Candidate[] {
  const { reader, pyproject, found } = context;
  const project = tableAt(pyproject, 'project');

  const isFromBackEnd = pyproject.project
    ? asList(project.dynamic).includes('dependencies')
    : namesDependenciesElsewhere(context);
  const hasDependencies = asList(project.dependencies).length > 0 || (isFromBackEnd && !hasOtherLists);
  const files = hasDependencies ? [join(reader.base, 'pyproject.toml')] : [];
  const lists: [string, Partial<LockInputs>][] = files.length > 0 ? [['prod', {}]] : [];
  const extras = Object.keys(tableAt(project, 'optional-dependencies'));
  const groups = Object.keys(tableAt(pyproject, 'dependency-groups'));
  for (const name of extras) lists.push([name, { extras: [name] }]);
  for (const name of groups) {
    const isTaken = lists.some(([other]) => other === name);
    lists.push([isTaken ? `${name}-group` : name, { groups: [name], files: [] }]);
  }
  const named = unique(lists.map(([name]) => name));
  if (named.length > 0) found.push(`pyproject.toml: its lists get a lock each (${named.join(', ')})`);
  return lists.map(([name, inputs]) =>
    uncompiled(join(reader.base, 'requirements', name.replace(/[^\w.-]|^\./g, '_')), { files, ...inputs }),
  );
}

/** The files that the compiled files were made from, also those that are left out, whose inputs must get no second lock. */
function filesCompiled(adopted: Candidate[], leftOutLocks: FoundLock[], context: InitContext): Set<string> {
  const { reader, pyproject } = context;
  const ofLeftOut = leftOutLocks.flatMap((found) => {
    const { command } = found.file;
    const folder = workingFolder(found.file, found.path, reader.base) ?? reader.base;
    const named = command ? [inputsOfCommand(command.inputs, command.options, folder, reader.base)] : [];
    return [...named, inputsOfNotes(found, reader, pyproject)];
  });
  const read = new Set([...adopted.map(({ inputs }) => inputs), ...ofLeftOut].flatMap(filesRead));
  if (read.has(join(reader.base, 'pyproject.toml')))
    for (const written of dynamicFiles(pyproject)) read.add(resolvePath(reader.base, written));
  return read;
}

/** Hand-written lists and those of `pyproject.toml` count only on the first run, where there is no lock or `.in` file. */
export function uncompiledCandidates(adopted: Candidate[], context: InitContext, isFirstRun: boolean): Candidate[] {
  const paths = new Set(adopted.map(({ compiled }) => compiled?.path));
  const leftOutLocks = context.files.locks.filter((found) => !paths.has(found.path) && !isExported(found));
  const read = filesCompiled(adopted, leftOutLocks, context);
  const inFiles = uncompiledInFiles(read, context);
  if (adopted.length + inFiles.length > 0 || !isFirstRun) return inFiles;
  const hasOwnLock = ({ inputs }: Candidate): boolean => inputs.files.some((path) => read.has(path));
  const lists = handWrittenLists(context).filter((each) => !hasOwnLock(each));
  return leftOutLocks.length > 0 && read.has(join(context.reader.base, 'pyproject.toml'))
    ? lists
    : [...lists, ...pyprojectLists(context, lists.length > 0)];
}
