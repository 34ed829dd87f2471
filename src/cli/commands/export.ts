import type { Command } from 'commander';
import { exportPylocks } from '../../features/export/export.ts';
import { addProjectFlags, addResolverFlags, examples, formatFlag } from './options.ts';
import { type ReportFlags, runAndReport } from './reporting.ts';

export function register(program: Command): void {
  const command = program
    .command('export')
    .description('write a PEP 751 pylock.<target>.toml beside each lock')
    .option('--dry-run', 'report, but write nothing')
    .option('--force', 'overwrite a file that reqs did not write');
  addResolverFlags(addProjectFlags(command))
    .addOption(formatFlag())
    .addHelpText('after', examples('reqs export --venv-relpath=.venv'))
    .action((flags: ReportFlags & { force?: boolean }) => {
      const write = !flags.dryRun;
      return runAndReport({ command: 'export', wrote: write }, flags, ({ snapshot, venvs, tools }) =>
        exportPylocks(snapshot, venvs, tools, write, flags.force),
      );
    });
}
