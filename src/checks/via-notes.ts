// `# via` notes are for people, and `check` does not compare them. `fix` still renews those that name the wrong files.
import { nameInLock } from '../lockfiles/digest.ts';
import type { Lock } from '../lockfiles/lock-format.ts';
import { isInForce, type Scope } from '../lockfiles/scope.ts';
import type { TargetInputs } from '../project/inputs.ts';
import type { Line } from '../requirements/flatten.ts';
import { groupBy, memoize } from '../support/collections.ts';

/** The start of an entry, or a file in a `# via` note. */
const ENTRY_OR_FILE = /^(?:[^\s#]| {4}# (?:via| ) (-[rc] .*))/gm;

export function hasStaleViaNotes({ target, lines }: TargetInputs, lock: Lock, text: string, scope: Scope): boolean {
  const fileName = memoize((file: Line['file']) => nameInLock(file, target.project.root));
  const noteOf = ({ role, file }: Line): string => `${role === 'requirement' ? '-r' : '-c'} ${fileName(file)}`;
  const linesOn = groupBy(lines, ({ name }) => name);
  const notes: string[][] = [];
  for (const [, file] of text.matchAll(ENTRY_OR_FILE)) {
    if (file) notes.at(-1)?.push(file);
    else notes.push([]);
  }
  // Option lines come first, and have no notes.
  const offset = notes.length - lock.pins.length;
  return lock.pins.some(({ name, source, marker }, at) => {
    // A line with only a path or a URL has no name until it is resolved.
    if (source) return false;
    const [written = [], asking = []] = [notes[at + offset], linesOn.get(name)];
    const isSure = (line: Line): boolean =>
      !line.marker || (!(marker && scope.universal) && !!isInForce(scope, line.marker));
    return (
      written.some((note) => !asking.some((line) => noteOf(line) === note)) ||
      asking.some((line) => isSure(line) && !written.includes(noteOf(line)))
    );
  });
}
