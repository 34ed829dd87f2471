import { Command, CommanderError } from 'commander';
import { printDiagnostics } from './report/print.ts';
import { diagnosticsOf, EXIT_BY_CODE, exitStatus } from './support/diagnostics.ts';

declare const REQS_VERSION: string;

const COMMANDS = new Map<string, () => Promise<{ register(program: Command): void }>>([
  ['fix', () => import('./commands/fix.ts')],
  ['check', () => import('./commands/check.ts')],
  ['unlock', () => import('./commands/unlock.ts')],
  ['add', () => import('./commands/add.ts')],
  ['remove', () => import('./commands/remove.ts')],
  ['sync', () => import('./commands/sync.ts')],
  ['outdated', () => import('./commands/outdated.ts')],
  ['audit', () => import('./commands/audit.ts')],
  ['why', () => import('./commands/why.ts')],
  ['graph', () => import('./commands/graph.ts')],
  ['pins', () => import('./commands/pins.ts')],
  ['init', () => import('./commands/init.ts')],
  ['export', () => import('./commands/export.ts')],
  ['use', () => import('./commands/use.ts')],
  ['settings', () => import('./commands/settings.ts')],
  ['snippet', () => import('./commands/snippet.ts')],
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
  if (!named) (await import('./commands/completion.ts')).register(program);
  await program.parseAsync();
}

export const finished = main().catch(async (cause) => {
  if (cause instanceof CommanderError) {
    if (complaint) (await import('./report/usage.ts')).printUsageError(complaint, process.argv.slice(2));
    process.exitCode = cause.exitCode === 0 ? 0 : EXIT_BY_CODE.usage;
    return;
  }
  const diagnostics = diagnosticsOf(cause);
  printDiagnostics(diagnostics);
  process.exitCode = exitStatus(diagnostics);
});
