import type { Audit } from '../../features/audit/audit.ts';
import { unique } from '../../support/collections.ts';
import { chainJson, runJson } from './json.ts';
import { printReport, type ReportOptions } from './print.ts';
import type { RunReport } from './run-report.ts';
import { print } from './terminal.ts';

/** The findings as structured data. The report's diagnostics have them as text. */
export function printAudit(report: RunReport & Partial<Audit>, options: ReportOptions): void {
  const vulnerabilities = (report.vulnerabilities ?? []).map(
    ({ venv, name, version, advisory, ignored, entries, chains }) => ({
      venv: venv.ownName,
      package: name,
      version,
      id: advisory.id,
      aliases: advisory.aliases,
      description: advisory.description,
      fix_versions: advisory.fixes,
      ignored,
      locks: unique(entries.map(({ origin }) => origin.file)),
      chains: chains.map(chainJson),
    }),
  );
  if (options.format === 'json') print('stdout', [runJson(report, { vulnerabilities })]);
  else printReport(report, options);
}
