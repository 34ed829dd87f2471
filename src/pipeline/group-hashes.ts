// pip goes by the first line that it reads for a release, so all of a group's locks get the same hashes.
// Where a source gives no hashes, uv computes only that of the file for one Python and platform. So hashes are taken
// over only within one environment, and a release gets those of every venv that has it.

import type { StoredLocks } from '../lockfile/stored-locks.ts';
import { isSameEnvironment, type Lock, type LockEnvironment } from '../model/lock.ts';
import type { Pin } from '../model/pin.ts';
import { pinKey } from '../model/pin.ts';
import { withHashes } from '../solve/venv/hashes.ts';
import { installedPins, type VenvSolution, type VenvSolver } from '../solve/venv/solver.ts';
import { unique } from '../support/collections.ts';
import type { Diagnostic } from '../support/diagnostics.ts';
import { placedRemark } from './notices.ts';

/** What an old lock of the venv was made for. One that does not say counts as its own, unless it is another cell's. */
function environmentsOf(lock: Lock, { venv, environment }: VenvSolver, locks: StoredLocks): LockEnvironment[] {
  const { header } = lock;
  const target = venv.targets.find((each) => locks.of(each) === lock);
  if (!header) return target || !venv.cell ? [environment] : [];
  // Format 1 names only the first venv of a shared lock.
  if (header.format === 1 && target && target.firstVenv !== venv) return [environment];
  return [header, ...header.otherEnvironments.values()];
}

/** By `pinKey`. */
export async function groupHashes(
  locks: StoredLocks,
  solutions: VenvSolution[],
  diagnostics: Diagnostic[],
): Promise<Map<string, string[]>> {
  const hashed = solutions.filter(({ solver }) => solver.venv.settings.hashes);
  const sources = (hashed.length > 0 ? solutions : []).flatMap(({ solver }) =>
    solver.oldLocks.map((lock) => ({
      environments: environmentsOf(lock, solver, locks),
      pins: lock.pins.filter(({ isEdited }) => !isEdited) as Pin[],
      isNew: false,
    })),
  );
  const all = new Map<string, string[]>();
  for (const solution of hashed) {
    const { solver } = solution;
    solver.log.step(`${solver.venv.name}: collecting hashes`);
    const fitting = sources.filter(({ environments }) =>
      environments.some((each) => isSameEnvironment(each, solver.environment)),
    );
    const done = new Set(fitting.flatMap(({ pins, isNew }) => (isNew ? pins.map(pinKey) : [])));
    const isDone = (name: string): boolean => (solution.byName.get(name) ?? []).every((pin) => done.has(pinKey(pin)));
    const { pins, remarks } = await withHashes(
      await solver.resolver(),
      installedPins(solution),
      solver.lines,
      fitting.flatMap((source) => source.pins),
      (name) => solver.upgrade.moves(name) && !isDone(name),
      sources.flatMap((source) => (fitting.includes(source) ? [] : source.pins)),
    );
    sources.push({ environments: [solver.environment], pins, isNew: true });
    for (const pin of pins.filter((each) => !done.has(pinKey(each))))
      all.set(pinKey(pin), unique([...(all.get(pinKey(pin)) ?? []), ...pin.hashes]));
    diagnostics.push(...remarks.map((remark) => placedRemark(solution, remark)));
  }
  return all;
}
