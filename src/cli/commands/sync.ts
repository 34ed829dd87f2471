import type { Command } from 'commander';
import { addProjectFlags, addResolverFlags, examples, formatFlag } from './options.ts';
import { EXIT_CODES, type ReportFlags, runAndReport } from './reporting.ts';

async function runSync(targets: string[], flags: ReportFlags & { dryRun?: boolean }): Promise<void> {
  const { sync } = await import('../../features/sync/sync.ts');
  const write = !flags.dryRun;
  return runAndReport({ command: 'sync', wrote: write }, flags, ({ snapshot, venvs, tools }) =>
    sync(snapshot, venvs, tools, targets, write),
  );
}

export function register(program: Command): void {
  const command = program
    .command('sync')
    .description('make the venv match its locks, creating it if it is missing')
    .argument('[target...]', "install only these targets' locks, and remove the rest")
    .option('--dry-run', 'report, but change nothing');
  addResolverFlags(addProjectFlags(command))
    .addOption(formatFlag())
    .addHelpText('after', examples('reqs sync', 'reqs sync prod --venv-relpath=.venv'))
    .addHelpText('after', EXIT_CODES)
    .action(runSync);
}
