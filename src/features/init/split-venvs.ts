import { storedLocks } from '../../lockfile/stored-locks.ts';
import { expectedEnvironment } from '../../lockfile/venv-environment.ts';
import { scopeOf } from '../../model/scope.ts';
import type { Inputs } from '../../project/inputs.ts';
import type { Target } from '../../project/workspace.ts';
import type { Line } from '../../requirements/flatten.ts';
import { isUpperBound, satisfies } from '../../standards/specifiers.ts';
import { conflictDirectly } from '../../verify/direct-conflicts.ts';

/** Puts each target in the first venv where it neither conflicts nor pushes another's locked version down. */
export function splitIntoVenvs(
  inputs: Inputs,
  targets: Target[],
  stayApart: (a: Target, b: Target) => boolean,
): Target[][] {
  const locks = storedLocks(inputs.reader);
  const linesOf = (some: Target[]): Line[] => some.flatMap((target) => inputs.ofTarget(target).lines);
  const pushesDown = (lines: Line[], some: Target[]): boolean =>
    some.some((target) =>
      locks.of(target)?.pins.some(({ name, version }) => {
        const caps = (line: Line): boolean =>
          line.name === name && !line.marker && !satisfies(version ?? '', line.specifiers.filter(isUpperBound));
        // A pin that its own lines rule out moves in any venv.
        return version && lines.some(caps) && !linesOf([target]).some(caps);
      }),
    );
  const fits = (target: Target, venv: Target[]): boolean => {
    const [own, theirs] = [linesOf([target]), linesOf(venv)];
    const scope = scopeOf(expectedEnvironment(target.firstVenv));
    const alreadyBroken = conflictDirectly(own, scope) || conflictDirectly(theirs, scope);
    return (
      (alreadyBroken || !conflictDirectly([...own, ...theirs], scope)) &&
      !venv.some((other) => stayApart(target, other)) &&
      !pushesDown(own, venv) &&
      !pushesDown(theirs, [target])
    );
  };
  const caps = (target: Target): number =>
    linesOf([target]).filter(({ specifiers }) => specifiers.some(isUpperBound)).length;
  const venvs: Target[][] = [];
  // Those with the fewest upper bounds go first, so that the most restricted target is the one that leaves `.venv`.
  for (const target of targets.toSorted((a, b) => caps(a) - caps(b))) {
    const home = venvs.find((venv) => fits(target, venv));
    if (home) home.push(target);
    else venvs.push([target]);
  }
  return venvs.map((venv) => targets.filter((target) => venv.includes(target)));
}
