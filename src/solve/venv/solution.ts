// A venv's pins, and the part of them that each target needs.
import { type Closure, closureOf } from '../../model/closure.ts';
import type { Pin } from '../../model/pin.ts';
import type { Target } from '../../project/workspace.ts';
import type { Line } from '../../requirements/flatten.ts';
import { formatRequirement } from '../../standards/requirement.ts';
import { groupBy, memoize } from '../../support/collections.ts';
import { fail } from '../../support/diagnostics.ts';
import type { Remark } from '../../tools/resolver/resolver.ts';
import type { VenvProblem } from './problem.ts';

export interface VenvSolution {
  solved: true;
  problem: VenvProblem;
  pins: Pin[];
  byName: ReadonlyMap<string, Pin[]>;
  remarks: Remark[];
  closureOf(target: Target): Closure<Pin, Line>;
}

/** The pins that some lock installs, which leaves out the excluded ones. */
export const installedPins = ({ problem, pins }: VenvSolution): Pin[] =>
  pins.filter(({ name }) => problem.venv.targets.some(({ settings }) => !settings.exclude.includes(name)));

/** The pins that the target's lock installs. */
export const pinsToLock = (solution: VenvSolution, target: Target): Pin[] =>
  [...solution.closureOf(target).reached.keys()].filter(({ name }) => !target.settings.exclude.includes(name));

export function solutionOf(problem: VenvProblem, pins: Pin[], remarks: Remark[] = []): VenvSolution {
  const { linesByTarget, scope } = problem;
  const byName = groupBy(pins, ({ name }) => name);
  function provenClosure(target: Target): Closure<Pin, Line> {
    const found = closureOf(
      linesByTarget.get(target)?.filter(({ role }) => role === 'requirement') ?? [],
      byName,
      scope,
    );
    const gap = found.gaps.find(
      ({ kind, need }) => kind === 'out-of-range' || (kind === 'missing' && !need.marker && !scope.universal),
    );
    if (!gap) return found;
    return fail('compile-failed', `the resolver's answer does not satisfy \`${formatRequirement(gap.need)}\``, {
      package: gap.need.name,
      hints: ['upgrade the resolver, then run `reqs fix --force`'],
    });
  }
  return { solved: true, problem, pins, byName, remarks, closureOf: memoize(provenClosure) };
}
