// The flags that several commands share.

import { type Command, InvalidArgumentError, Option } from 'commander';
import { uniqueDiagnostics } from '../../project/inputs.ts';
import { narrowVenvs, selectVenvs } from '../../project/selection.ts';
import { RESOLVERS, type ResolverName } from '../../project/settings.ts';
import { loadWorkspace, type Venv, type Workspace } from '../../project/workspace.ts';
import { type Snapshot, takeSnapshot } from '../../snapshot/snapshot.ts';
import { failOnErrors } from '../../support/diagnostics.ts';
import { createTools, type Tools } from '../../tools/tools.ts';
import { printDiagnostics } from '../report/print.ts';
import { FORMATS } from '../report/run-report.ts';
import { createLog } from '../report/terminal.ts';

export interface ProjectFlags {
  path?: string[];
  venvRelpath?: string;
  pythonVersion?: string[];
  pythonPlatform?: string[];
  quiet?: boolean;
  verbose?: boolean;
  timeout?: number;
  resolver?: ResolverName;
  provision?: boolean;
}

const DEFAULT_TIMEOUT_SECONDS = 15;

export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function seconds(text: string): number {
  if (!(Number(text) > 0 && Number(text) <= 86_400))
    throw new InvalidArgumentError('Give a positive number of seconds.');
  return Number(text);
}

/** Parses a flag's value as a whole number from 1. `complaint` is shown for anything else. */
export const countFromOne =
  (complaint: string) =>
  (text: string): number => {
    if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError(complaint);
    return Number(text);
  };

export function addProjectFlags(command: Command): Command {
  return command
    .option(
      '-p, --path <path>',
      'a project folder or its pyproject.toml, searched upward; repeat it to join projects',
      collect,
    )
    .option('-e, --venv-relpath <folder>', 'one venv, by its venv_base_path (default: all)')
    .option('--python-version <version>', 'only the cells of a matrix for this Python; may be repeated', collect)
    .option('--python-platform <name>', 'only the cells for this platform; may be repeated', collect)
    .option('-q, --quiet', 'print only errors')
    .option('-v, --verbose', 'print the commands that are run, and their messages');
}

export function addResolverFlags(command: Command): Command {
  return command
    .addOption(new Option('--resolver <name>', 'override the configured resolver').choices(RESOLVERS))
    .option('-t, --timeout <seconds>', 'how long to wait for a network connection', seconds, DEFAULT_TIMEOUT_SECONDS)
    .option('--no-provision', 'never install a private copy of the resolver');
}

export const formatFlag = (formats: readonly string[] = FORMATS): Option =>
  new Option('--format <format>', 'the form of the output').choices(formats).default(formats[0]);

export const examples = (...lines: string[]): string => `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`;

/** What every command on a project starts from. `venvs` are those that the flags choose. */
export interface CommandContext {
  snapshot: Snapshot;
  venvs: Venv[];
  tools: Tools;
}

export const workspaceFor = ({ path = [], resolver }: ProjectFlags): Workspace =>
  loadWorkspace(path, resolver && { resolver });

/** With `addsMachine`, this machine joins the platforms that the locks name. */
export function openWorkspace(flags: ProjectFlags, loaded = workspaceFor(flags), addsMachine = false): CommandContext {
  const { env } = process;
  const { timeout = DEFAULT_TIMEOUT_SECONDS, provision = true } = flags;
  const snapshot = takeSnapshot(loaded, env, { addsMachine });
  const { workspace } = snapshot;
  const forPython = narrowVenvs(selectVenvs(workspace, flags.venvRelpath), 'python_version', flags.pythonVersion);
  return {
    snapshot,
    venvs: narrowVenvs(forPython, 'python_platform', flags.pythonPlatform),
    tools: createTools({ env, log: createLog(flags), timeoutSeconds: timeout, provision }),
  };
}

/** Stops at a line or a file that could not be read, since an answer without it might be wrong. */
export function requireReadable({ inputs, workspace }: Snapshot, venvs: Venv[], { quiet }: ProjectFlags): void {
  if (!quiet) printDiagnostics(workspace.warnings);
  failOnErrors(uniqueDiagnostics(venvs.flatMap((venv) => inputs.ofVenv(venv).diagnostics)));
}

export function openReadableWorkspace(flags: ProjectFlags): CommandContext {
  const opened = openWorkspace(flags);
  requireReadable(opened.snapshot, opened.venvs, flags);
  return opened;
}
