// One venv, solved under whatever constraints its group puts on it: from its locks where they know the answer,
// and else by its resolver.

import { namesNeedingExactPins } from '../../lockfile/line-effects.ts';
import type { StoredLocks } from '../../lockfile/stored-locks.ts';
import {
  expectedEnvironment,
  platformOf,
  recordedEnvironment,
  recordedFacts,
} from '../../lockfile/venv-environment.ts';
import { type Closure, closureOf } from '../../model/closure.ts';
import { isSameEnvironment, type Lock, type LockEnvironment } from '../../model/lock.ts';
import type { Pin } from '../../model/pin.ts';
import { requirementsOf } from '../../model/pin.ts';
import { isInForce, overridesByName, type Scope, scopeOf } from '../../model/scope.ts';
import type { Inputs } from '../../project/inputs.ts';
import { prefersLowest, UV_ONLY_KEYS } from '../../project/settings.ts';
import type { Target, Venv } from '../../project/workspace.ts';
import type { Demand, Line } from '../../requirements/flatten.ts';
import { formatMarker } from '../../standards/markers.ts';
import { formatRequirement } from '../../standards/requirement.ts';
import { groupBy, memoize, uniqueBy } from '../../support/collections.ts';
import { fail } from '../../support/diagnostics.ts';
import type { Log } from '../../support/log.ts';
import { plural } from '../../support/words.ts';
import type { OpenResolver } from '../../tools/resolver/open.ts';
import type { Failure, Remark, Resolver, RunOptions } from '../../tools/resolver/resolver.ts';
import type { Upgrade } from '../upgrade/request.ts';
import { type LookedUp, lookUpSources, withKnownSources } from './name-sources.ts';
import type { RunsOn } from './open-resolver.ts';
import { type RecordedPin, recordedPins, recordedSolution, solutionAmong } from './recorded-solution.ts';

export interface VenvSolution {
  solved: true;
  solver: VenvSolver;
  pins: Pin[];
  byName: ReadonlyMap<string, Pin[]>;
  remarks: Remark[];
  /** What one target needs of the solution. */
  closureOf(target: Target): Closure<Pin, Line>;
}

export interface VenvSolver {
  inputs: Inputs;
  venv: Venv;
  runsOn: RunsOn;
  environment: LockEnvironment;
  scope: Scope;
  upgrade: Upgrade;
  log: Log;
  /** The locks that its pins start from. */
  oldLocks: Lock[];
  /** The venv's lines, each with a name and with branches pinned to commits. */
  lines: Line[];
  /** Those of one target's lines that are in force. */
  linesOf(target: Target): Line[];
  open(): Promise<OpenResolver>;
  resolver(): Promise<Resolver>;
  hasOpened(): boolean;
  solve(constraints: Demand[]): Promise<VenvSolution | Failure>;
}

/** The pins that some lock installs, which leaves out the excluded ones. */
export const installedPins = ({ solver, pins }: VenvSolution): Pin[] =>
  pins.filter(({ name }) => solver.venv.targets.some(({ settings }) => !settings.exclude.includes(name)));

export interface SolverSetup {
  inputs: Inputs;
  locks: StoredLocks;
  run: RunOptions;
  runsOn: RunsOn;
  upgrade: Upgrade;
  /** Nothing that the locks record is believed. */
  force: boolean;
  lookedUp: LookedUp;
}

/** The scope, with the outcome of every line's marker that the Python and the platform leave open. */
async function withFacts(scope: Scope, lines: Line[], resolver: () => Promise<Resolver>): Promise<Scope> {
  const open = uniqueBy(
    lines.flatMap(({ marker }) => (marker && isInForce(scope, marker) === undefined ? marker : [])),
    formatMarker,
  );
  if (open.length === 0) return scope;
  const truths = await (await resolver()).holds(open);
  const learnt = open.map((marker, at) => [formatMarker(marker), truths[at] ?? false] as const);
  return { ...scope, facts: new Map([...(scope.facts ?? []), ...learnt]) };
}

/** An excluded package is no pin, and holds nothing back. It still stays put where it fits, to keep the lock quiet. */
function withOldExcluded(pins: Pin[], recorded: RecordedPin[], demands: Demand[], scope: Scope): Pin[] {
  return recorded
    .filter(
      ({ isExcluded, name, version }) => isExcluded && pins.some((pin) => pin.name === name && pin.version !== version),
    )
    .reduce(
      (kept, old) => solutionAmong([...kept.filter(({ name }) => name !== old.name), old], demands, scope) ?? kept,
      pins,
    );
}

function withExactPins(pins: Pin[], demands: Demand[], scope: Scope): Pin[] {
  const asked = [...demands.filter(({ marker }) => isInForce(scope, marker)), ...pins.flatMap(requirementsOf)];
  const exactNames = namesNeedingExactPins(asked);
  return pins.map((pin) => {
    const isExact = exactNames.has(pin.name) && pin.version !== undefined && !pin.version.includes('+');
    const marker = scope.universal ? pin.marker : undefined;
    return isExact === pin.isExact && marker === pin.marker ? pin : { ...pin, isExact, marker };
  });
}

