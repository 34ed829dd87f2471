import type { Command } from 'commander';
import { auditHolds, reviewPins } from '../../features/pins/pins.ts';
import { fetchInputs } from '../../pipeline/fetch.ts';
import { findingCount, pinsJson, pinsLines } from '../report/pins.ts';
import { colorsFor, print } from '../report/terminal.ts';
import {
  addProjectFlags,
  addResolverFlags,
  examples,
  formatFlag,
  openReadableWorkspace,
  type ProjectFlags,
} from './options.ts';

async function runPins(flags: ProjectFlags & { resolve?: boolean; strict?: boolean; format: string }): Promise<void> {
  const { snapshot: start, venvs, tools } = openReadableWorkspace(flags);
  const snapshot = flags.resolve ? await fetchInputs(start, venvs, tools) : start;
  const audit = reviewPins(snapshot, venvs);
  if (flags.resolve) await auditHolds(snapshot, venvs, tools, audit);
  print('stdout', flags.format === 'json' ? [pinsJson(audit)] : pinsLines(audit, colorsFor('stdout')));
  if (flags.strict && findingCount(audit) > 0) process.exitCode = 1;
}

export function register(program: Command): void {
  const command = program
    .command('pins')
    .description('list every hand-written bound, and flag those that may not be needed')
    .option('--resolve', 'say whether each upper bound still holds a package back')
    .option('--strict', 'exit 1 on any finding');
  addResolverFlags(addProjectFlags(command))
    .addOption(formatFlag(['text', 'json']))
    .addHelpText('after', examples('reqs pins --resolve', 'reqs pins --strict'))
    .action(runPins);
}
