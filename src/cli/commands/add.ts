import { type Command, Option } from 'commander';
import type { AddRequest } from '../../features/add-remove/add.ts';
import { addResolverFlags, examples } from './options.ts';
import { addReportFlags, EXIT_CODES, type ReportFlags, runAndReport } from './reporting.ts';

type AddFlags = ReportFlags & Omit<AddRequest, 'requirements'>;

async function runAdd(requirements: string[], flags: AddFlags): Promise<void> {
  const { add } = await import('../../features/add-remove/add.ts');
  const write = !flags.dryRun;
  return runAndReport({ command: 'add', wrote: write }, flags, ({ snapshot, venvs, tools }) =>
    add(snapshot, venvs, tools, { ...flags, requirements }, write),
  );
}

export function register(program: Command): void {
  const command = program
    .command('add')
    .description('add requirements to a target, and lock them')
    .argument('<requirement...>')
    .option('--to <target>', 'the target, which may be left out when there is one')
    .addOption(new Option('--group <name>', 'add to this dependency group').conflicts(['to', 'extra', 'project']))
    .addOption(new Option('--extra <name>', 'add to this extra').conflicts(['to', 'project']))
    .addOption(new Option('--project', 'add to [project] dependencies').conflicts('to'))
    .option('--why <text>', 'a comment for the line, which messages about it will quote')
    .option('--dry-run', 'report, but write nothing');
  addResolverFlags(addReportFlags(command))
    .addHelpText('after', examples('reqs add pytest --to dev', "reqs add 'urllib3<2' --why 'the proxy needs TLS 1.1'"))
    .addHelpText('after', EXIT_CODES)
    .action(runAdd);
}
