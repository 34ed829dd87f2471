// Pins that the bare tool or a bot writes, and that a solution of reqs does not have. They are no reason to rewrite a
// lock, or the two would undo each other.
import type { LockEntry, StoredEntry } from '../../../model/lock.ts';
import type { Pin } from '../../../model/pin.ts';
import { satisfies } from '../../../standards/specifiers.ts';
import { groupBy } from '../../../support/collections.ts';
import { type Layout, UNSAFE_PACKAGES } from './layout.ts';
import type { ToolInputs } from './tool-lines.ts';

/** For an extra that asks for another extra of its own package, pip-compile pins that package to its folder. */
export const isOwnPackage = ({ name, source }: Pin, { selfReferences }: ToolInputs): boolean =>
  source !== undefined && selfReferences.includes(name);

/** Dependabot's uv updater takes no `--no-emit-package` from the header, and so pins what the footer had. */
export const isPinnedByBot = ({ name }: Pin, { omitted }: Layout): boolean =>
  omitted.has(name) && UNSAFE_PACKAGES.includes(name);

/**
 * pip-compile locks every line of an extra, also one whose marker is false. These are the old pins that only such
 * lines lead to, with the needs that their notes show. `canStay` refuses one that another lock contradicts.
 */
export function pinsOfFalseMarkers(
  old: StoredEntry[],
  solved: Pin[],
  { lines }: ToolInputs,
  canStay: (pin: Pin) => boolean,
): LockEntry[] {
  const isSolved = new Set(solved.map(({ name }) => name));
  const roots = lines.filter(({ losesMarker, name }) => losesMarker && !isSolved.has(name));
  if (roots.length === 0) return [];
  const children = groupBy(
    old.flatMap(({ name, parents }) => parents.map((parent) => ({ parent, name }))),
    ({ parent }) => parent,
  );
  const isAllowed = ({ name, version = '' }: Pin): boolean =>
    roots.every((line) => line.name !== name || satisfies(version, line.specifiers));
  const usable = old.filter((pin) => !isSolved.has(pin.name) && isAllowed(pin) && canStay(pin));
  const reached = new Set(roots.map(({ name }) => name).filter((name) => usable.some((pin) => pin.name === name)));
  for (const name of reached)
    for (const child of children.get(name) ?? []) if (!isSolved.has(child.name)) reached.add(child.name);
  return usable
    .filter(({ name }) => reached.has(name))
    .map((pin) => {
      const requirements = (children.get(pin.name) ?? []).map(({ name }) => ({ name, extras: [], specifiers: [] }));
      return { ...pin, needs: [{ extra: '', requirements }] };
    });
}
