// Solves a group with as few moved pins as it can. Old pins are constraints, so a solution that keeps them all is
// the one found. Otherwise those that a failure blames are let go, upward first, and each that moved is tried again.
// A pin that must go down takes the highest release that fits, those that lines name before the others.

import { demandOf, type Pin, pinKey } from '../../model/pin.ts';
import type { Venv } from '../../project/workspace.ts';
import { canHoldTogether } from '../../standards/marker-logic.ts';
import type { Specifier } from '../../standards/specifiers.ts';
import { parseVersion } from '../../standards/versions.ts';
import { memoize, unique } from '../../support/collections.ts';
import type { VenvConstraint } from '../group/disagreements.ts';
import { type GroupFailure, type GroupSolution, meets } from '../group/negotiate.ts';
import { above, atLeast, boundOn, isNewer, isUnwantedPrerelease } from '../versions.ts';
import {
  dependenciesOf,
  holding,
  namedPackages,
  type PinPreference,
  type SolveGroup,
  solveFreeing,
} from './free-pins.ts';

const versionIn = ({ venvs }: GroupSolution, { venv, demand }: VenvConstraint): Pin | undefined =>
  venvs
    .get(venv)
    ?.byName.get(demand.name)
    ?.find(({ version, marker }) => version && canHoldTogether(marker, demand.marker));

function isMet({ venvs }: GroupSolution, { venv, demand }: VenvConstraint): boolean {
  const solution = venvs.get(venv);
  return !solution || meets(solution, demand);
}

const isLoweredIn = (solution: GroupSolution, { venv, floor }: PinPreference): boolean =>
  floor !== undefined && !isMet(solution, { venv, demand: floor });

/** With more venvs than this, their pins of a package in a shared lock are restored together or not at all. */
const MAX_VENVS_TRIED_ALONE = 3;

/** Beyond this many minor versions, a package such as boto3 has a thousand releases in between. */
const MAX_MINORS_SEARCHED = 10;

/**
 * Where to look for a higher release than the one that the resolver chose. To prove that there is none it must read
 * every release above again, so after a long way down only the next minor versions are tried.
 */
function rangeToSearch(version: string, { floor }: PinPreference): Specifier[] {
  const [[major, minor = 0] = [], [oldMajor, oldMinor = 0] = []] = [version, floor?.specifiers[0]?.version ?? ''].map(
    (text) => parseVersion(text)?.release,
  );
  const isFar = major === oldMajor && oldMinor - minor > MAX_MINORS_SEARCHED && !version.includes('!');
  return isFar ? [...above(version), { operator: '<', version: `${major}.${minor + 2}` }] : above(version);
}

/** Whether a trial meets some of these constraints only by lowering a pin until their packages drop out. */
function dropsByLowering(before: GroupSolution, trial: GroupSolution, constraints: VenvConstraint[]): boolean {
  const lowersAPin = [...trial.venvs].some(([venv, { pins }]) =>
    pins.some((pin) => isNewer(versionIn(before, { venv, demand: demandOf(pin, 'constraint') }) ?? pin, pin)),
  );
  return lowersAPin && constraints.some((constraint) => versionIn(before, constraint) && !versionIn(trial, constraint));
}