/** A cell of a matrix that has no locks yet starts from those of the nearest cell that has. */
function oldLocksOf({ targets, cell }: Venv, locks: StoredLocks): Lock[] {
  const own = targets.flatMap((target) => locks.startingPoint(target) ?? []);
  if (own.some(({ label }) => targets.some((target) => locks.of(target)?.label === label)) || !cell) return own;
  const nearest = targets.flatMap(({ neighbours }) => neighbours).find((other) => locks.of(other))?.firstVenv;
  return nearest
    ? targets.flatMap(({ neighbours }) =>
        neighbours.filter(({ venvs }) => venvs.includes(nearest)).flatMap((other) => locks.of(other) ?? []),
      )
    : own;
}

function solutionOf(solver: VenvSolver, pins: Pin[], remarks: Remark[] = []): VenvSolution {
  const byName = groupBy(pins, ({ name }) => name);
  const closure = memoize((target: Target) => {
    const found = closureOf(
      solver.linesOf(target).filter(({ role }) => role === 'requirement'),
      byName,
      solver.scope,
    );
    const gap = found.gaps.find(
      ({ kind, need }) => kind === 'out-of-range' || (kind === 'missing' && !need.marker && !solver.scope.universal),
    );
    if (gap) {
      fail('compile-failed', `the resolver's answer does not satisfy \`${formatRequirement(gap.need)}\``, {
        package: gap.need.name,
        hints: ['upgrade the resolver, then run `reqs fix --force`'],
      });
    }
    return found;
  });
  return { solved: true, solver, pins, byName, remarks, closureOf: closure };
}

export async function createSolver(venv: Venv, setup: SolverSetup): Promise<VenvSolver> {
  const { inputs, locks, run, runsOn, upgrade, force, lookedUp } = setup;
  const { settings } = runsOn;
  const needsUv = UV_ONLY_KEYS.find((key) => settings[key]);
  if (needsUv && settings.resolver !== 'uv') {
    const context = { venv: venv.name, sites: [venv.site], hints: ['set `resolver = "uv"`, or remove the key'] };
    fail('bad-config', `\`${needsUv}\` needs uv, and the resolver is pip-compile`, context);
  }
  let opening: Promise<OpenResolver> | undefined;
  function open(): Promise<OpenResolver> {
    opening ??= import('./open-resolver.ts').then(({ openResolverFor }) =>
      openResolverFor(inputs, venv, runsOn, run, upgrade.isAskedFor),
    );
    return opening;
  }
  const resolver = async (): Promise<Resolver> => (await open()).resolver;

  const python = expectedEnvironment({ ...venv, ...runsOn }).python ?? (await (await resolver()).pythonVersion());
  const environment = { python, platform: platformOf(settings) };
  const isRecorded = !force && isSameEnvironment(recordedEnvironment(venv, locks) ?? {}, environment);
  const written = inputs.ofVenv(venv).lines;
  const facts = isRecorded ? recordedFacts(venv, venv.targets.map(locks.of)) : undefined;
  const scope = await withFacts(
    { ...scopeOf(environment), facts, overrides: overridesByName(inputs.ofVenv(venv).overrides) },
    written,
    resolver,
  );
  const oldLocks = oldLocksOf(venv, locks);
  const sources = await lookUpSources(resolver, written, { locks: oldLocks, upgrade, scope, lookedUp });
  const lines = withKnownSources(written, sources);
  const recorded = recordedPins(inputs, locks, venv, environment, scope).filter(
    ({ name, isExcluded }) => !(isExcluded && upgrade.moves(name)),
  );
  const trustsRecord = !force && !prefersLowest(settings);

  const results = new Map<string, Promise<VenvSolution | Failure>>();
  let hasAnnounced = false;
  async function solveAnew(demands: Demand[]): Promise<VenvSolution | Failure> {
    const known = trustsRecord && recordedSolution(recorded, demands, scope);
    if (known) return solutionOf(solver, withExactPins(known, demands, scope));
    if (!hasAnnounced)
      run.log.step(`${venv.name}: resolving ${plural(venv.targets.length, 'target')} with ${settings.resolver}`);
    hasAnnounced = true;
    const result = await (await resolver()).solve({ demands });
    if (!result.solved) return result;
    return solutionOf(
      solver,
      withExactPins(withOldExcluded(result.pins, recorded, demands, scope), demands, scope),
      result.remarks,
    );
  }

  const solver: VenvSolver = {
    ...{ inputs, venv, runsOn, environment, scope, upgrade, oldLocks, lines, open, resolver, log: run.log },
    hasOpened: () => opening !== undefined,
    linesOf: memoize((target: Target) =>
      withKnownSources(inputs.ofTarget(target).lines, sources).filter(({ marker }) => isInForce(scope, marker)),
    ),
    solve(constraints) {
      const key = constraints
        .map((each) => formatRequirement({ ...each, url: each.source?.location }))
        .sort()
        .join('\n');
      const result = results.get(key) ?? solveAnew([...lines, ...constraints]);
      results.set(key, result);
      return result;
    },
  };
  return solver;
}
