import { type Command, InvalidArgumentError, Option } from 'commander';
import type { AuditRequest } from '../../features/audit/audit.ts';
import { isRemote } from '../../requirements/locations.ts';
import { addProjectFlags, addResolverFlags, examples, formatFlag } from './options.ts';
import { EXIT_CODES, type ReportFlags, runAndReport } from './reporting.ts';

function webAddress(text: string): string {
  if (!isRemote(text)) throw new InvalidArgumentError('Give a URL that starts with https:// or http://.');
  return text;
}

async function runAudit(flags: ReportFlags & AuditRequest): Promise<void> {
  const { audit } = await import('../../features/audit/audit.ts');
  const { printAudit } = await import('../report/audit.ts');
  const write = Boolean(flags.fix) && !flags.dryRun;
  return runAndReport(
    { command: 'audit', wrote: write },
    flags,
    ({ snapshot, venvs, tools }) => audit(snapshot, venvs, tools, flags, write),
    printAudit,
  );
}

export function register(program: Command): void {
  const command = program
    .command('audit')
    .description('find known vulnerabilities in the locks, with pip-audit')
    .option('--fix', 'move each vulnerable package to its lowest fixed version')
    .option('--dry-run', 'with --fix: report, but write nothing')
    .option('--report <file>', "read pip-audit's JSON instead of running it")
    .addOption(new Option('--osv-url <url>', 'ask this OSV query endpoint').argParser(webAddress).conflicts('report'));
  addResolverFlags(addProjectFlags(command))
    .addOption(formatFlag())
    .addHelpText('after', examples('reqs audit --format github', 'reqs audit --fix'))
    .addHelpText('after', EXIT_CODES)
    .action(runAudit);
}
