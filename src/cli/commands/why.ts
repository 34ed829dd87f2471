import type { Command } from 'commander';
import { fetchLines, notLocked, reasonsFor } from '../../features/why/why.ts';
import { foldSiblingDiagnostics } from '../../snapshot/fold-siblings.ts';
import { normalizeName } from '../../standards/names.ts';
import { ReqsError } from '../../support/diagnostics.ts';
import { foldPlatformReasons, foldReasons } from '../report/fold-cells.ts';
import { printDiagnostics } from '../report/print.ts';
import { colorsFor, print } from '../report/terminal.ts';
import { whyJson, whyLines } from '../report/why.ts';
import {
  addProjectFlags,
  addResolverFlags,
  examples,
  formatFlag,
  openReadableWorkspace,
  type ProjectFlags,
} from './options.ts';

async function runWhy(written: string, flags: ProjectFlags & { offline?: boolean; format: string }): Promise<void> {
  const { snapshot: start, venvs, tools: online } = openReadableWorkspace(flags);
  const tools = flags.offline ? undefined : online;
  const name = normalizeName(written);
  const { snapshot, unread } = await fetchLines(start, venvs, tools);
  const results = await Promise.all(venvs.map((venv) => reasonsFor(snapshot, venv, name, tools)));
  const found = foldPlatformReasons(results);
  if (!found.some(({ versions, excluded }) => versions.length > 0 || excluded))
    throw new ReqsError(notLocked(snapshot, venvs, name));
  const warnings = [...unread, ...results.flatMap((result) => result.warnings)];
  if (!flags.quiet) printDiagnostics(foldSiblingDiagnostics(snapshot.workspace, warnings));
  print(
    'stdout',
    flags.format === 'json'
      ? [whyJson(name, found)]
      : foldReasons(snapshot.workspace, found).flatMap((reasons) => whyLines(name, reasons, colorsFor('stdout'))),
  );
}

export function register(program: Command): void {
  const command = program
    .command('why')
    .description('show what brings a package in and what bounds its version')
    .argument('<package>')
    .option('--offline', 'never start the resolver, even for a lock that records no needs');
  addResolverFlags(addProjectFlags(command))
    .addOption(formatFlag(['text', 'json']))
    .addHelpText('after', examples('reqs why urllib3'))
    .action(runWhy);
}
