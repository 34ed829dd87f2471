// Solves as much of a venv as the known releases allow, and states the rest as a smaller request for the resolver.
// A known release is used only where the demands leave no choice, so the smaller request has a solution exactly when
// the whole has one.

import { givesSource } from '../../lockfile/line-effects.ts';
import { ancestorsOf, type Closure, markerOfRoutes, type Reached } from '../../model/closure.ts';
import { allOf } from '../../model/environments.ts';
import { describeNeed, type Pin, pinKey, requirementsOf } from '../../model/pin.ts';
import { isInForce, isOverridden, mayHold, type Scope } from '../../model/scope.ts';
import type { Demand } from '../../requirements/flatten.ts';
import { isLocal, isMovingRef } from '../../requirements/locations.ts';
import { canHoldTogether } from '../../standards/marker-logic.ts';
import { isSatisfiable } from '../../standards/ranges.ts';
import type { Requirement } from '../../standards/requirement.ts';
import { pinsOneVersion, type Specifier, satisfies } from '../../standards/specifiers.ts';
import { groupBy, unique } from '../../support/collections.ts';
import type { Failure } from '../../tools/resolver/resolver.ts';
import { type KnownRelease, type KnownReleases, walk, withReleases } from './known-releases.ts';

export type Progress =
  | { kind: 'solved'; pins: KnownRelease[] }
  | { kind: 'conflict'; failure: Failure }
  | { kind: 'open'; settled: Closure<KnownRelease, Demand>; demands: Demand[] };

/** One need of a release that is in the solution. */
interface Bound {
  node: Reached<KnownRelease>;
  need: Requirement;
}

export const appliesTo = (demand: Demand, pin: Pin, scope: Scope): boolean =>
  demand.name === pin.name &&
  !isOverridden(scope, demand) &&
  isInForce(scope, demand.marker) !== false &&
  (!scope.universal || canHoldTogether(scope.marker, demand.marker, pin.marker));

/** A URL has no version to compare, so only the resolver knows whether it meets a bound. */
export const allows = ({ source, specifiers }: Demand, pin: Pin): boolean =>
  source ? givesSource(source, pin.source) : !pin.version || satisfies(pin.version, specifiers);

/** What the demands need of these pins, or `undefined` when the pins do not meet them all. */
export function solutionAmong<P extends Pin>(pins: P[], demands: Demand[], scope: Scope): P[] | undefined {
  const byName = groupBy(pins, ({ name }) => name);
  const { reached, gaps } = walk(pins, demands, scope);
  const needed = [...reached.keys()];
  const isAlone = (pin: P): boolean =>
    (byName.get(pin.name) ?? []).every(
      (other) => other === pin || !canHoldTogether(scope.marker, pin.marker, other.marker),
    );
  const isMet = (demand: Demand): boolean =>
    (byName.get(demand.name) ?? []).every(
      (pin) => !reached.has(pin) || !appliesTo(demand, pin, scope) || allows(demand, pin),
    );
  return gaps.length === 0 && needed.every(isAlone) && demands.every(isMet) ? needed : undefined;
}

const fitsFolder = ({ unchangedFolder }: KnownRelease, specifiers: Specifier[]): boolean =>
  specifiers.length === 0 || (unchangedFolder?.version !== undefined && satisfies(unchangedFolder.version, specifiers));

/** Whether the demands on a package pin this release, or give its fixed URL or its unchanged folder. */
function isSettled(release: KnownRelease, onIt: Demand[], scope: Scope): boolean {
  const own = onIt.filter((demand) => appliesTo(demand, release, scope));
  const { source } = release;
  if (source) {
    const given = own.filter((demand) => demand.source?.location === source.location);
    const isAsWritten = given.length > 0 && given.some((demand) => demand.source?.editable) === source.editable;
    // A linked venv may ask for the branch itself, which its commit does not satisfy.
    const isOnBranch = [release, ...own].some((each) => each.source && isMovingRef(each.source));
    const isFixed = isLocal(source) ? release.unchangedFolder !== undefined : !isOnBranch;
    return (
      isAsWritten && isFixed && own.every((demand) => allows(demand, release) && fitsFolder(release, demand.specifiers))
    );
  }
  const isPinned = own.some(({ specifiers }) => specifiers.some(pinsOneVersion));
  return (isPinned || release.isExcluded === true) && own.every((demand) => allows(demand, release));
}

/** The needs that the walk followed. In a universal scope each has the marker under which it applies. */
function boundsIn({ reached }: Closure<KnownRelease, Demand>, scope: Scope): Bound[] {
  return [...reached.values()].flatMap((node) =>
    (node.pin.needs ?? [])
      .filter(({ extra, where }) => node.routes.has(extra) && mayHold(scope, where))
      .flatMap(({ extra, where, requirements }) =>
        requirements
          .filter(({ marker }) => mayHold(scope, marker))
          .map((need) => ({
            node,
            need: {
              ...need,
              marker: scope.universal ? allOf([markerOfRoutes(node.routes.get(extra)), where, need.marker]) : undefined,
            },
          })),
      ),
  );
}

/** The settled releases that must go to the resolver after all: a URL or folder under a bound, or an excluded one. */
function doubtfulIn({ reached, gaps }: Closure<KnownRelease, Demand>, bounds: Bound[]): KnownRelease[] {
  const sourced = groupBy(
    [...reached.keys()].filter(({ source }) => source),
    ({ name }) => name,
  );
  const mayBreak = (release: KnownRelease, { node, need }: Bound): boolean =>
    !fitsFolder(release, need.specifiers) && !(release.isRecorded && node.pin.isRecorded && !release.unchangedFolder);
  // An excluded package must not hold the rest back by its version or by its needs.
  const isInTheWay = (release: KnownRelease): boolean =>
    gaps.some(({ pin }) => pin === release) || (gaps.length > 0 && requirementsOf(release).length > 0);
  return [
    ...bounds.flatMap((bound) => sourced.get(bound.need.name)?.filter((release) => mayBreak(release, bound)) ?? []),
    ...[...reached.keys()].filter((release) => release.isExcluded && isInTheWay(release)),
  ];
}

