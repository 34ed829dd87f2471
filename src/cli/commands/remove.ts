import type { Command } from 'commander';
import { addResolverFlags, examples } from './options.ts';
import { addReportFlags, EXIT_CODES, type ReportFlags, runAndReport } from './reporting.ts';

async function runRemove(names: string[], flags: ReportFlags & { from?: string }): Promise<void> {
  const { remove } = await import('../../features/add-remove/remove.ts');
  const write = !flags.dryRun;
  return runAndReport({ command: 'remove', wrote: write }, flags, ({ snapshot, venvs, tools }) =>
    remove(snapshot, venvs, tools, { names, from: flags.from }, write),
  );
}

export function register(program: Command): void {
  const command = program
    .command('remove')
    .description('remove the lines that ask for packages, and lock again')
    .argument('<name...>')
    .option('--from <target>', 'only from this target (default: all)')
    .option('--dry-run', 'report, but write nothing');
  addResolverFlags(addReportFlags(command))
    .addHelpText('after', examples('reqs remove mock --from dev'))
    .addHelpText('after', EXIT_CODES)
    .action(runRemove);
}
