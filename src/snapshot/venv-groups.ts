// Two venvs are tied by a lock when both list its target, or one reads the lock that the other makes.
// Tied venvs are solved together, so that no lock has to be read before it is remade.
import { publishedOutputs } from '../lockfile/published-outputs.ts';
import type { Inputs } from '../project/inputs.ts';
import type { Target, Venv } from '../project/workspace.ts';
import { groupBy, memoize, unique } from '../support/collections.ts';

/** Whatever `maker` needs for the target, `other` must have in the same version if it has it at all. */
export interface Tie {
  target: Target;
  maker: Venv;
  other: Venv;
  /** `other` lists the target too, so the tie also exists the other way round. */
  isShared: boolean;
}

export interface Group {
  /** In the configuration's order. */
  venvs: Venv[];
  ties: Tie[];
}

function tiesOf(inputs: Inputs, other: Venv): Tie[] {
  const included = inputs
    .ofVenv(other)
    .targets.flatMap(({ includedLocks }) => includedLocks.map(({ target }) => target));
  const published = publishedOutputs(inputs, other).flatMap(({ pinsOf }) => pinsOf ?? []);
  return unique([...other.targets, ...included, ...published]).flatMap((target) =>
    target.venvs
      .filter((maker) => maker !== other)
      .map((maker) => ({ target, maker, other, isShared: target.venvs.includes(other) })),
  );
}

/** Splits the workspace's venvs into groups that no lock ties to each other. */
export const tiedGroups = memoize((inputs: Inputs): Group[] => {
  const { venvs } = inputs.workspace;
  const ties = venvs.length > 1 ? venvs.flatMap((venv) => tiesOf(inputs, venv)) : [];
  const leaders = new Map<Venv, Venv>();
  const claim = (venv: Venv, leader: Venv): void => {
    if (leaders.has(venv)) return;
    leaders.set(venv, leader);
    for (const { maker, other } of ties)
      if (maker === venv || other === venv) claim(maker === venv ? other : maker, leader);
  };
  for (const venv of venvs) claim(venv, venv);
  return [...groupBy(venvs, (venv) => leaders.get(venv)).values()].map((members) => ({
    venvs: members,
    ties: ties.filter(({ maker }) => members.includes(maker)),
  }));
});
