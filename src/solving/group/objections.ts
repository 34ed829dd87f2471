// What a venv has against the pins of a shared lock, as bounds for the venv that makes the lock.

import { applyTogether } from '../../lockfiles/scope.ts';
import type { Venv } from '../../project/workspace.ts';
import type { Demand, Line } from '../../requirements/flatten.ts';
import { identityOf } from '../../resolvers/pins.ts';
import { demandOf, type Failure, type Pin, type Solution } from '../../resolvers/resolver.ts';
import { type Operator, satisfies } from '../../standards/specifiers.ts';
import { compareVersionTexts } from '../../standards/versions.ts';
import { uniqueBy } from '../../support/collections.ts';
import type { VenvSolver } from '../venv/solver.ts';
import { smallestFailing } from './smallest-failing.ts';

/** A pin of a shared lock, and the venv that makes the lock. */
export interface SharedPin {
  pin: Pin;
  owner: Venv;
  /**
   * A line with no marker is installed by every venv, so it is a requirement.
   * A mere constraint could be dodged by taking an old parent that does without the package.
   */
  role: Demand['role'];
}

/** A constraint that one venv is put under for another's sake. */
export interface Concession {
  venv: Venv;
  demand: Demand;
  /** The objecting venv: its line that says so, or constraints that it cannot be solved with. */
  because?: { solver: VenvSolver; bounds: Concession[] } & ({ line: Line } | { rejected: Demand[] });
}

export const heldDemands = (held: SharedPin[]): Demand[] => held.map(({ pin, role }) => demandOf(pin, role));

const NARROWING_BUDGET = 24;

const clause = ({ name, marker }: Pin, operator: Operator, version = ''): Demand => ({
  name,
  marker,
  extras: [],
  // An ordering takes no `+local` label.
  specifiers: [{ operator, version: operator === '!=' ? version : version.replace(/\+.*/, '') }],
  role: 'constraint',
});

/** Bounds that the venv's own lines spell out. They cost no call to the resolver. */
export function writtenObjections(solver: VenvSolver, held: SharedPin[], bounds: Concession[]): Concession[] {
  const rejects = (line: Line, { version, source, marker }: Pin): boolean =>
    (line.source
      ? !source || ![line.source.location, line.branchUrl].includes(source.location)
      : version !== undefined && !satisfies(version, line.specifiers)) &&
    applyTogether(solver.scope, [line.marker], marker);
  const found = held.flatMap(({ pin, owner }) =>
    solver.lines
      .filter((line) => line.name === pin.name && rejects(line, pin))
      .map((line): Concession => {
        const demand: Demand = {
          ...line,
          role: 'constraint',
          extras: [],
          marker: solver.scope.universal ? line.marker : undefined,
        };
        return { venv: owner, demand, because: { solver, bounds, line } };
      }),
  );
  return uniqueBy(
    found,
    ({ venv, demand }) => `${venv.name} ${demand.name} ${JSON.stringify([demand.specifiers, demand.source])}`,
  );
}

/** A package of the venv asks for a held one by a URL, which the shared lock then has to give as well. */
export function sourceObjections({ scope }: VenvSolver, held: SharedPin[], { pins }: Solution): Concession[] {
  const sourced = pins.filter(({ source }) => source);
  return held.flatMap(({ pin, owner }) =>
    sourced
      .filter(({ name, marker }) => name === pin.name && applyTogether(scope, [marker], pin.marker))
      .filter((own) => identityOf(own) !== identityOf(pin))
      .map((own) => ({ venv: owner, demand: demandOf(own, 'constraint') })),
  );
}

/** Two shared locks that one venv installs differ on a package: either both stay at or below the lower version, or both go above it. */
export function waysToAgree(held: SharedPin[]): Concession[][] {
  for (const high of held) {
    const low = held.find(
      ({ pin, owner }) =>
        owner !== high.owner &&
        pin.name === high.pin.name &&
        identityOf(pin) !== identityOf(high.pin) &&
        (high.pin.source || compareVersionTexts(pin.version ?? '', high.pin.version ?? '') < 0) &&
        !pin.source,
    );
    if (!low) continue;
    if (high.pin.source) return [[{ venv: low.owner, demand: demandOf(high.pin, 'constraint') }]];
    return (['<=', '>'] as const).map((operator) =>
      [high, low].map(({ owner }) => ({ venv: owner, demand: clause(low.pin, operator, low.pin.version) })),
    );
  }
  return [];
}

/**
 * The ways out when a venv can be solved alone, as `free`, but not with the held pins.
 * Each bound shuts out only versions that the resolver has shown to fail, so no solution is lost.
 */
export async function resolvedObjections(
  solver: VenvSolver,
  held: SharedPin[],
  bounds: Concession[],
  failure: Failure,
  free: Solution,
): Promise<Concession[][]> {
  const forSources = sourceObjections(solver, held, free);
  if (forSources.length > 0) return [forSources];
  const base = [...solver.lines, ...bounds.map(({ demand }) => demand)];
  const fails = async (extra: Demand[]): Promise<boolean> =>
    !(await solver.resolver.solve({ demands: [...base, ...extra] })).solved;
  const boundIfRejected = async (
    each: SharedPin,
    shutOut: Operator,
    allowed: Operator,
    version?: string,
  ): Promise<Concession[]> => {
    const rejected = [{ ...clause(each.pin, shutOut, version), role: each.role }];
    return (await fails(rejected))
      ? [{ venv: each.owner, demand: clause(each.pin, allowed, version), because: { solver, bounds, rejected } }]
      : [];
  };

  // Mostly the venv has an upper limit, and alone it has taken the highest version that it can.
  const caps = uniqueBy(held, ({ pin, owner }) => `${owner.name} ${pin.name}`).map((each) => {
    const highest = free.pins.findLast(({ name }) => name === each.pin.name)?.version;
    return highest && compareVersionTexts(highest, each.pin.version ?? '') < 0
      ? boundIfRejected(each, '>', '<=', highest)
      : [];
  });
  const capped = (await Promise.all(caps)).flat();
  if (capped.length > 0) return [capped];

  const suspects = held.filter(({ pin }) => failure.involved.includes(pin.name));
  const { core } = await smallestFailing(held, suspects, (subset) => fails(heldDemands(subset)), NARROWING_BUDGET);
  const only = core.length === 1 ? core[0] : undefined;
  if (only?.pin.version) {
    const below = await boundIfRejected(only, '>=', '<', only.pin.version);
    const range = below.length > 0 ? below : await boundIfRejected(only, '<=', '>', only.pin.version);
    if (range.length > 0) return [range];
  }
  const because = { solver, bounds, rejected: heldDemands(core) };
  return core
    .filter(({ pin }) => pin.version)
    .map(({ pin, owner }) => [{ venv: owner, demand: clause(pin, '!=', pin.version), because }]);
}
