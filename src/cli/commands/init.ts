import { join } from 'node:path';
import type { Command } from 'commander';
import type { InitPlan } from '../../features/init/init.ts';
import { isFolder, writeAll } from '../../support/files.ts';
import { withFolderLock } from '../../support/mutex.ts';
import { shellWord } from '../../support/words.ts';
import { printDiagnostics } from '../report/print.ts';
import { print, safe } from '../report/terminal.ts';
import { examples } from './options.ts';

function init(root: string, write: boolean, plan: InitPlan): void {
  const { layout, tables, found, warnings } = plan;
  if (write) writeAll(plan.outputs);
  if (found.length > 0) print('stderr', ['found:', ...found.map((line) => `  ${safe(line)}`), '']);
  if (!layout) print('stdout', ['pyproject.toml has its venvs already, and was left alone']);
  if (tables) print('stdout', tables.trimEnd().split('\n').map(safe));
  if (warnings.length > 0) printDiagnostics(warnings);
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
      if (dryRun) init(root, false, planInit(root));
      else await withFolderLock(root, () => init(root, true, planInit(root)));
    });
}
