import { type Command, Option } from 'commander';
import { planFix } from '../../pipeline/plan-fix.ts';
import { writePlan } from '../../pipeline/write.ts';
import { parseUpgradePackage, UPGRADE_LIMITS, type UpgradeRequest } from '../../solve/upgrade/request.ts';
import { fail } from '../../support/diagnostics.ts';
import { installHint, madeFirstLock, pipCanInstall } from '../first-lock-hint.ts';
import { createLog } from '../report/terminal.ts';
import { runCheck } from './check.ts';
import { addResolverFlags, collect, examples } from './options.ts';
import { addReportFlags, EXIT_CODES, type ReportFlags, runAndReport } from './reporting.ts';

interface FixFlags extends ReportFlags {
  upgrade?: boolean;
  upgradePackage?: string[];
  limit?: UpgradeRequest['limit'];
  force?: boolean;
  check?: boolean;
}

async function runFix(flags: FixFlags): Promise<void> {
  const write = !flags.dryRun;
  let hint: string | undefined;
  await runAndReport({ command: 'fix', wrote: write }, flags, async ({ snapshot, venvs: asked, tools }) => {
    const packages = (flags.upgradePackage ?? []).map(parseUpgradePackage);
    const { upgrade: upgradeAll = false, limit, force = false } = flags;
    if (limit && !upgradeAll && packages.length === 0) {
      fail('usage', '`--limit` bounds an upgrade, and none is asked for', { hints: ['add `-U` or `-P`'] });
    }
    const plan = await planFix(snapshot, { asked, packages, upgradeAll, limit, force }, tools);
    const outcome = write ? await writePlan(plan) : plan;
    if (write && madeFirstLock(outcome, asked)) hint = installHint(flags, pipCanInstall(snapshot, asked));
    return outcome;
  });
  if (hint && !process.exitCode && flags.format === 'text') createLog(flags).info(hint);
}

export function register(program: Command): void {
  const command = program
    .command('fix')
    .description('write the .lock and .unlock files, and report what moved')
    .option('-U, --upgrade', 'move every pin to the newest version that fits')
    .option('-P, --upgrade-package <name[specifier]>', 'move one package, and what it needs; may be repeated', collect)
    .addOption(new Option('--limit <size>', 'with -U or -P: the largest change to make').choices(UPGRADE_LIMITS))
    .option('--dry-run', 'report, but write nothing')
    .option('--force', 'resolve even if the locks are current')
    .addOption(
      new Option('--check', 'the same as `reqs check`').conflicts(['upgrade', 'upgradePackage', 'limit', 'force']),
    );
  addResolverFlags(addReportFlags(command))
    .addHelpText('after', examples('reqs fix --venv-relpath=.venv', "reqs fix -P 'django<6' --dry-run"))
    .addHelpText('after', EXIT_CODES)
    .action((flags: FixFlags) => (flags.check ? runCheck(flags) : runFix(flags)));
}
