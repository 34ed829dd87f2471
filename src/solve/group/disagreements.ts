// Where linked venvs have chosen differently, and the ways in which they could agree.

import { ancestorsOf, type Closure, markerOfRoutes, type Reached } from '../../model/closure.ts';
import { allOf, areApart } from '../../model/environments.ts';
import { demandOf, identityOf, type Pin, pinKey } from '../../model/pin.ts';
import type { Venv } from '../../project/workspace.ts';
import type { Demand, Line } from '../../requirements/flatten.ts';
import { isMovingRef } from '../../requirements/locations.ts';
import type { LockLink } from '../../snapshot/venv-groups.ts';
import { canHoldTogether } from '../../standards/marker-logic.ts';
import type { Specifier } from '../../standards/specifiers.ts';
import { compareVersionTexts, withoutLocalLabel } from '../../standards/versions.ts';
import { groupBy, memoize, unique, uniqueBy } from '../../support/collections.ts';
import type { VenvSolution } from '../venv/solution.ts';
import { above, boundOn } from '../versions.ts';

/** A constraint that one venv of a group is put under. */
export interface VenvConstraint {
  venv: Venv;
  demand: Demand;
}

interface VenvPin {
  solution: VenvSolution;
  pin: Pin;
  /** What leads from the target's lines to the pin, nearest first. */
  ancestors: Pin[];
}

export interface Disagreement {
  link: LockLink;
  name: string;
  producer: VenvPin;
  consumer: VenvPin;
  /** They share the lock and never meet on one Python and platform, so it could hold a line for each. */
  canFork: boolean;
}

function disagreementsIn(
  link: LockLink,
  ours: VenvSolution,
  theirs: VenvSolution,
  contested: Reached<Pin>[],
): Disagreement[] {
  const [ourScope, theirScope] = [ours.problem.scope, theirs.problem.scope];
  const isApart = areApart(ourScope, theirScope);
  const canFork = link.isShared && isApart;
  return contested.flatMap((node) => {
    const { pin, routes } = node;
    if (link.target.settings.exclude.includes(pin.name)) return [];
    return (theirs.byName.get(pin.name) ?? []).flatMap((rival) => {
      if (identityOf(rival) === identityOf(pin)) return [];
      const theirNode = canFork ? theirs.closureOf(link.target).reached.get(rival) : undefined;
      const places = [
        isApart ? undefined : ourScope.marker,
        theirScope.marker,
        markerOfRoutes(routes.get('')),
        rival.marker,
      ];
      const overlaps = (): boolean => unique(places.filter(Boolean)).length < 2 || canHoldTogether(...places);
      if (canFork ? !theirNode : !overlaps()) return [];
      const producer = { solution: ours, pin, ancestors: ancestorsOf(node) };
      const consumer = { solution: theirs, pin: rival, ancestors: theirNode ? ancestorsOf(theirNode) : [] };
      return { link, name: pin.name, producer, consumer, canFork };
    });
  });
}

/** Nearest the lines first, since settling a parent often settles what it needs. */
export function disagreementsAmong(links: LockLink[], solutions: Map<Venv, VenvSolution>): Disagreement[] {
  const releases = groupBy(
    uniqueBy(
      [...solutions.values()].flatMap(({ pins }) => pins),
      pinKey,
    ),
    ({ name }) => name,
  );
  const contestedIn = memoize((closure: Closure<Pin, Line>) =>
    [...closure.reached.values()].filter(({ pin }) => (releases.get(pin.name)?.length ?? 0) > 1),
  );
  const found = links.flatMap((link) => {
    const [ours, theirs] = [solutions.get(link.producer), solutions.get(link.consumer)];
    return ours && theirs ? disagreementsIn(link, ours, theirs, contestedIn(ours.closureOf(link.target))) : [];
  });
  return uniqueBy(
    found.sort((a, b) => a.producer.ancestors.length - b.producer.ancestors.length),
    ({ name, link, producer, consumer }) =>
      String([
        name,
        ...[link.producer.name + identityOf(producer.pin), link.consumer.name + identityOf(consumer.pin)].sort(),
      ]),
  );
}

/** Two ranges that together hold every version, and that have the two given versions on different sides. */
function halves(low: string, high: string): Specifier[][] {
  const cut = withoutLocalLabel(low);
  if (compareVersionTexts(cut, withoutLocalLabel(high)) === 0)
    return [[{ operator: '!=', version: high }], [{ operator: '==', version: high }]];
  return [[{ operator: '<=', version: cut }], above(cut)];
}

/** The ways to one version. The lower half comes first: a venv that chose the lower one mostly has no choice. */
export function waysToOneVersion({ name, producer, consumer, canFork }: Disagreement): VenvConstraint[][] {
  const sides = [producer, consumer];
  const marker = allOf(sides.map(({ pin }) => pin.marker));
  const on = ({ solution: { problem } }: VenvPin, demand: Demand): VenvConstraint => ({
    venv: problem.venv,
    demand: { ...demand, marker: problem.scope.universal ? demand.marker : undefined },
  });
  // pip takes no commit in place of a branch that a package asks for, so the branch is tried first.
  const isOnBranch = ({ pin }: VenvPin): number => Number(pin.source !== undefined && isMovingRef(pin.source));
  const sourced = sides.filter(({ pin }) => pin.source).sort((a, b) => isOnBranch(b) - isOnBranch(a));
  if (sourced.length > 0)
    return sourced.map(({ pin }) => sides.map((side) => on(side, { ...demandOf(pin, 'constraint'), marker })));
  const [low = '', high = ''] = sides.map(({ pin }) => pin.version ?? '').sort(compareVersionTexts);
  // A line for each Python is better than an older parent that does without the package.
  const parentsStay = sides.flatMap((side) =>
    canFork ? side.ancestors.filter(({ version }) => version).map((pin) => on(side, demandOf(pin, 'constraint'))) : [],
  );
  return halves(low, high).map((half) => [
    ...sides.map((side) => on(side, boundOn({ name, marker }, ...half))),
    ...parentsStay,
  ]);
}
