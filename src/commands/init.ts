import { join } from 'node:path';
import type { Command } from 'commander';
import { initRoot, planInit } from '../init/init.ts';
import { print, safe } from '../report/terminal.ts';
import { isFolder, writeAll } from '../support/files.ts';
import { withFolderLock } from '../support/mutex.ts';
import { shellWord } from '../support/words.ts';
import { examples } from './options.ts';

function init(root: string, write: boolean): void {
  const plan = planInit(root);
  if (!plan) {
    print('stdout', ['pyproject.toml has its venvs already, and was left alone']);
    return;
  }
  if (write) writeAll(plan.outputs);
  print('stdout', plan.tables.trimEnd().split('\n').map(safe));
  const missing = plan.layout.venvs.filter(({ name }) => !isFolder(join(root, name)));
  const steps = [...missing.map(({ name }) => `python3 -m venv ${shellWord(name)}`), 'reqs fix'];
  const written = plan.outputs.map(({ label }) => `${write ? 'wrote' : 'would write'} ${label}`);
  print('stderr', ['', ...written, ...(write ? ['next:', ...steps.map((step) => `  ${safe(step)}`)] : [])]);
}

export function register(program: Command): void {
  program
    .command('init')
    .description('find the .in files and add [tool.wreck] to pyproject.toml')
    .option('-p, --path <folder>', "the project's folder", '.')
    .option('--dry-run', 'print the tables, but write nothing')
    .addHelpText('after', examples('reqs init --dry-run'))
    .action(async ({ path, dryRun }: { path: string; dryRun?: boolean }) => {
      const root = initRoot(path);
      if (dryRun) init(root, false);
      else await withFolderLock(root, () => init(root, true));
    });
}
