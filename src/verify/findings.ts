import type { Lock, StoredEntry } from '../model/lock.ts';
import { applyTogether, rulesOut, type Scope } from '../model/scope.ts';
import type { Venv } from '../project/workspace.ts';
import { type Line, siteOf } from '../requirements/flatten.ts';
import { uniqueBy } from '../support/collections.ts';
import { type Code, type Diagnostic, error, note, type Site } from '../support/diagnostics.ts';
import { listOf, quoted } from '../support/words.ts';
import { fixCommand } from './hints.ts';

export const MAX_LISTED = 10;

/** Something about a lock, which each venv that lists the lock reports in its own name. */
export type Finding = (venv: Venv) => Diagnostic;

/** The entries' names, or else their number. A path with no name is given as it is written. */
export const namesOf = (entries: StoredEntry[], pluralNoun = 'packages'): string =>
  entries.length > 3
    ? `${entries.length} ${pluralNoun}`
    : listOf(entries.map(({ name, origin }) => quoted(name || origin.text)));

type Context = Partial<Pick<Diagnostic, 'package' | 'sites' | 'details'>>;

/** An error that `fix` mends. */
export const problem =
  (code: Code, message: string, context: Context): Finding =>
  (venv) =>
    error(code, message, { venv: venv.name, ...context, hints: [`run ${fixCommand(venv)}`] });

export const unverified =
  (message: string, site: Site, hints: string[] = []): Finding =>
  (venv) =>
    note('unverified', message, { venv: venv.name, sites: [site], hints });

/** Without `sites`, it points at the lock as a whole. */
export function staleLock({ label }: Pick<Lock, 'label'>, reason: string, context: Context = {}): Finding {
  const { sites = [{ file: label }] } = context;
  return problem('stale-lock', `\`${label}\` is out of date: ${reason}`, {
    ...context,
    sites: sites.slice(0, MAX_LISTED),
  });
}

/** What a report needs of a line, whether reqs or another tool read it. */
type ReportedLine = Pick<Line, 'name' | 'role' | 'marker' | 'origin' | 'chain'>;

export const missingPin = ({ name, origin, chain }: ReportedLine, label: string): Finding =>
  problem('missing-pin', `\`${name || origin.text}\` is required but is not in \`${label}\``, {
    package: name || undefined,
    sites: [{ ...origin, chain }],
  });

/** For a lock that records no needs: the requirements that apply in the scope, and that `isLocked` denies. */
export function missingPins<L extends ReportedLine>(
  lines: L[],
  scope: Scope,
  label: string,
  isLocked: (line: L) => boolean,
): Finding[] {
  const missing = lines.filter(
    (line) => line.role === 'requirement' && applyTogether(scope, [line.marker]) && !isLocked(line),
  );
  return uniqueBy(missing, ({ name, origin }) => name || origin.text).map((line) => missingPin(line, label));
}

export function pinsOutOfRange(line: Line, pins: StoredEntry[], scope: Scope): Finding[] {
  const outside = line.specifiers.length > 0 ? pins.filter((pin) => rulesOut(scope, line, pin)) : [];
  if (outside.length === 0) return [];
  const message = `\`${line.name}\` is locked at ${outside[0]?.version}, which this ${line.role} does not allow`;
  return [
    problem('pin-out-of-range', message, {
      package: line.name,
      sites: [siteOf(line), ...outside.map(({ origin }) => origin)],
    }),
  ];
}
