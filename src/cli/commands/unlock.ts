import type { Command } from 'commander';
import { unlock } from '../../features/unlock/unlock.ts';
import { examples } from './options.ts';
import { addReportFlags, type ReportFlags, runAndReport } from './reporting.ts';

export function register(program: Command): void {
  const command = program
    .command('unlock')
    .description('write only the .unlock files, offline')
    .option('--dry-run', 'report, but write nothing')
    .option('--force', 'overwrite a file that is not an unlock');
  addReportFlags(command)
    .addHelpText('after', examples('reqs unlock --venv-relpath=.venv'))
    .action((flags: ReportFlags & { force?: boolean }) =>
      runAndReport({ command: 'unlock', wrote: !flags.dryRun }, flags, ({ snapshot, venvs }) =>
        unlock(snapshot, venvs, !flags.dryRun, flags.force),
      ),
    );
}
