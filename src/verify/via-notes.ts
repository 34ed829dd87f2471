// `# via` notes are for people, and `check` does not compare them. `fix` still rewrites those that name the wrong files.

import { fileNotes } from '../lockfile/formats/reqs/render-lock.ts';
import type { Lock } from '../model/lock.ts';
import { hasExtras } from '../model/needs.ts';
import { requirementsOf } from '../model/pin.ts';
import { isInForce, mayHold, type Scope } from '../model/scope.ts';
import type { TargetInputs } from '../project/inputs.ts';
import type { Line } from '../requirements/flatten.ts';
import { groupBy } from '../support/collections.ts';

export function hasStaleViaNotes({ target, lines }: TargetInputs, { pins }: Lock, scope: Scope): boolean {
  const noteOf = fileNotes(target.project.root);
  const linesOn = groupBy(lines, ({ name }) => name);
  return pins.some(({ name, source, marker, files }) => {
    // A line with only a path or a URL has no name until it is resolved, so its notes are taken as they are.
    if (source) return false;
    const asking = linesOn.get(name);
    if (!asking) return files.length > 0;
    const isHere = !marker || (!scope.universal && mayHold(scope, marker));
    const isNoted = (line: Line): boolean => files.includes(noteOf(line));
    const mustBeNoted = (line: Line): boolean => !line.marker || (isHere && isInForce(scope, line.marker) === true);
    return (
      asking.some((line) => mustBeNoted(line) && !isNoted(line)) ||
      new Set(asking.filter(isNoted).map(noteOf)).size < files.length
    );
  });
}

/** Whether the lock records the needs of an extra that nothing asks for. If it brought no pin, `check` passes. */
export function hasUnaskedExtras({ lines }: TargetInputs, { entries }: Lock): boolean {
  const noted = entries.filter(({ needs = [], source }) => !source && needs.some(({ extra }) => extra));
  if (noted.length === 0) return false;
  const askers = [lines, ...entries.map(requirementsOf)].filter((some) => some.some(hasExtras)).flat();
  const asked = new Set(askers.flatMap(({ name, extras }) => extras.map((extra) => `${name}[${extra}]`)));
  return noted.some(({ name, needs = [] }) => needs.some(({ extra }) => extra && !asked.has(`${name}[${extra}]`)));
}
