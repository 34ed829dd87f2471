// Works out `[tool.wreck]` for a project that has `.in` files already.

import { basename, dirname, join } from 'node:path';
import { parse } from 'smol-toml';
import { parseLock } from '../lockfiles/parse-lock.ts';
import { storedLocks } from '../lockfiles/stored-locks.ts';
import { loadProject } from '../project/config.ts';
import { findInFiles } from '../project/discover.ts';
import { type Inputs, loadInputs } from '../project/inputs.ts';
import { type Settings, withDefaults } from '../project/settings.ts';
import { type Target, workspaceOf } from '../project/workspace.ts';
import { decodeRequirements } from '../requirements/decode.ts';
import { isPinsFile } from '../requirements/parse.ts';
import { Reader } from '../requirements/reader.ts';
import { isError } from '../support/diagnostics.ts';
import { isFile } from '../support/files.ts';
import { intoVenvs } from './split-venvs.ts';
import { type Layout, renderTables } from './tables.ts';

const LOCK_SUFFIXES = ['.lock', '.txt', '.pip'];

const stemOf = (path: string): string => path.slice(0, -'.in'.length);
const hasCompiledSibling = (path: string): boolean => LOCK_SUFFIXES.some((suffix) => isFile(stemOf(path) + suffix));

/** `.in` also marks templates and test data, so outside a place named for requirements a file must read like them. */
function holdsRequirements(path: string, reader: Reader): boolean {
  const file = reader.file(path);
  if (
    !file ||
    /@\w+@|\{\{/.test(
      file.entries.map(({ origin }) => origin.text).join() + file.diagnostics.map(({ sites }) => sites[0]?.text).join(),
    )
  )
    return false;
  if (/(?:^|[/._-])(?:req|dep(?:s|endenc)|constraints|pins)/i.test(file.label)) return true;
  const isPlausible =
    file.entries.length > 0 &&
    file.entries.every(({ origin }) => !/^\d/.test(origin.text)) &&
    !file.diagnostics.some(isError);
  return isPlausible && (dirname(path) === reader.base || hasCompiledSibling(path));
}

/** The suffix that most compiled files have. One that a hand-written file has too would get that file overwritten. */
function lockSuffixOf(paths: string[], reader: Reader): string {
  const isCompiled = (path: string): boolean => {
    const { text } = decodeRequirements(reader.bytes(path) ?? Buffer.alloc(0), reader.label(path));
    const file = reader.file(path);
    return (
      file?.isCompiled ||
      parseLock(text, path, reader.base).pins.length === file?.entries.filter(({ kind }) => kind !== 'option').length
    );
  };
  const counts = LOCK_SUFFIXES.map((suffix) => {
    const present = paths.map((path) => stemOf(path) + suffix).filter(isFile);
    return present.every(isCompiled) ? present.length : 0;
  });
  return LOCK_SUFFIXES[counts.indexOf(Math.max(...counts))] ?? '.lock';
}

/** The files as if they were all targets of one venv. */
function inputsOf(paths: string[], lockSuffix: string, reader: Reader): Inputs {
  const text = renderTables(
    {
      settings: { lock_suffix: lockSuffix },
      venvs: [{ name: '.venv', targets: paths.map((path) => stemOf(reader.label(path))) }],
    },
    true,
  );
  const project = loadProject({
    path: join(reader.base, 'pyproject.toml'),
    label: 'pyproject.toml',
    text,
    data: parse(text),
  });
  return loadInputs(workspaceOf(reader.base, [project]), reader, {});
}

function targetsAmong(inputs: Inputs): Target[] {
  const { targets } = inputs.workspace;
  const includes = targets
    .flatMap((target) => inputs.ofTarget(target).graph.nodes.get(target.input)?.includes ?? [])
    .filter(({ output }) => !output);
  return targets.filter((target) => {
    const { input } = target;
    if (hasCompiledSibling(input)) return true;
    const flags = includes.filter(({ path }) => path === input).map(({ entry }) => entry.flag);
    const onlyConstrains =
      flags.length > 0
        ? !flags.includes('-r')
        : /^constraints/.test(basename(input)) && inputs.ofTarget(target).files.size === 1;
    return !onlyConstrains && !isPinsFile(input);
  });
}

/** The settings under which the first `fix` keeps what the locks have. */
function settingsToKeep({ reader, workspace }: Inputs, lockSuffix: string): Partial<Settings> {
  const pins = storedLocks(reader).pinsOf(workspace.targets);
  const hashes = pins.some((pin) => pin.hashes.length > 0);
  const { exclude, lock_suffix } = withDefaults({ hashes });
  const unpinned = exclude.filter((name) => !pins.some((pin) => pin.name === name));
  return {
    ...(lockSuffix !== lock_suffix && { lock_suffix: lockSuffix }),
    ...(hashes && { hashes }),
    ...(unpinned.length < exclude.length && { exclude: unpinned }),
  };
}

/** The layout of the project at `root`, or `undefined` when it has no requirements. */
export function adopt(root: string): Layout | undefined {
  const reader = new Reader(root);
  const paths = findInFiles(root).filter((path) => holdsRequirements(path, reader));
  const lockSuffix = lockSuffixOf(paths, reader);
  const inputs = inputsOf(paths, lockSuffix, reader);
  const names = new Set<string>();
  const venvs = intoVenvs(inputs, targetsAmong(inputs)).map((targets, index) => {
    const wanted = index === 0 ? '.venv' : `.venv-${basename(targets[0]?.name ?? '')}`;
    const name = names.has(wanted) ? `${wanted}-${index}` : wanted;
    names.add(name);
    return { name, targets: targets.map((target) => target.name) };
  });
  return venvs.length > 0 ? { settings: settingsToKeep(inputs, lockSuffix), venvs } : undefined;
}
