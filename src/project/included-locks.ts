// A target may include the lock of another venv. The same run rewrites that lock, so its old pins must not constrain
// the new ones: its lines are taken out here, and the two venvs are solved together instead.
import type { Flattened, Line, Role } from '../requirements/flatten.ts';
import type { Origin } from '../requirements/parse.ts';
import type { IncludeStep } from '../support/diagnostics.ts';
import type { Target } from './workspace.ts';

export interface IncludedLock {
  /** The target whose lock it is. */
  target: Target;
  role: Role;
  origin: Origin;
  /** The includes that lead into the lock, this one last. */
  chain: IncludeStep[];
}

export interface WithoutLocks extends Flattened {
  includedLocks: IncludedLock[];
  /** The pins of those locks, as they are now. */
  lockedLines: Line[];
}

function includedLocksOf({ includes }: Flattened, targetsByLock: Map<string, Target>): IncludedLock[] {
  return includes.flatMap(({ include, role, chain, file }) => {
    const target = include.output || targetsByLock.has(file.path) ? undefined : targetsByLock.get(include.path);
    return target ? { target, role, origin: include.entry.origin, chain } : [];
  });
}

/** A target's lines with `-r other.lock` replaced by the requirements of `other`, and `-c other.lock` by nothing. */
export function withoutLocks(
  start: Target,
  flattenedOf: (target: Target) => Flattened,
  targetsByLock: Map<string, Target>,
): WithoutLocks {
  const own = flattenedOf(start);
  const includedLocks = includedLocksOf(own, targetsByLock);
  if (includedLocks.length === 0) return { ...own, includedLocks, lockedLines: [] };
  const isHandWritten = ({ file }: Pick<Line, 'file'>): boolean => !targetsByLock.has(file.path);
  const [lines, options] = [own.lines.filter(isHandWritten), own.options.filter(isHandWritten)];
  const seen = new Set([start]);
  const required = includedLocks.filter(({ role }) => role === 'requirement');
  for (const { target, chain } of required) {
    if (seen.has(target)) continue;
    seen.add(target);
    const theirs = flattenedOf(target);
    for (const line of theirs.lines.filter((each) => each.role === 'requirement' && isHandWritten(each)))
      lines.push({ ...line, chain: [...chain, ...line.chain] });
    for (const inner of includedLocksOf(theirs, targetsByLock).filter(({ role }) => role === 'requirement'))
      required.push({ ...inner, chain: [...chain, ...inner.chain] });
  }
  for (const { target } of includedLocks.filter((each) => each.target.settings.emit_index))
    options.push(...flattenedOf(target).options.filter(isHandWritten));
  const read = [...seen].map(flattenedOf);
  return {
    ...own,
    lines,
    options,
    unreadMetadata: read.flatMap((each) => each.unreadMetadata),
    remoteIncludes: read.flatMap((each) => each.remoteIncludes),
    includedLocks,
    lockedLines: own.lines.filter((line) => !isHandWritten(line)),
  };
}
