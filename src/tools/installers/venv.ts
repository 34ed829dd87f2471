// Creates a venv, or opens one.

import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { venvConfig } from '../../project/interpreter.ts';
import { fail } from '../../support/diagnostics.ts';
import { isFolder, namesIn, realPath, statOf } from '../../support/files.ts';
import { scratchFolder } from '../process/scratch.ts';
import { lastErrorLines } from '../process/subprocess.ts';
import { findPython } from '../python/declared-python.ts';
import { interpreterOnPath, type ToolContext, venvInterpreter } from '../tool-context.ts';
import { type InterpreterFacts, inspect, stillHolds } from './interpreter-facts.ts';
import { readSyncState, writeSyncState } from './sync-state.ts';

/** Whether there is nothing where the venv belongs, an empty folder, or a venv whose creation was interrupted. */
export const isVacant = (folder: string): boolean =>
  !statOf(folder) || (isFolder(folder) && readdirSync(folder).length === 0) || isHalfCreated(folder);

const libFolders = (folder: string): string[] => ['lib', 'Lib'].map((name) => join(folder, name));

/** A venv in which the user has since installed something does not count, so it is never created again. */
function isHalfCreated(folder: string): boolean {
  if (!readSyncState(folder).isCreating) return false;
  return libFolders(folder)
    .flatMap((lib) => [lib, ...namesIn(lib).map((name) => join(lib, name))])
    .flatMap((parent) => namesIn(join(parent, 'site-packages')))
    .every((name) => !/\.(?:dist-info|egg-info|egg-link)$/.test(name) || /^(?:pip|setuptools)-/.test(name));
}

/** The venv's interpreter. Anything but a real venv is refused: it may be the system's or conda's. */
export async function openVenv(tools: ToolContext): Promise<InterpreterFacts> {
  const { folder, venvName } = tools;
  const python = venvConfig(folder).home === undefined ? undefined : (await venvInterpreter(tools))?.executable;
  const { interpreter: known } = readSyncState(folder);
  const facts = python ? (known && stillHolds(known, python) ? known : await inspect(tools, python)) : undefined;
  if (facts?.prefix && realPath(facts.prefix) === realPath(folder)) return facts;
  return fail('missing-venv', `\`${venvName}\` is not a venv, and reqs installs nowhere else`, {
    hints: ['move the folder away and `reqs sync` creates one, or correct `venv_base_path`'],
  });
}

/** A Python to create a venv with: of this version, or else the one on `PATH`. */
export async function basePython(tools: ToolContext, version: string | undefined): Promise<string | undefined> {
  // The Python of a half-created venv cannot create it again.
  const outside = { ...tools, folder: scratchFolder() };
  return (version ? await findPython(outside, version) : await interpreterOnPath(tools))?.executable;
}

export async function createVenv({ run, folder, venvName, settings }: ToolContext, python: string): Promise<void> {
  const existed = isFolder(folder);
  const earlier = new Set(namesIn(folder));
  // uv needs no pip in the venv, and Debian's Python cannot put one there.
  const attempts = settings.resolver === 'uv' ? [['--without-pip']] : [[], ['--without-pip']];
  let details: string[] = [];
  for (const flags of attempts) {
    // `ensurepip` would take a half-written pip for a whole one.
    for (const lib of libFolders(folder)) rmSync(lib, { recursive: true, force: true });
    writeSyncState(folder, { packages: {}, isCreating: true });
    const { ok, stdout, stderr } = await run(python, ['-m', 'venv', ...flags, folder]);
    if (ok) return writeSyncState(folder, { packages: {} });
    details = lastErrorLines(stderr || stdout, 4);
    const made = existed ? namesIn(folder).flatMap((name) => (earlier.has(name) ? [] : join(folder, name))) : [folder];
    for (const path of made) rmSync(path, { recursive: true, force: true });
  }
  fail('install-failed', `the venv \`${venvName}\` could not be created`, { details });
}
