import type { Chain } from '../../features/why/chains.ts';
import { maskCredentials } from '../../support/credentials.ts';
import type { Diagnostic, Site } from '../../support/diagnostics.ts';
import type { RunReport } from './run-report.ts';
import { escapeCharacter } from './terminal.ts';

/** Incremented only for a change that could break a consumer, which a new field does not. */
const JSON_VERSION = 1;

/** Absent values are `null`, so that every documented field is always there. */
export function jsonDocument(body: object): string {
  const fill = (_key: string, value: unknown): unknown =>
    typeof value === 'string' ? maskCredentials(value) : (value ?? null);
  const text = JSON.stringify({ version: JSON_VERSION, ...body }, fill, 2);
  return text.replace(/[\u007f-\u009f\u2028-\u202e\u2066-\u2069]|(?<=##)\[/g, escapeCharacter);
}

export function siteJson({ file, line, column, text, comment, chain = [], venv }: Site): object {
  return { file, line, column, text, comment, chain, venv };
}

export const chainJson = ({ site, packages }: Chain): object => ({
  site: siteJson(site),
  packages,
});

function diagnosticJson({ severity, code, message, venv, package: name, sites, details, hints }: Diagnostic): object {
  return { severity, code, message, venv, package: name, sites: sites.map(siteJson), details, hints };
}

export function runJson({ command, exitCode, wrote, venvs, diagnostics, diff }: RunReport, more: object = {}): string {
  return jsonDocument({
    command,
    ok: exitCode === 0,
    exit_code: exitCode,
    wrote,
    venvs: venvs.map(({ name, status, changes, edits }) => ({
      name,
      status,
      changes,
      files: edits.map(({ label }) => label),
    })),
    diagnostics: diagnostics.map(diagnosticJson),
    diff,
    ...more,
  });
}
