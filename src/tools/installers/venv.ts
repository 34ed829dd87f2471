// Creates a venv, and reads what is in one.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { venvConfig } from '../../project/interpreter.ts';
import type { Environment } from '../../standards/markers.ts';
import { isValidName, normalizeName } from '../../standards/names.ts';
import type { Requirement } from '../../standards/requirement.ts';
import { fail } from '../../support/diagnostics.ts';
import { isFolder, realPath, statOf } from '../../support/files.ts';
import { scratchFolder } from '../process/scratch.ts';
import { lastErrorLines } from '../process/subprocess.ts';
import { findPython } from '../python/declared-python.ts';
import { parseDependency } from '../resolver/request-files.ts';
import { interpreterOnPath, type ToolContext, venvInterpreter } from '../tool-context.ts';

/** A package's `direct_url.json`, which only one that came from no index has. */
export interface InstallOrigin {
  url: string;
  subdirectory?: string;
  dir_info?: { editable?: boolean };
  vcs_info?: { commit_id: string; requested_revision?: string };
  archive_info?: { hashes?: Record<string, string> };
}

export interface Installed {
  name: string;
  version: string;
  requires: Requirement[];
  origin?: InstallOrigin | null;
}

export interface VenvState {
  environment: Environment;
  isMusl: boolean;
  packages: Installed[];
  /** The names that the venv sees outside itself, as with `--system-site-packages`. They are never touched. */
  outside: string[];
}

type Listed = Omit<Installed, 'requires'> & { requires: string[] };

const INSPECTOR = join(import.meta.dirname, 'inspect_venv.py');

/** What an interpreter has. `prefix` is its venv's folder, and `null` when it is in none. */
export async function inspect({ run }: ToolContext, python: string): Promise<VenvState & { prefix: string | null }> {
  const folder = scratchFolder();
  const { ok, stderr } = await run(python, ['-I', INSPECTOR, 'state.json'], { folder });
  if (!ok)
    fail('missing-venv', `\`${python}\` does not run`, {
      details: lastErrorLines(stderr, 3),
      hints: ['create the venv again'],
    });
  const { prefix, environment, isMusl, own, outside } = JSON.parse(readFileSync(join(folder, 'state.json'), 'utf8'));
  const read = (listed: Listed[]): Installed[] =>
    listed
      .filter(({ name }) => isValidName(name))
      .map((each) => ({ ...each, name: normalizeName(each.name), requires: each.requires.flatMap(parseDependency) }));
  return { prefix, environment, isMusl, packages: read(own), outside: read(outside).map(({ name }) => name) };
}

/** Whether there is nothing where the venv belongs, or only an empty folder. */
export const isVacant = (folder: string): boolean =>
  !statOf(folder) || (isFolder(folder) && readdirSync(folder).length === 0);

/** The venv's interpreter and contents. Anything but a real venv is refused: it may be the system's or conda's. */
export async function openVenv(tools: ToolContext): Promise<{ python: string; state: VenvState }> {
  const { folder, venvName } = tools;
  const python = venvConfig(folder).home === undefined ? undefined : (await venvInterpreter(tools))?.executable;
  const state = python ? await inspect(tools, python) : undefined;
  if (python && state?.prefix && realPath(state.prefix) === realPath(folder)) return { python, state };
  return fail('missing-venv', `\`${venvName}\` is not a venv, and reqs installs nowhere else`, {
    hints: ['move the folder away and `reqs sync` creates one, or correct `venv_base_path`'],
  });
}

/** A Python to create a venv with: of this version, or else the one on `PATH`. */
export async function basePython(tools: ToolContext, version: string | undefined): Promise<string | undefined> {
  return (version ? await findPython(tools, version) : await interpreterOnPath(tools))?.executable;
}

export async function createVenv({ run, folder, venvName, settings }: ToolContext, python: string): Promise<void> {
  const existed = isFolder(folder);
  // uv needs no pip in the venv, and Debian's Python cannot put one there.
  const attempts = settings.resolver === 'uv' ? [['--without-pip']] : [[], ['--without-pip']];
  let details: string[] = [];
  for (const flags of attempts) {
    const { ok, stdout, stderr } = await run(python, ['-m', 'venv', ...flags, folder]);
    if (ok) return;
    details = lastErrorLines(stderr || stdout, 4);
    const made = !isFolder(folder) ? [] : existed ? readdirSync(folder).map((name) => join(folder, name)) : [folder];
    for (const path of made) rmSync(path, { recursive: true, force: true });
  }
  fail('install-failed', `the venv \`${venvName}\` could not be created`, { details });
}