/** No preference that the result leaves unmet could be met as well as those that it does meet. */
export async function solveKeepingPins(
  solve: SolveGroup,
  required: VenvConstraint[],
  preferences: PinPreference[],
  last?: GroupSolution,
): Promise<GroupSolution | GroupFailure> {
  const first = await solveFreeing(solve, required, preferences, { last });
  if (!first.solved || preferences.every((preference) => isMet(first, preference))) return first;
  let best = first;
  const namedIn = memoize((venv: Venv) => namedPackages(first.venvs.get(venv)?.problem));
  const isNamed = ({ venv, demand }: VenvConstraint): boolean => namedIn(venv).has(demand.name);
  const metSoFar = (constraints: VenvConstraint[]): VenvConstraint[] =>
    constraints.filter((constraint) => isMet(best, constraint));
  const lowered = (among: PinPreference[]): PinPreference[] =>
    among.filter((preference) => isLoweredIn(best, preference));
  /** A constraint to the version that the package has now, or to a range from it. */
  const fromPresent = (constraint: VenvConstraint, clauses: (version: string) => Specifier[]): VenvConstraint[] => {
    const version = versionIn(best, constraint)?.version;
    return version ? [{ venv: constraint.venv, demand: boundOn(constraint.demand, ...clauses(version)) }] : [];
  };

  /** What the pin moves with: the shared lock that holds it, or else just its venv. */
  function ownerOf(constraint: VenvConstraint): string {
    const { venv, demand } = constraint;
    const pin = !best.forked.has(demand.name) && versionIn(best, constraint);
    const shared =
      pin &&
      venv.targets.find(
        (target) => target.venvs.length > 1 && best.venvs.get(venv)?.closureOf(target).reached.has(pin),
      );
    return shared ? shared.lock : venv.name;
  }

  const canSplit = (pending: VenvConstraint[]): boolean =>
    pending.length > MAX_VENVS_TRIED_ALONE
      ? unique(pending.map((each) => `${ownerOf(each)} ${each.demand.name}`)).length > 1
      : pending.length > 1;

  /** With many venvs, the constraints on one package stay in the same half. */
  function laterHalf(pending: VenvConstraint[]): VenvConstraint[] {
    const names = unique(pending.map(({ demand }) => demand.name));
    if (names.length === 1 || best.venvs.size <= MAX_VENVS_TRIED_ALONE) return pending.slice(pending.length / 2);
    const laterNames = new Set(names.slice(names.length / 2));
    return pending.filter(({ demand }) => laterNames.has(demand.name));
  }

  /** Tries the candidates on top of what is held, in groups that are halved when they fail. */
  async function restore(candidates: VenvConstraint[], held: () => VenvConstraint[]): Promise<void> {
    const pending = candidates.filter((constraint) => !isMet(best, constraint));
    if (pending.length === 0) return;
    const wanted = [...held(), ...pending];
    const trial = await solve(required, wanted, best);
    if (trial.solved && !dropsByLowering(best, trial, wanted)) best = trial;
    else if (canSplit(pending)) {
      const contested = trial.solved ? [] : trial.deadEnds.flatMap(({ failure }) => failure.contested);
      const blamed = pending.filter(({ demand }) => contested.includes(demand.name));
      const suspects = blamed.length > 0 && blamed.length < pending.length ? blamed : laterHalf(pending);
      const others = pending.filter((constraint) => !suspects.includes(constraint));
      await restore(others, held);
      await restore(suspects, held);
    }
  }

  /** Takes each lowered pin as high as it goes. `mayMove` are kept only where they are not in its way. */
  async function raise(
    candidates: PinPreference[],
    held: () => VenvConstraint[],
    mayMove: PinPreference[] = [],
  ): Promise<void> {
    const atTheirHighest = new Set<string>();
    for (const preference of candidates) {
      while (isLoweredIn(best, preference)) {
        const pin = versionIn(best, preference);
        if (!pin) break;
        const key = `${ownerOf(preference)} ${pinKey(pin)}`;
        if (atTheirHighest.has(key)) break;
        const noLower = candidates.flatMap((each) => fromPresent(each, (version) => [atLeast(version)]));
        const free = dependenciesOf(best.venvs.get(preference.venv)?.problem, [pin.name]);
        const kept = [
          ...held(),
          ...noLower,
          ...fromPresent(preference, (version) => rangeToSearch(version, preference)),
        ];
        const trial = await solveFreeing(
          holding(solve, kept),
          required,
          metSoFar(mayMove).filter(({ demand }) => !free.has(demand.name)),
          { last: best, onlyBlamed: true },
        );
        const found = trial.solved && versionIn(trial, preference);
        if (trial.solved && found && isNewer(found, pin) && !isUnwantedPrerelease(found, pin)) best = trial;
        else atTheirHighest.add(key);
      }
    }
  }

  const [named, unnamed] = [preferences.filter(isNamed), preferences.filter((preference) => !isNamed(preference))];
  const floorsOf = (some: PinPreference[]): VenvConstraint[] =>
    some.flatMap(({ venv, floor }) => (floor ? { venv, demand: floor } : []));
  if (lowered(named).length > 0) {
    await restore(named, () => metSoFar(preferences));
    await raise(lowered(named), () => metSoFar([...named, ...floorsOf(named)]), unnamed);
  }
  const settled = lowered(named);
  const fixed = settled.flatMap((preference) => fromPresent(preference, (version) => [{ operator: '==', version }]));
  const rest = preferences.filter((preference) => !settled.includes(preference));
  await restore(rest, () => [...fixed, ...metSoFar(rest)]);
  // A pin may have gone down that could as well have gone up.
  const floors = floorsOf(rest.filter((preference) => !isMet(best, preference)));
  const held = (): VenvConstraint[] => [...fixed, ...metSoFar([...rest, ...floors])];
  await restore(floors, held);
  const stillLowered = lowered([...named, ...unnamed]).filter((preference) => !settled.includes(preference));
  await raise(stillLowered, held);
  return best;
}
