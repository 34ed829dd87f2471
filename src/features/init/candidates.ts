// A candidate is one lock that the project has, or should have, with what it is made from.

import { basename, join } from 'node:path';
import { type CommandOption, valuesOf } from '../../lockfile/formats/compiled/compile-command.ts';
import { configuredOptions, workingFolder } from '../../lockfile/formats/compiled/compiled-file.ts';
import type { Settings } from '../../project/settings.ts';
import { isRemote } from '../../requirements/locations.ts';
import { isPinsFile } from '../../requirements/parse.ts';
import type { Reader } from '../../requirements/reader.ts';
import { tableAt, unique } from '../../support/collections.ts';
import { maskCredentials } from '../../support/credentials.ts';
import { type Diagnostic, warning } from '../../support/diagnostics.ts';
import { isFile } from '../../support/files.ts';
import { filesRead, includedBy, inputsOfCommand, inputsOfNotes, type LockInputs, NO_INPUTS } from './lock-inputs.ts';
import { settingsOf, withPipArguments } from './lock-settings.ts';
import { type FoundFiles, type FoundLock, isNamedForRequirements, withoutSuffix } from './requirement-files.ts';

export interface Candidate {
  /** Its own path without the suffix. That names the target, unless an `.in` file does. */
  stem: string;
  inputs: LockInputs;
  settings: Partial<Settings>;
  /** Absent when it was never compiled. */
  compiled?: FoundLock & { options: CommandOption[]; folder: string };
}

/** What `init` has read, and the findings and warnings that it will print. */
export interface InitContext {
  reader: Reader;
  pyproject: Record<string, unknown>;
  files: FoundFiles;
  found: string[];
  warnings: Diagnostic[];
}

export function notCarriedOver({ name, value }: CommandOption, file: string, hint?: string): Diagnostic {
  const option = maskCredentials(`--${name}${value === undefined ? '' : `=${value}`}`);
  const fitsInFile = /^(?:pre|no-binary|only-binary|prefer-binary)$/.test(name);
  return warning('not-carried-over', `\`${option}\` was not carried over`, {
    sites: [{ file }],
    hints: [hint ?? (fitsInFile ? 'put it on a line of the `.in` file' : 'no key of `[tool.wreck]` stands for it')],
  });
}

