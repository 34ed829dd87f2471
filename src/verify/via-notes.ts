// `# via` notes are for people, and `check` does not compare them. `fix` still rewrites those that name the wrong files.

import { fileNotes } from '../lockfile/formats/reqs/render-lock.ts';
import type { Lock } from '../model/lock.ts';
import { requirementsOf } from '../model/pin.ts';
import { isInForce, mayHold, type Scope } from '../model/scope.ts';
import type { TargetInputs } from '../project/inputs.ts';
import { groupBy } from '../support/collections.ts';

const BEFORE_ENTRY = /\n(?=[^\s#])/;
const FILE_NOTE = /^ {4}# (?:via| ) -[rc] /gm;

export function hasStaleViaNotes({ target, lines }: TargetInputs, lock: Lock, scope: Scope): boolean {
  const { text } = lock;
  const noteOf = fileNotes(target.project.root);
  const linesOn = groupBy(lines, ({ name }) => name);
  // The header and the option lines come before the pins.
  const entryTexts = text.replaceAll('\r', '').split(BEFORE_ENTRY);
  const offset = entryTexts.length - lock.pins.length;
  let explained = 0;
  const lacksNote = lock.pins.some(({ name, source, marker }, at) => {
    const entry = entryTexts[at + offset] ?? '';
    // A line with only a path or a URL has no name until it is resolved, so its notes are taken as they are.
    if (source) explained += entry.match(FILE_NOTE)?.length ?? 0;
    const asking = source ? undefined : linesOn.get(name);
    if (!asking) return false;
    const found = new Set<string>();
    const isHere = !marker || (!scope.universal && mayHold(scope, marker));
    const isLacking = asking.some((line) => {
      const note = ` ${noteOf(line)}\n`;
      if (`${entry}\n`.includes(note)) found.add(note);
      else return !line.marker || (isHere && isInForce(scope, line.marker) === true);
      return false;
    });
    explained += found.size;
    return isLacking;
  });
  return lacksNote || explained !== (text.match(FILE_NOTE)?.length ?? 0);
}

/** A note on an extra's needs outlives the last line that asked for the extra, where no pin goes with it. */
export function hasUnaskedExtras({ lines }: TargetInputs, { entries }: Lock): boolean {
  const noted = entries.filter(({ needs = [], source }) => !source && needs.some(({ extra }) => extra));
  if (noted.length === 0) return false;
  const askers = [...lines, ...entries.flatMap(requirementsOf)].filter(({ extras }) => extras.length > 0);
  const asked = new Set(askers.flatMap(({ name, extras }) => extras.map((extra) => `${name}[${extra}]`)));
  return noted.some(({ name, needs = [] }) => needs.some(({ extra }) => extra && !asked.has(`${name}[${extra}]`)));
}
