// A long report, such as that of a first `fix`, gives counts in place of its routine lines.
import type { Change, VenvOutcome } from '../../model/outcome.ts';
import { groupBy } from '../../support/collections.ts';
import { plural } from '../../support/words.ts';
import { isLockingCommand, type RunReport } from './run-report.ts';

const MAX_LISTED_LINES = 20;

/** What may break something: a downgrade, a major upgrade, or another source. */
export const isAlwaysListed = ({ change, size }: Change): boolean =>
  change === 'downgraded' || change === 'changed' || size === 'major';

/** Only commands that lock are summed up: the list is all that `unlock`, `sync` or `audit --fix` has to tell. */
export function isLong({ command, venvs }: RunReport): boolean {
  const lines = venvs.reduce((sum, { changes, edits }) => sum + changes.length + edits.length, 0);
  return isLockingCommand(command) && lines > MAX_LISTED_LINES;
}

/** For each kind of change that is not listed, how many packages it concerns. */
export function changeCounts({ changes }: VenvOutcome): [Change['change'], string][] {
  const routine = changes.filter((change) => !isAlwaysListed(change));
  return [...groupBy(routine, ({ change }) => change)].map(([kind, same]) => {
    const packagesIn = (some: Change[]): number => new Set(some.map((each) => each.package)).size;
    const isListedToo = changes.some((each) => each.change === kind && isAlwaysListed(each));
    const inAllLocks = new Set(same.filter((each) => !each.partial).map((each) => each.package));
    const partial = same.filter((each) => !inAllLocks.has(each.package));
    const remark = partial.length > 0 ? ` (${packagesIn(partial)} only in some locks)` : '';
    return [kind, plural(packagesIn(same), isListedToo ? 'more package' : 'package') + remark];
  });
}
