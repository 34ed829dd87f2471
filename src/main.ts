import { Command, CommanderError } from 'commander';
import { printDiagnostics } from './cli/report/print.ts';
import { diagnosticsOf, EXIT_BY_CODE, exitStatus } from './support/diagnostics.ts';

declare const REQS_VERSION: string;

type LoadCommand = () => Promise<{ register(program: Command): void }>;

/** By their heading in the help. `completion` and `help` join the last group. */
const COMMANDS: Record<string, Record<string, LoadCommand>> = {
  'Daily commands:': {
    fix: () => import('./cli/commands/fix.ts'),
    check: () => import('./cli/commands/check.ts'),
    add: () => import('./cli/commands/add.ts'),
    remove: () => import('./cli/commands/remove.ts'),
    sync: () => import('./cli/commands/sync.ts'),
  },
  'Commands to look into the locks:': {
    tree: () => import('./cli/commands/tree.ts'),
    why: () => import('./cli/commands/why.ts'),
    outdated: () => import('./cli/commands/outdated.ts'),
    audit: () => import('./cli/commands/audit.ts'),
    pins: () => import('./cli/commands/pins.ts'),
    graph: () => import('./cli/commands/graph.ts'),
  },
  'Commands to set up and publish:': {
    init: () => import('./cli/commands/init.ts'),
    unlock: () => import('./cli/commands/unlock.ts'),
    export: () => import('./cli/commands/export.ts'),
    use: () => import('./cli/commands/use.ts'),
    settings: () => import('./cli/commands/settings.ts'),
    snippet: () => import('./cli/commands/snippet.ts'),
  },
};

/** commander's complaint about the command line. It is held back until it is known whether there is a better hint. */
let complaint = '';

async function registerAll(program: Command): Promise<void> {
  for (const [heading, commands] of Object.entries(COMMANDS)) {
    program.commandsGroup(heading);
    for (const load of Object.values(commands)) (await load()).register(program);
  }
  program.helpCommand(true);
  (await import('./cli/commands/completion.ts')).register(program);
}

async function main(): Promise<void> {
  const program = new Command('reqs')
    .description('Compile layered Python requirements into locks that always install together.')
    .version(REQS_VERSION)
    .addHelpText('after', '\nExample:\n  reqs fix --venv-relpath=.venv')
    .configureOutput({ outputError: (text) => (complaint = text) })
    .exitOverride();
  // Only help, suggestions and completion need all the commands.
  const named = new Map(Object.values(COMMANDS).flatMap(Object.entries<LoadCommand>)).get(process.argv[2] ?? '');
  if (named) (await named()).register(program);
  else await registerAll(program);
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
