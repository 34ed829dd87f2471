import type { Scope } from '../../lockfiles/scope.ts';
import type { Target } from '../../project/workspace.ts';
import type { Line } from '../../requirements/flatten.ts';
import { demandOf, type Pin, type Solution } from '../../resolvers/resolver.ts';
import { canHoldTogether } from '../../standards/marker-logic.ts';
import { combine } from '../../standards/markers.ts';
import { groupBy } from '../../support/collections.ts';
import { fail } from '../../support/diagnostics.ts';
import { slice } from './slice.ts';
import type { VenvSolver } from './solver.ts';

/** uv rewrites markers, and drops those that its Python makes true. A package that only lines ask for gets theirs back. */
function withWrittenMarker(pin: Pin, roots: Line[], scope: Scope): Pin {
  if (scope.universal || pin.parents.length > 0) return pin;
  const markers = roots
    .filter(({ name, marker }) => name === pin.name && canHoldTogether(scope.marker, marker))
    .map(({ marker }) => marker);
  return markers.length > 0 && markers.every((marker) => marker !== undefined)
    ? { ...pin, marker: combine('or', markers) }
    : pin;
}

/** With no metadata to walk, each target is compiled under the solution's pins. */
function compiler({ resolver, listed, scope }: VenvSolver, pins: Pin[]): (roots: Line[]) => Promise<Pin[]> {
  // A single version needs no marker, which might be narrower than a target's.
  const constraints = [...groupBy(pins, ({ name }) => name).values()].flatMap((same) =>
    same.map((pin) => demandOf(same.length > 1 ? pin : { ...pin, marker: undefined }, 'constraint')),
  );
  return async (roots) => {
    if (roots.length === 0) return [];
    const result =
      listed.targets.length > 1
        ? await resolver.solve({ demands: [...roots, ...constraints], isSubset: true })
        : { pins };
    if (!('pins' in result))
      fail('compile-failed', 'a target could not be compiled alone', { details: result.explanation });
    return result.pins.map((pin) => withWrittenMarker(pin, roots, scope));
  };
}

/** What each target needs of a venv's solution. */
export async function targetPins(
  solver: VenvSolver,
  { pins, metadata }: Solution,
  targets: Target[],
): Promise<Map<Target, Pin[]>> {
  const byName = new Map(pins.map((pin) => [pin.name, pin]));
  const neededBy = metadata ? (roots: Line[]) => slice(roots, byName, metadata) : compiler(solver, pins);
  const entries = targets.map(async (target): Promise<[Target, Pin[]]> => {
    const needed = await neededBy(solver.linesOf(target).filter(({ role }) => role === 'requirement'));
    return [target, needed.filter(({ name }) => !target.settings.exclude.includes(name))];
  });
  return new Map(await Promise.all(entries));
}
