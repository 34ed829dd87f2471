import { unchanged } from '../../model/outcome.ts';
import type { Summarized } from '../../pipeline/current-locks.ts';
import { uniqueDiagnostics } from '../../project/inputs.ts';
import { oneSiblingEach } from '../../project/siblings.ts';
import type { Venv } from '../../project/workspace.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { venvContext } from '../../solve/venv/venv-context.ts';
import { unique } from '../../support/collections.ts';
import { type Diagnostic, isError, ReqsError, warning } from '../../support/diagnostics.ts';
import { writeAll } from '../../support/files.ts';
import { plural } from '../../support/words.ts';
import type { Advisor } from '../../tools/pip-audit/advisories.ts';
import { pipAuditAdvisor } from '../../tools/pip-audit/pip-audit.ts';
import type { Tools } from '../../tools/tools.ts';
import { lockErrors } from '../../verify/lock-problems.ts';
import { repairAll } from './audit-fix.ts';
import { savedReportAdvisor } from './saved-report.ts';
import { scan, type Vulnerability, vulnerabilityError } from './vulnerabilities.ts';

export interface AuditRequest {
  fix?: boolean;
  report?: string;
  osvUrl?: string;
}

export interface Audit extends Summarized {
  /** What is left after any fix, the ignored included. */
  vulnerabilities: Vulnerability[];
}

/** A stale lock is still what gets installed, so it is audited. One that cannot be read whole would hide pins. */
function lockWarnings(snapshot: Snapshot, venv: Venv): Diagnostic[] {
  const problems = lockErrors(snapshot, venv.siblings);
  const isUnreadable = venv.targets
    .map((target) => snapshot.locks.of(target))
    .some((lock) => !lock || lock.mergeMarker || lock.malformed.length > 0);
  if (isUnreadable || problems.some(({ code }) => code === 'newer-format')) throw new ReqsError(...problems);
  const context = { venv: venv.ownName, hints: ['`reqs check` tells why'] };
  return problems.length > 0
    ? [warning('stale-lock', 'the locks are not current, and were audited as they are', context)]
    : [];
}

async function advisorFor(
  snapshot: Snapshot,
  [venv]: Venv[],
  tools: Tools,
  { report, osvUrl }: AuditRequest,
): Promise<Advisor> {
  if (report !== undefined) return savedReportAdvisor(report);
  return pipAuditAdvisor(await tools.openToolContext(venvContext(snapshot, { venv: venv as Venv }, tools.env)), osvUrl);
}

function summaryOf(found: Vulnerability[], audited: number): string {
  const open = found.filter(({ ignored }) => !ignored);
  const ignored = found.length > open.length ? `; ${found.length - open.length} ignored` : '';
  if (audited === 0 && open.length === 0) return `no package was audited${ignored}`;
  if (open.length === 0) return `no known vulnerability in ${plural(audited, 'package')}${ignored}`;
  const packages = plural(unique(open.map(({ name }) => name)).length, 'package');
  return `${open.length} known ${open.length === 1 ? 'vulnerability' : 'vulnerabilities'} in ${packages}${ignored}`;
}

export async function audit(
  start: Snapshot,
  chosen: Venv[],
  tools: Tools,
  request: AuditRequest,
  write: boolean,
): Promise<Audit> {
  const venvs = oneSiblingEach(chosen);
  // Stops at an unreadable lock before anything is looked up. The warnings are taken later, after any fix.
  for (const venv of venvs) lockWarnings(start, venv);
  const advise = await advisorFor(start, venvs, tools, request);
  const repairs = request.fix ? await repairAll(start, venvs, tools, advise) : undefined;
  const snapshot = repairs?.snapshot ?? start;
  const { found, counts, gaps } = await scan(snapshot, venvs, advise);
  if (repairs && write) writeAll(repairs.edits);

  const foundIn = (venv: Venv): Vulnerability[] => found.filter((each) => each.venv === venv);
  const passes = (venv: Venv): boolean =>
    foundIn(venv).every(({ ignored }) => ignored) && !gaps.some((gap) => gap.venv === venv.ownName && isError(gap));
  const outcomes = oneSiblingEach(snapshot.workspace.venvs).flatMap((venv) => {
    const outcome =
      repairs?.venvs.find(({ name }) => name === venv.ownName) ??
      (venvs.includes(venv) && unchanged({ name: venv.ownName }, 'current'));
    return outcome ? { ...outcome, status: passes(venv) ? outcome.status : ('failed' as const) } : [];
  });
  return {
    venvs: outcomes,
    vulnerabilities: found,
    summaries: new Map(venvs.map((venv) => [venv.ownName, summaryOf(foundIn(venv), counts.get(venv) ?? 0)])),
    diagnostics: uniqueDiagnostics([
      ...snapshot.workspace.warnings,
      ...venvs.flatMap((venv) => lockWarnings(snapshot, venv)),
      ...gaps,
      ...found.filter(({ ignored }) => !ignored).map((each) => vulnerabilityError(each, request.fix ?? false)),
      ...(repairs?.diagnostics ?? []),
    ]),
  };
}
