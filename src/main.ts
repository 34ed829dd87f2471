import { Command, CommanderError } from 'commander';
import { printDiagnostics } from './cli/report/print.ts';
import { diagnosticsOf, EXIT_BY_CODE, exitStatus } from './support/diagnostics.ts';

declare const REQS_VERSION: string;

const COMMANDS = new Map<string, () => Promise<{ register(program: Command): void }>>([
  ['fix', () => import('./cli/commands/fix.ts')],
  ['check', () => import('./cli/commands/check.ts')],
  ['unlock', () => import('./cli/commands/unlock.ts')],
  ['add', () => import('./cli/commands/add.ts')],
  ['remove', () => import('./cli/commands/remove.ts')],
  ['sync', () => import('./cli/commands/sync.ts')],
  ['outdated', () => import('./cli/commands/outdated.ts')],
  ['audit', () => import('./cli/commands/audit.ts')],
  ['why', () => import('./cli/commands/why.ts')],
  ['graph', () => import('./cli/commands/graph.ts')],
  ['pins', () => import('./cli/commands/pins.ts')],
  ['init', () => import('./cli/commands/init.ts')],
  ['export', () => import('./cli/commands/export.ts')],
  ['use', () => import('./cli/commands/use.ts')],
  ['settings', () => import('./cli/commands/settings.ts')],
  ['snippet', () => import('./cli/commands/snippet.ts')],
]);

/** commander's complaint about the command line. It is held back until it is known whether there is a better hint. */
let complaint = '';

async function main(): Promise<void> {
  const program = new Command('reqs')
    .description('Compile layered Python requirements into locks that always install together.')
    .version(REQS_VERSION)
    .addHelpText('after', '\nExample:\n  reqs fix --venv-relpath=.venv')
    .configureOutput({ outputError: (text) => (complaint = text) })
    .exitOverride();
  // Only help, suggestions and completion need all the commands.
  const named = COMMANDS.get(process.argv[2] ?? '');
  for (const load of named ? [named] : COMMANDS.values()) (await load()).register(program);
  if (!named) (await import('./cli/commands/completion.ts')).register(program);
  await program.parseAsync();
}

export const finished = main().catch(async (cause) => {
  if (cause instanceof CommanderError) {
    if (complaint) (await import('./cli/report/usage.ts')).printUsageError(complaint, process.argv.slice(2));
    process.exitCode = cause.exitCode === 0 ? 0 : EXIT_BY_CODE.usage;
    return;
  }
  const diagnostics = diagnosticsOf(cause);
  printDiagnostics(diagnostics);
  process.exitCode = exitStatus(diagnostics);
});
