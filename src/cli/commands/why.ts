import type { Command } from 'commander';
import { fetchLines, notLocked, reasonsFor } from '../../features/why/why.ts';
import { normalizeName } from '../../standards/names.ts';
import { type Diagnostic, ReqsError } from '../../support/diagnostics.ts';
import { foldReasons } from '../report/fold-cells.ts';
import { printDiagnostics } from '../report/print.ts';
import { colorsFor, print } from '../report/terminal.ts';
import { whyJson, whyLines } from '../report/why.ts';
import {
  addProjectFlags,
  addResolverFlags,
  examples,
  formatFlag,
  openReadableSession,
  type ProjectFlags,
} from './options.ts';

async function runWhy(written: string, flags: ProjectFlags & { offline?: boolean; format: string }): Promise<void> {
  const { session, venvs } = openReadableSession(flags);
  const name = normalizeName(written);
  const unread: Diagnostic[] = [];
  for (const venv of venvs) unread.push(...(await fetchLines(session, venv, flags.offline ?? false)));
  const results = await Promise.all(venvs.map((venv) => reasonsFor(session, venv, name, flags.offline ?? false)));
  const found = results.map(({ reasons }) => reasons);
  if (!found.some(({ versions, excluded }) => versions.length > 0 || excluded))
    throw new ReqsError(notLocked(session, venvs, name));
  if (!flags.quiet) printDiagnostics([...unread, ...results.flatMap(({ warnings }) => warnings)]);
  print(
    'stdout',
    flags.format === 'json'
      ? [whyJson(name, found)]
      : foldReasons(session.workspace, found).flatMap((reasons) => whyLines(name, reasons, colorsFor('stdout'))),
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
