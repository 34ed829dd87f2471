import type { Command } from 'commander';
import { check } from '../../features/check/check.ts';
import { addResolverFlags, examples } from './options.ts';
import { addReportFlags, EXIT_CODES, type ReportFlags, runAndReport } from './reporting.ts';

export function runCheck(flags: ReportFlags & { resolve?: boolean }): Promise<void> {
  return runAndReport({ command: 'check', wrote: false }, flags, async ({ snapshot, venvs, tools }) =>
    flags.resolve
      ? (await import('../../features/check/check-resolved.ts')).checkResolved(snapshot, venvs, tools)
      : check(snapshot, venvs),
  );
}

export function register(program: Command): void {
  const command = program
    .command('check')
    .description('verify offline that the locks and unlocks are current and compatible')
    .option('--resolve', 'run the resolver too, and print a diff; still writes nothing');
  addResolverFlags(addReportFlags(command))
    .addHelpText('after', examples('reqs check', 'reqs check --format github'))
    .addHelpText('after', EXIT_CODES)
    .action(runCheck);
}
