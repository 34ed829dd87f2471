// What most commands have in common: they run, alone if they write, and then report in any format.

import { type Command, Option } from 'commander';
import type { Outcome } from '../../model/outcome.ts';
import { asOnlyWriter } from '../../pipeline/write.ts';
import type { Workspace } from '../../project/workspace.ts';
import { diagnosticsOf, exitStatus } from '../../support/diagnostics.ts';
import { hasManyLocks, stopOptimizing } from '../optimizer.ts';
import { printReport, type ReportOptions } from '../report/print.ts';
import { isLockingCommand, type RunReport } from '../report/run-report.ts';
import { createLog } from '../report/terminal.ts';
import {
  addProjectFlags,
  type CommandContext,
  formatFlag,
  openWorkspace,
  type ProjectFlags,
  workspaceFor,
} from './options.ts';

export interface ReportFlags extends ProjectFlags, ReportOptions {
  dryRun?: boolean;
}

const SECTIONS = {
  unresolvables: 'conflicts',
  fixed: 'pins moved to bring locks in line',
  'resolvable-shared': 'notes on venvs that share a target',
};

export const EXIT_CODES = `
Exit codes:
  0  done                                    6  an .in file or an include is missing
  1  conflict, failed compile or check,      7  the venv's folder is missing
     or a malformed line                     8  \`reqs\` is not a list of strings
  2  wrong usage                             9  no such venv
  3  no pyproject.toml                      10  the index timed out, is unreachable
  4  unreadable configuration, or no venvs      or refused access
  5  no working resolver`;

export function addReportFlags(command: Command): Command {
  addProjectFlags(command).addOption(formatFlag());
  for (const [name, what] of Object.entries(SECTIONS)) {
    const hide = new Option(`--hide-${name}`, `leave out ${what}`);
    command.addOption(hide).option(`--show-${name}`, 'show them (the default)');
    command.on(`option:show-${name}`, () => command.setOptionValue(hide.attributeName(), false));
  }
  return command;
}

export async function runAndReport<Result extends Outcome & Pick<RunReport, 'diff'>>(
  { command, wrote }: Pick<RunReport, 'command' | 'wrote'>,
  flags: ReportFlags,
  work: (context: CommandContext) => Result | Promise<Result>,
  print: (report: RunReport & Partial<Result>, flags: ReportFlags) => void = printReport,
): Promise<void> {
  let workspace: Workspace | undefined;
  let outcome: Outcome & Partial<Result>;
  try {
    const loaded = workspaceFor(flags);
    if (hasManyLocks(loaded)) await stopOptimizing();
    outcome = await asOnlyWriter(loaded, createLog(flags), wrote, () => {
      const context = openWorkspace(flags, loaded, isLockingCommand(command));
      workspace = context.snapshot.workspace;
      return work(context);
    });
  } catch (cause) {
    outcome = { venvs: [], diagnostics: diagnosticsOf(cause) } as Outcome as typeof outcome;
  }
  const exitCode = exitStatus(outcome.diagnostics);
  print({ ...outcome, command, wrote, exitCode, base: workspace?.base ?? process.cwd(), workspace }, flags);
  process.exitCode = exitCode;
}
