import type { Command } from 'commander';
import { addProjectFlags, addResolverFlags, examples, formatFlag } from './options.ts';
import { EXIT_CODES, type ReportFlags, runAndReport } from './reporting.ts';

async function runOutdated(flags: ReportFlags & { strict?: boolean }): Promise<void> {
  const { outdated } = await import('../../features/outdated/outdated.ts');
  const { printOutdated } = await import('../report/outdated.ts');
  return runAndReport(
    { command: 'outdated', wrote: false },
    flags,
    ({ snapshot, venvs, tools }) => outdated(snapshot, venvs, tools, flags.strict ?? false),
    printOutdated,
  );
}

export function register(program: Command): void {
  const command = program
    .command('outdated')
    .description('list the packages that have a newer release, and what holds each back')
    .option('--strict', 'exit 1 when there is any');
  addResolverFlags(addProjectFlags(command))
    .addOption(formatFlag())
    .addHelpText('after', examples('reqs outdated', 'reqs outdated --format markdown'))
    .addHelpText('after', EXIT_CODES)
    .action(runOutdated);
}