const routeTo = (node: Reached<KnownRelease>): string[] => [node.pin, ...ancestorsOf(node)].map(({ name }) => name);

/** A package on which the demands and the settled releases' needs leave no version. */
function conflictIn(
  { gaps }: Closure<KnownRelease, Demand>,
  bounds: Bound[],
  demands: Map<string, Demand[]>,
  scope: Scope,
): Failure | undefined {
  for (const name of unique(gaps.map(({ need }) => need.name)).filter((each) => !scope.overrides?.has(each))) {
    const asked = (demands.get(name) ?? [])
      .filter(({ marker }) => isInForce(scope, marker))
      .flatMap(({ specifiers }) => specifiers);
    const all = bounds.filter(({ need }) => need.name === name && need.specifiers.length > 0);
    if (isSatisfiable([...asked, ...all.flatMap(({ need }) => need.specifiers)])) continue;
    // No need is to blame if the demands clash by themselves. Else blame those that clash alone, or failing that all.
    const suspects = isSatisfiable(asked) ? all : [];
    const clashing = suspects.filter(({ need }) => !isSatisfiable([...asked, ...need.specifiers]));
    const causes = clashing.length > 0 ? clashing : suspects;
    const explanation = unique(causes.map(({ node, need }) => describeNeed(node.pin, need)));
    return {
      solved: false,
      kind: 'conflict',
      contested: [name],
      involved: unique([name, ...causes.flatMap(({ node }) => routeTo(node))]),
      explanation,
    };
  }
  return undefined;
}

/** The unmet needs as requirements, under every bound that the rest of the venv sets. */
function openPart({ gaps }: Closure<KnownRelease, Demand>, bounds: Bound[], demands: Demand[], scope: Scope): Demand[] {
  const open = new Set(gaps.map(({ need }) => need.name));
  const needs = bounds.map(({ need }): Demand => ({ ...need, role: 'requirement' }));
  return [...demands, ...needs].flatMap((demand) => {
    if (demand.role === 'constraint' || open.has(demand.name)) return demand;
    const isBound = (demand.source || demand.specifiers.length > 0) && !isOverridden(scope, demand);
    return isBound ? { ...demand, role: 'constraint', extras: [] } : [];
  });
}

/** `byUrl` are the packages that had a URL or a path. Needs do not record one, so only a demand can give it again. */
export function solveFromKnown(known: KnownReleases, demands: Demand[], scope: Scope, byUrl: Pin[]): Progress {
  const byName = groupBy(demands, ({ name }) => name);
  const isGiven = ({ name, source }: Pin): boolean =>
    byName.get(name)?.some((demand) => demand.source?.location === source?.location) ?? false;
  const unknownSources = new Set(byUrl.filter((pin) => !isGiven(pin)).map(({ name }) => name));
  let usable = [...known.values()].filter(
    (release) =>
      isSettled(release, byName.get(release.name) ?? [], scope) &&
      (unknownSources.size === 0 || !requirementsOf(release).some(({ name }) => unknownSources.has(name))),
  );
  for (;;) {
    const settled = walk(usable, demands, scope);
    const bounds = settled.gaps.length > 0 || byUrl.length > 0 ? boundsIn(settled, scope) : [];
    const doubtful = doubtfulIn(settled, bounds);
    if (doubtful.length > 0) {
      usable = usable.filter((release) => !doubtful.includes(release));
      continue;
    }
    const pins = settled.gaps.length === 0 && solutionAmong(usable, demands, scope);
    if (pins) return { kind: 'solved', pins };
    const failure = settled.reached.size > 0 && !scope.universal && conflictIn(settled, bounds, byName, scope);
    return failure
      ? { kind: 'conflict', failure }
      : { kind: 'open', settled, demands: openPart(settled, bounds, demands, scope) };
  }
}

/** The settled releases and the answer for the open part, if together they meet all the demands. */
export function joined(
  settled: Closure<KnownRelease, Demand>,
  answered: KnownRelease[],
  demands: Demand[],
  scope: Scope,
): KnownRelease[] | undefined {
  const isReplaced = (old: KnownRelease): boolean =>
    old.isExcluded === true && answered.some((pin) => pin.name === old.name && pin.version !== old.version);
  const kept = [...settled.reached.keys()].filter((release) => !isReplaced(release));
  // uv does not always split a universal resolution where it could, and a lock must be one that it can make again.
  const answeredFor = groupBy(answered, ({ name }) => name);
  if (kept.some((old) => answeredFor.get(old.name)?.every((pin) => pinKey(pin) !== pinKey(old)))) return undefined;
  return solutionAmong([...withReleases(new Map(), [...kept, ...answered], scope).values()], demands, scope);
}

/** A failure of the open part, with the settled releases whose needs it may rest on. */
export function blamingSettled(failure: Failure, settled: Closure<KnownRelease, Demand>, scope: Scope): Failure {
  const open = new Set(settled.gaps.map(({ need }) => need.name));
  const causes = boundsIn(settled, scope).filter(
    ({ need }) => failure.involved.includes(need.name) && (need.specifiers.length > 0 || open.has(need.name)),
  );
  return { ...failure, involved: unique([...failure.involved, ...causes.flatMap(({ node }) => routeTo(node))]) };
}
