import { join } from 'node:path';
import type { Command } from 'commander';
import type { InitPlan } from '../../features/init/init.ts';
import type { LockVerdict } from '../../features/init/verdict.ts';
import { isError, ReqsError } from '../../support/diagnostics.ts';
import { isFolder, writeAll } from '../../support/files.ts';
import { withFolderLock } from '../../support/mutex.ts';
import { shellWord } from '../../support/words.ts';
import { printDiagnostics } from '../report/print.ts';
import { print, safe } from '../report/terminal.ts';
import { examples } from './options.ts';

const MAX_REASONS = 3;

/** A bot that raises one pin can leave its old dependencies behind, and only metadata shows that. */
const offlineLimit = (verdicts: LockVerdict[]): string[] =>
  verdicts.some(({ status }) => status === 'kept')
    ? ['  `fix` also mends a dependency that is missing or no longer needed; `reqs fix --dry-run` shows any']
    : [];

function verdictLines({ label, status, reasons }: LockVerdict): string[] {
  if (status === 'kept')
    return [`  ${label}: kept as it is${reasons.length > 0 ? `, unless ${reasons.join('; or ')}` : ''}`];
  if (reasons.length === 1) return [`  ${label}: ${status}: ${reasons[0]}`];
  const more = reasons.length > MAX_REASONS ? [`and ${reasons.length - MAX_REASONS} more`] : [];
  return [`  ${label}: ${status}:`, ...[...reasons.slice(0, MAX_REASONS), ...more].map((reason) => `    ${reason}`)];
}

function init(root: string, write: boolean, plan: InitPlan): void {
  const { layout, tables, found, verdicts, diagnostics } = plan;
  if (write) writeAll(plan.outputs);
  if (found.length > 0) print('stderr', ['found:', ...found.map((line) => `  ${safe(line)}`), '']);
  if (verdicts.length > 0)
    print('stderr', ['locks:', ...verdicts.flatMap(verdictLines).map(safe), ...offlineLimit(verdicts), '']);
  if (plan.isConfigured) print('stdout', ['pyproject.toml has its venvs already, and was left alone']);
  if (tables) print('stdout', tables.trimEnd().split('\n').map(safe));
  if (diagnostics.some(isError)) throw new ReqsError(...diagnostics);
  if (diagnostics.length > 0) printDiagnostics(diagnostics);
  if (!layout) return;
  // With a declared Python, `fix` needs no venv.
  const missing = layout.venvs.filter(
    ({ name, settings }) =>
      !(settings?.python_version ?? layout.settings.python_version) && !isFolder(join(root, name)),
  );
  const steps = [...missing.map(({ name }) => `python3 -m venv ${shellWord(name)}`), 'reqs fix'];
  const written = plan.outputs.map(({ label }) => `${write ? 'wrote' : 'would write'} ${label}`);
  print('stderr', ['', ...written, ...(write ? ['next:', ...steps.map((step) => `  ${safe(step)}`)] : [])]);
}

export function register(program: Command): void {
  program
    .command('init')
    .description('find the requirements and their locks, and add [tool.wreck] to pyproject.toml')
    .option('-p, --path <folder>', "the project's folder", '.')
    .option('--dry-run', 'print the tables, but write nothing')
    .addHelpText('after', examples('reqs init --dry-run'))
    .action(async ({ path, dryRun }: { path: string; dryRun?: boolean }) => {
      const { initRoot, planInit } = await import('../../features/init/init.ts');
      const root = initRoot(path);
      const run = async (): Promise<void> => init(root, !dryRun, await planInit(root, process.env));
      await (dryRun ? run() : withFolderLock(root, run));
    });
}
