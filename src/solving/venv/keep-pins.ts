import { applyTogether, type Scope } from '../../lockfiles/scope.ts';
import type { Demand } from '../../requirements/flatten.ts';
import { identityOf, pinKey } from '../../resolvers/pins.ts';
import { demandOf, type Failure, type Pin, type Resolver, type Solution } from '../../resolvers/resolver.ts';
import { canHoldTogether } from '../../standards/marker-logic.ts';
import { satisfies } from '../../standards/specifiers.ts';
import { compareVersionTexts } from '../../standards/versions.ts';
import { groupBy, uniqueBy } from '../../support/collections.ts';

/** Each package's old pins, best first. Locks that disagree give several. */
export type OldPins = Map<string, Pin[]>;

const MAX_FREEING_ROUNDS = 8;
const MAX_RESTORING_CALLS = 24;

/** The old pins that no line rules out. */
export function candidatesFrom(pins: Pin[], demands: Demand[], scope: Scope): OldPins {
  const demandsOf = groupBy(demands, ({ name }) => name);
  const isAllowed = ({ name, version, marker }: Pin): boolean =>
    version !== undefined &&
    (demandsOf.get(name) ?? []).every(
      (demand) =>
        (!demand.source && satisfies(version, demand.specifiers)) || !applyTogether(scope, [demand.marker], marker),
    );
  // A lock for one environment has one version of a package, whatever markers it had.
  const scoped = scope.universal ? pins : pins.map((pin) => ({ ...pin, marker: undefined }));
  const newestFirst = scoped.filter(isAllowed).sort((a, b) => compareVersionTexts(b.version ?? '', a.version ?? ''));
  return groupBy(uniqueBy(newestFirst, pinKey), ({ name }) => name);
}

/** The best candidate, and those for other environments. */
const preferred = (candidates: Pin[]): Pin[] =>
  candidates.filter((pin, index) =>
    candidates.slice(0, index).every((better) => !canHoldTogether(better.marker, pin.marker)),
  );

/** Frees the pins that a failure blames until the request is solved, or fails with none left. */
async function solveFreeing(resolver: Resolver, demands: Demand[], candidates: OldPins): Promise<Solution | Failure> {
  let preferences = [...candidates.values()].flatMap(preferred);
  for (let round = 1; ; round++) {
    const result = await resolver.solve({ demands, preferences });
    if (result.solved || preferences.length === 0) return result;
    if (resolver.dropsPreferences && result.kind !== 'compile-failed') return result;
    const kept = preferences.filter(({ name }) => !result.involved.includes(name));
    preferences = kept.length < preferences.length && round < MAX_FREEING_ROUNDS ? kept : [];
  }
}

/**
 * Solves with as few moved pins as it can. Both resolvers move more than they must, so each moved pin
 * is then tried again as a constraint, in groups that are halved when they fail.
 */
export async function solveKeepingPins(
  resolver: Resolver,
  demands: Demand[],
  candidates: OldPins,
): Promise<Solution | Failure> {
  const first = await solveFreeing(resolver, demands, candidates);
  if (!first.solved) return first;
  let best = first;
  let calls = 0;
  const isKept = (pin: Pin): boolean =>
    candidates.get(pin.name)?.some((old) => identityOf(old) === identityOf(pin)) ?? false;
  const isMoved = (pin: Pin): boolean => !pin.source && candidates.has(pin.name) && !isKept(pin);
  const moved = (solution: Solution): Pin[] => solution.pins.filter(isMoved);

  async function restore(wanted: Pin[]): Promise<void> {
    const pending = wanted.filter(({ name }) => moved(best).some((pin) => pin.name === name));
    if (pending.length === 0 || calls++ >= MAX_RESTORING_CALLS) return;
    const constraints = [...best.pins.filter(isKept), ...pending].map((pin) => demandOf(pin, 'constraint'));
    const trial = await resolver.solve({ demands: [...demands, ...constraints] });
    if (trial.solved) {
      if (moved(trial).length < moved(best).length) best = trial;
    } else if (pending.length > 1) {
      const blamed = pending.filter(({ name }) => trial.contested.includes(name));
      const suspects = blamed.length > 0 && blamed.length < pending.length ? blamed : pending.slice(pending.length / 2);
      await restore(pending.filter((pin) => !suspects.includes(pin)));
      await restore(suspects);
    }
  }

  const options = moved(first).map(({ name, marker }) =>
    (candidates.get(name) ?? [])
      .filter((old) => canHoldTogether(old.marker, marker))
      .map((old) => ({ ...old, marker })),
  );
  // pip-compile has already tried with every best pin in place, so a lone move is known to be forced.
  const firstRank = !resolver.dropsPreferences && options.length === 1 ? 1 : 0;
  for (let rank = firstRank; options.some((each) => each[rank]); rank++)
    await restore(options.flatMap((each) => each[rank] ?? []));
  return best;
}
