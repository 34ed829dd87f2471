import type { Outcome } from '../model/outcome.ts';
import type { Venv } from '../project/workspace.ts';
import { isError, ReqsError } from '../support/diagnostics.ts';
import { lockProblems } from '../verify/lock-problems.ts';
import type { Session } from './session.ts';

/** The outcome of a command that words each venv's summary itself. */
export type Summarized = Outcome & { summaries: Map<string, string> };

/** Stops at whatever `reqs check` would hold against the venv's locks. */
export async function requireCurrentLocks(session: Session, venv: Venv): Promise<void> {
  await session.fetchIncludes(venv);
  const { inputs, locks } = session;
  const unread = inputs.ofVenv(venv).diagnostics.filter(isError);
  const problems = unread.length > 0 ? unread : lockProblems(inputs, locks, venv).filter(isError);
  if (problems.length > 0) throw new ReqsError(...problems);
}
