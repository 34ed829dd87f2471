import type { Target } from '../project/workspace.ts';
import { decodeRequirements } from '../requirements/decode.ts';
import type { Reader } from '../requirements/reader.ts';
import type { LocatedPin } from '../resolvers/pins.ts';
import { memoize } from '../support/collections.ts';
import { diagnosticsOf } from '../support/diagnostics.ts';
import { type Lock, parseLock } from './lock-format.ts';

/** The locks as they are on disk, each read once. */
export interface StoredLocks {
  of(target: Target): Lock | undefined;
  pinsOf(targets: Target[]): LocatedPin[];
  /** The lock, or else a compiled file under the other usual suffix. */
  startingPoint(target: Target): Lock | undefined;
}

export function storedLocks(reader: Reader): StoredLocks {
  function read(path: string, { project }: Target): Lock | undefined {
    const label = reader.label(path);
    const bytes = reader.bytes(path);
    if (!bytes) return undefined;
    try {
      return parseLock(decodeRequirements(bytes, label).text, label, project.root);
    } catch (cause) {
      return { label, pins: [], intact: false, malformed: diagnosticsOf(cause) };
    }
  }
  const of = memoize((target: Target) => read(target.lock, target));
  const startingPoint = memoize(
    (target: Target) => of(target) ?? read(`${target.stem}.lock`, target) ?? read(`${target.stem}.txt`, target),
  );
  return { of, startingPoint, pinsOf: (targets) => targets.flatMap((target) => of(target)?.pins ?? []) };
}
