import { dirname, join, resolve } from 'node:path';
import { parse } from 'smol-toml';
import { venvsPath } from '../../project/config.ts';
import { pathsReadBy } from '../../project/inputs.ts';
import { interpreterOf } from '../../project/interpreter.ts';
import { readToml } from '../../project/pyproject.ts';
import { valueAt } from '../../project/toml-positions.ts';
import { Reader } from '../../requirements/reader.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { sortBy, tableAt, unique } from '../../support/collections.ts';
import { type Diagnostic, error, fail, warning } from '../../support/diagnostics.ts';
import { isFile, isFolder, type Output, readBytes, realPath } from '../../support/files.ts';
import { asLines, decodeText, encodeText, lineEndOf, terminated } from '../../support/text-file.ts';
import { trackedFiles } from '../../tools/git/tracked-files.ts';
import { pythonAtHand } from '../../tools/python/python-at-hand.ts';
import { adopt } from './adopt.ts';
import { type InitContext, mergeWarnings } from './context.ts';
import { offerNewTargets } from './new-targets.ts';
import { pinnedPythonOf } from './project-python.ts';
import { type InitConfig, renderTables } from './render-tables.ts';
import { findRequirementFiles } from './requirement-files.ts';
import { starter } from './starter.ts';
import { startingPinFiles } from './starting-pins.ts';
import { trialSnapshot } from './trial.ts';
import { mainVenvName } from './venv-names.ts';
import { type LockVerdict, leftOut } from './verdict.ts';

const LABEL = 'pyproject.toml';

export interface InitPlan {
  /** The project has its venvs already. `tables` is then only an offer. */
  isConfigured: boolean;
  /** Absent when there is nothing to write. */
  layout?: InitConfig;
  tables: string;
  outputs: Output[];
  found: string[];
  verdicts: LockVerdict[];
  diagnostics: Diagnostic[];
}

/** `init` makes a project, so it does not search upward for one. */
export function initRoot(path: string): string {
  const root = realPath(resolve(path.endsWith('.toml') ? dirname(path) : path));
  return isFolder(root)
    ? root
    : fail('no-project', `\`${path}\` does not exist`, { hints: ['give `--path` a folder'] });
}

async function readProject(
  root: string,
  pyproject: InitContext['pyproject'],
  env: NodeJS.ProcessEnv,
): Promise<InitContext> {
  const reader = new Reader(root);
  const files = findRequirementFiles(reader, await trackedFiles(root, env));
  const mainVenv = mainVenvName(root);
  const [pinnedPython, venvPython] = [pinnedPythonOf(root), interpreterOf(join(root, mainVenv))?.version];
  const isNamed = pinnedPython ?? venvPython ?? files.locks.find(({ file }) => file.python);
  return {
    ...{ reader, pyproject, env, files, mainVenv, pinnedPython, venvPython },
    pythonAtHand: isNamed ? undefined : await pythonAtHand(root, env),
    found: [],
    warnings: [],
  };
}

function withTables(path: string, tables: string): Output {
  const file = decodeText(readBytes(path, LABEL) ?? Buffer.alloc(0), LABEL);
  const text = terminated(file.text) + asLines(file.text.trim() ? `\n${tables}` : tables, lineEndOf(file.text));
  try {
    parse(text);
  } catch {
    fail('bad-config', `\`${LABEL}\` writes \`tool\` or \`tool.wreck\` as an inline table, which cannot be added to`, {
      details: tables.trimEnd().split('\n'),
      hints: ['give it a header of its own, or add the above by hand'],
    });
  }
  return { path, label: LABEL, content: encodeText(file, text) };
}

/** One warning for the project's own locks that are left out. It is an error where that leaves nothing to adopt. */
function leftOutDiagnostics(verdicts: LockVerdict[], isAll: boolean): Diagnostic[] {
  const own = verdicts.filter(({ remedy }) => remedy);
  const remedies = unique(own.flatMap(({ remedy }) => remedy ?? []));
  const hints = own.length > 0 ? remedies : ['list the requirements in an `.in` file or in `[project]`'];
  const context = { sites: own.map(({ label }) => ({ file: label })), hints };
  const nothingAdopted = "none of the project's requirements can be adopted as they are, so nothing was written";
  if (isAll) return [error('left-out', nothingAdopted, context)];
  return own.length > 0 ? [warning('left-out', 'reqs will neither check nor update these locks', context)] : [];
}

function unreadPinLists({ files }: InitContext, trial: Snapshot | undefined): LockVerdict[] {
  const loaded = trial?.workspace.targets.map(trial.inputs.ofTarget) ?? [];
  const read = new Set(loaded.flatMap(pathsReadBy));
  return [...files.pinLists]
    .filter(([path]) => !read.has(path))
    .map(([, { label }]) => leftOut(label, 'it has only pins, and nothing says what it was compiled from'));
}

/** Starter files would hide that such a project has requirements. A Pipfile's can go in them. */
function hasUnusableRequirements({ reader, files }: InitContext): boolean {
  const isList = (path: string): boolean => {
    const file = /^requirements|requirements\.\w+$/.test(reader.label(path)) ? reader.file(path) : undefined;
    return file !== undefined && file.entries.length + file.diagnostics.length > 0;
  };
  return !isFile(join(reader.base, 'Pipfile')) && (files.locks.length > 0 || files.handWritten.some(isList));
}

export async function planInit(root: string, env: NodeJS.ProcessEnv): Promise<InitPlan> {
  const path = join(root, LABEL);
  const toml = readToml(path, LABEL);
  const context = await readProject(root, toml.data, env);
  const { found, warnings, files } = context;
  const nothing = { isConfigured: false, tables: '', outputs: [], found: [], verdicts: [], diagnostics: [] };
  if (valueAt(toml, venvsPath(toml))) {
    const { tables, verdicts } = offerNewTargets(context);
    return {
      ...nothing,
      isConfigured: true,
      tables,
      verdicts,
      ...(tables && { found, diagnostics: mergeWarnings(warnings) }),
    };
  }
  const { adopted, verdicts: judged } = adopt(context);
  const verdicts = sortBy(
    [...judged, ...files.passedOver, ...unreadPinLists(context, adopted?.trial)],
    ({ label }) => label,
  );
  if (!adopted && hasUnusableRequirements(context))
    return { ...nothing, verdicts, diagnostics: leftOutDiagnostics(verdicts, true) };
  const { config, files: newFiles } = adopted ?? starter(context);
  const tables = renderTables(config, tableAt(toml.data, 'tool').wreck === undefined);
  const pyproject = withTables(path, tables);
  const startingPins = startingPinFiles(adopted?.trial ?? trialSnapshot(config, newFiles, context), context);
  return {
    ...{ isConfigured: false, layout: config, tables, found, verdicts },
    outputs: [pyproject, ...newFiles, ...startingPins],
    diagnostics: [...mergeWarnings(warnings), ...leftOutDiagnostics(verdicts, false)],
  };
}
