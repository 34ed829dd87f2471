import type { Lock } from '../model/lock.ts';
import type { Target } from '../project/workspace.ts';
import { sortedUnique } from '../support/collections.ts';
import { type Diagnostic, warning } from '../support/diagnostics.ts';
import { plural } from '../support/words.ts';
import type { Session } from './session.ts';

/**
 * Names the files that the targets' first locks start from, where a matrix or `lock_path` has left them behind.
 * One that is kept grows old, and a later change of the paths could take its pins up again.
 */
export function leftoverLocks({ locks, reader, workspace }: Session, targets: Target[]): Diagnostic[] {
  if (targets.length === 0) return [];
  const inUse = new Set(workspace.targets.map(({ lock }) => reader.label(lock)));
  const leftBy = (target: Target): Lock[] => {
    // A cell that is added starts from its neighbour.
    const start = target.firstVenv.cell && target.neighbours.some(locks.of) ? undefined : locks.startingPoint(target);
    const hasOwnPath = target.lock !== target.stem + target.settings.lock_suffix;
    return start && !inUse.has(start.label) && (hasOwnPath || start.header) ? [start] : [];
  };
  const files = sortedUnique(targets.flatMap(leftBy).map(({ label }) => label));
  if (files.length === 0) return [];
  return [
    warning(
      'leftover-lock',
      `the new locks start from the pins of ${plural(files.length, 'file')} that no target has any more`,
      {
        sites: files.map((file) => ({ file })),
        hints: ['delete what the old settings left, or its pins may be taken up again when they are out of date'],
      },
    ),
  ];
}