function compiledCandidate(found: FoundLock, { reader, pyproject, ...context }: InitContext): Candidate[] {
  const { path, file } = found;
  const label = reader.label(path);
  if (file.header.some((line) => /^# +uv export\b/.test(line))) {
    context.found.push(`${label}: exported from uv.lock, so it is left alone`);
    return [];
  }
  const ranIn = workingFolder(file, path, reader.base);
  const folder = ranIn ?? reader.base;
  const configured = file.tool ? configuredOptions(file.tool, reader.base, pyproject) : [];
  const options = withPipArguments([...configured, ...(file.command?.options ?? [])]);
  const isThere = (input: string): boolean => isRemote(input) || isFile(input);
  const given = file.command && inputsOfCommand(file.command.inputs, options, folder);
  const isUsable = given && filesRead(given).every(isThere);
  const inputs = isUsable ? given : inputsOfNotes(found, reader, pyproject);
  if (inputs.files.length + inputs.groups.length === 0 && !inputs.build) {
    context.found.push(`${label}: compiled from files that are not here, so it is left alone`);
    return [];
  }
  const { settings, lost } = settingsOf(found, options);
  if (inputs.overrides.length > 0) settings.overrides = inputs.overrides.map((each) => reader.label(each));
  context.warnings.push(...lost.map((option) => notCarriedOver(option, label)));
  if (!isUsable) {
    const unread = options.filter(({ name }) => name === 'extra' && !inputs.extras.length);
    context.warnings.push(...unread.map((option) => notCarriedOver(option, label)));
  }
  const sources = [...inputs.files.map((each) => reader.label(each)), ...inputs.groups.map((name) => `group ${name}`)];
  const tool = file.tool ? ` by ${file.tool}` : '';
  const python = settings.python_version ? ` for Python ${settings.python_version}` : '';
  const why = isUsable ? 'says its header' : 'to judge by its name and notes';
  context.found.push(`${label}: compiled${tool}${python} from ${sources.join(', ')}, ${why}`);
  if (file.tool && !file.command && valuesOf(configured, 'custom-compile-command').length === 0) {
    const message = `\`${label}\` has a custom command, so options that leave no trace in it were not carried over`;
    const hints = ['look in that command for a cooldown, an index or a platform'];
    context.warnings.push(warning('not-carried-over', message, { hints }));
  }
  return [{ stem: withoutSuffix(path), inputs, settings, compiled: { ...found, options, folder } }];
}

const uncompiled = (stem: string, inputs: Partial<LockInputs>): Candidate => ({
  stem,
  inputs: { ...NO_INPUTS, ...inputs },
  settings: {},
});

/** The `.in` files that no lock was compiled from. Each gets a lock, unless it is there only to be included. */
function uncompiledInFiles(compiled: Candidate[], { reader, files, found }: InitContext): Candidate[] {
  const read = compiled.flatMap(({ inputs }) => filesRead(inputs));
  const included = includedBy([...files.inFiles, ...read], reader);
  const includedStems = new Set([...included].filter((path) => !path.endsWith('.in')).map(withoutSuffix));
  const includes = files.inFiles.flatMap((path) => reader.file(path)?.entries ?? []);
  return files.inFiles
    .filter((path) => !read.includes(path))
    .flatMap((path) => {
      const isRequired = includes.some(
        (entry) => entry.kind === 'include' && entry.flag === '-r' && basename(entry.written) === basename(path),
      );
      const isSupport = included.has(path)
        ? compiled.length > 0 || !isRequired
        : /^constraints/.test(basename(path)) && includedBy([path], reader).size === 0;
      const staysOut = (isSupport || isPinsFile(path)) && !includedStems.has(withoutSuffix(path));
      found.push(`${reader.label(path)}: never compiled, and ${staysOut ? 'stays a support file' : 'gets a lock'}`);
      return staysOut ? [] : uncompiled(withoutSuffix(path), { files: [path] });
    });
}

function handWrittenLists({ reader, files, found }: InitContext): Candidate[] {
  return files.handWritten
    .filter((path) => path.endsWith('.txt') && !/constraints|pins/.test(basename(path)))
    .filter((path) => isNamedForRequirements(reader.label(path)) && reader.file(path)?.entries.length)
    .filter((path) => !reader.file(path)?.diagnostics.some(({ code }) => code === 'malformed-line'))
    .map((path) => {
      found.push(`${reader.label(path)}: hand-written, so only \`reqs add\` and \`reqs remove\` edit it`);
      return uncompiled(withoutSuffix(path), { files: [path] });
    });
}

function pyprojectLists({ reader, pyproject, found }: InitContext, hasOtherLists: boolean): Candidate[] {
  const project = tableAt(pyproject, 'project');
  const listed = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
  const isDynamic = listed(project.dynamic).includes('dependencies') && !hasOtherLists;
  const files = listed(project.dependencies).length > 0 || isDynamic ? [join(reader.base, 'pyproject.toml')] : [];
  const lists: [string, Partial<LockInputs>][] = files.length > 0 ? [['prod', {}]] : [];
  const extras = Object.keys(tableAt(project, 'optional-dependencies'));
  const groups = Object.keys(tableAt(pyproject, 'dependency-groups'));
  for (const name of extras) lists.push([name, { extras: [name] }]);
  for (const name of groups) lists.push([name, { groups: [name], files: [] }]);
  const named = unique(lists.map(([name]) => name));
  if (named.length > 0) found.push(`pyproject.toml: its lists get a lock each (${named.join(', ')})`);
  return lists.map(([name, inputs]) =>
    uncompiled(join(reader.base, 'requirements', name.replace(/[^\w.-]|^\./g, '_')), { files, ...inputs }),
  );
}

/** Hand-written lists and those of `pyproject.toml` count only on the first run, where there is no lock or `.in` file. */
export function candidatesOf(context: InitContext, isFirstRun: boolean): Candidate[] {
  const compiled = context.files.locks.flatMap((found) => compiledCandidate(found, context));
  const all = [...compiled, ...uncompiledInFiles(compiled, context)];
  if (all.length > 0 || !isFirstRun) return all;
  const lists = handWrittenLists(context);
  return [...lists, ...pyprojectLists(context, lists.length > 0)];
}
