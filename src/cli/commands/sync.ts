import type { Command } from 'commander';
import { normalizeName } from '../../standards/names.ts';
import { addProjectFlags, addResolverFlags, collect, examples, formatFlag } from './options.ts';
import { EXIT_CODES, type ReportFlags, runAndReport } from './reporting.ts';

interface SyncFlags extends ReportFlags {
  inexact?: boolean;
  reinstall?: string[];
  local: boolean;
}

async function runSync(targets: string[], flags: SyncFlags): Promise<void> {
  const { sync } = await import('../../features/sync/sync.ts');
  const { dryRun, inexact = false, reinstall = [], local } = flags;
  const write = !dryRun;
  const request = { targets, write, inexact, reinstall: reinstall.map(normalizeName), skipsLocal: !local };
  return runAndReport({ command: 'sync', wrote: write }, flags, ({ snapshot, venvs, tools }) =>
    sync(snapshot, venvs, tools, request),
  );
}

export function register(program: Command): void {
  const command = program
    .command('sync')
    .description('make the venv match its locks, creating it if it is missing')
    .argument('[target...]', "install only these targets' locks, and remove the rest")
    .option('--dry-run', 'report, but change nothing')
    .option('--inexact', 'remove nothing')
    .option('--reinstall <name>', 'install this package again; may be repeated', collect)
    .option('--no-local', 'leave out paths and editables, whose folders need not exist');
  addResolverFlags(addProjectFlags(command))
    .addOption(formatFlag())
    .addHelpText('after', examples('reqs sync', 'reqs sync prod --venv-relpath=.venv', 'reqs sync prod --no-local'))
    .addHelpText('after', EXIT_CODES)
    .action(runSync);
}
