// pip goes by the first line that it reads for a release, so all of a group's locks get the same hashes.
// Where a source gives no hashes, uv computes only that of the file for one Python and platform. So hashes are taken
// over only within one environment, and a release gets those of every venv that has it.

import { settingsDigest } from '../lockfile/formats/reqs/digest.ts';
import { environmentIn } from '../lockfile/venv-environment.ts';
import { isComplete, isSameEnvironment, type Lock, type LockEnvironment } from '../model/lock.ts';
import { type Pin, pinKey } from '../model/pin.ts';
import { mayHold } from '../model/scope.ts';
import type { Target, Venv } from '../project/workspace.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import type { GroupSolution } from '../solve/group/negotiate.ts';
import { withHashes } from '../solve/venv/hashes.ts';
import type { VenvProblem } from '../solve/venv/problem.ts';
import { installedPins } from '../solve/venv/solution.ts';
import type { Resolvers } from '../solve/venv/venv-context.ts';
import { groupBy, memoize, unique } from '../support/collections.ts';
import type { Diagnostic } from '../support/diagnostics.ts';
import type { ResolveRequest } from '../tools/resolver/resolver.ts';
import { checkLockedHashes, rememberHashes } from './locked-hashes.ts';
import { placedRemark } from './notices.ts';

/** What an old lock of the venv was made for. One that does not say counts as its own, unless it is another cell's. */
function environmentsOf(lock: Lock, target: Target | undefined, { venv, environment }: VenvProblem): LockEnvironment[] {
  if (target && (lock.writer !== 'reqs' || !environmentIn(lock, target, venv))) return [environment];
  const recorded = lock.writer === 'reqs' ? lock.environments.filter(isComplete) : [];
  return recorded.length > 0 || venv.cell ? recorded : [environment];
}

/** Pins whose hashes may be taken over in these environments. `isNew` when they are from this run. */
interface HashedPins {
  environments: LockEnvironment[];
  pins: Pin[];
  isNew?: boolean;
}

/** The pins of a venv's old locks whose hashes can be trusted. */
function trustedPins({ inputs, locks }: Snapshot, problem: VenvProblem, edited: ReadonlySet<Pin>): HashedPins[] {
  const { venv, oldLocks } = problem;
  return oldLocks.flatMap((lock) => {
    const target = venv.targets.find((each) => locks.of(each) === lock);
    // A release that has moved to an index of its own may be other files there.
    const isUnderNewSettings =
      target && lock.recordsNeeds && lock.settingsDigest !== settingsDigest(inputs.ofTarget(target));
    const moved = isUnderNewSettings
      ? inputs.ofVenv(venv).options.flatMap(({ ownIndex }) => ownIndex?.package ?? [])
      : [];
    const pins = lock.pins.filter((pin) => !pin.isEdited && !edited.has(pin) && !moved.includes(pin.name));
    // One side of a merge conflict may be for other platforms than the header's. It then has no needs.
    const sides = groupBy(pins, ({ needs }) => !lock.recordsNeeds || needs !== undefined);
    return [...sides].map(([isUnderHeader, same]) => ({
      environments: isUnderHeader ? environmentsOf(lock, target, problem) : [],
      pins: same,
    }));
  });
}

/** The hashes of every release in the group's hashed venvs, by `pinKey`. */
export async function collectHashes(
  snapshot: Snapshot,
  { venvs }: GroupSolution,
  resolvers: Resolvers,
): Promise<{ byPin: Map<string, string[]>; diagnostics: Diagnostic[] }> {
  const { tools } = resolvers;
  const announce = memoize((venv: Venv) => tools.log.step(`${venv.name}: collecting hashes`));
  const solutions = [...venvs.values()];
  const hashed = solutions.filter(({ problem }) => problem.venv.settings.hashes);
  const checked = await Promise.all(
    hashed.map((solution) => checkLockedHashes(snapshot, solution, resolvers, announce)),
  );
  const diagnostics = checked.flatMap((each) => each.diagnostics);
  const edited = new Set(checked.flatMap((each) => each.edited));
  const sources = hashed.length > 0 ? solutions.flatMap(({ problem }) => trustedPins(snapshot, problem, edited)) : [];
  const all = new Map<string, string[]>();
  for (const solution of hashed) {
    const { problem } = solution;
    const { resolver } = await resolvers.open(problem);
    function solve(request: ResolveRequest) {
      announce(problem.venv);
      return resolver.solve(request);
    }
    const fitting = sources.filter(({ environments }) =>
      environments.some((each) => isSameEnvironment(each, problem.environment)),
    );
    const done = new Set(fitting.flatMap(({ pins, isNew }) => (isNew ? pins.map(pinKey) : [])));
    const isDone = (name: string): boolean => (solution.byName.get(name) ?? []).every((pin) => done.has(pinKey(pin)));
    // An entry that only other platforms had may lack the hash of this one's file.
    const isHere = ({ marker }: Pin): boolean => problem.venv.siblings.length === 1 || mayHold(problem.scope, marker);
    const { pins, remarks } = await withHashes(
      solve,
      installedPins(solution),
      problem.lines,
      fitting.flatMap((source) => source.pins.filter(isHere)),
      (name) => problem.upgrade.moves(name) && !isDone(name),
      sources.flatMap((source) => source.pins.filter((pin) => !fitting.includes(source) || !isHere(pin))),
    );
    sources.push({ environments: [problem.environment], pins, isNew: true });
    for (const pin of pins.filter((each) => !done.has(pinKey(each))))
      all.set(pinKey(pin), unique([...(all.get(pinKey(pin)) ?? []), ...pin.hashes]));
    diagnostics.push(...remarks.map((remark) => placedRemark(solution, remark)));
  }
  const unconfirmed = new Set(checked.flatMap((each) => each.unconfirmed.map(pinKey)));
  for (const solution of hashed) {
    const confirmed = installedPins(solution).filter((pin) => !unconfirmed.has(pinKey(pin)));
    const pins = confirmed.map((pin) => ({ ...pin, hashes: all.get(pinKey(pin)) ?? [] }));
    await rememberHashes(tools, solution, pins);
  }
  return { byPin: all, diagnostics };
}
