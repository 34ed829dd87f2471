import { closureOf, markerOfRoutes } from '../../lockfiles/closure.ts';
import type { Target } from '../../project/workspace.ts';
import type { Pin, Solution } from '../../resolvers/resolver.ts';
import { areSameMarker } from '../../standards/marker-logic.ts';
import { groupBy } from '../../support/collections.ts';
import type { VenvSolver } from './solver.ts';

/** What each target needs of a venv's solution. */
export function targetPins(solver: VenvSolver, { pins }: Solution, targets: Target[]): Map<Target, Pin[]> {
  const byName = groupBy(pins, ({ name }) => name);
  const entries = targets.map((target): [Target, Pin[]] => {
    const roots = solver.linesOf(target).filter(({ role }) => role === 'requirement');
    const needed = [...closureOf(roots, byName, solver.scope).reached.values()].map(({ pin, parents, routes }) => {
      const marker = markerOfRoutes(routes.get(''));
      const isSame = solver.scope.universal && areSameMarker(marker, pin.marker, solver.scope.marker);
      return { ...pin, parents: [...parents], marker: isSame ? pin.marker : marker };
    });
    return [target, needed.filter(({ name }) => !target.settings.exclude.includes(name))];
  });
  return new Map(entries);
}
