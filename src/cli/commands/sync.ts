import type { Command } from 'commander';
import { asOnlyWriter } from '../../pipeline/one-writer.ts';
import { addProjectFlags, addResolverFlags, examples, formatFlag } from './options.ts';
import { EXIT_CODES, type ReportFlags, runAndReport } from './reporting.ts';

async function runSync(targets: string[], flags: ReportFlags & { dryRun?: boolean }): Promise<void> {
  const { sync } = await import('../../features/sync/sync.ts');
  const write = !flags.dryRun;
  return runAndReport({ command: 'sync', wrote: write }, flags, (session, venvs) =>
    asOnlyWriter(session, write, () => sync(session, venvs, targets, write)),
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
