// What `fix` has to say about a solution, besides the pins that moved.

import type { StoredLocks } from '../lockfile/stored-locks.ts';
import { recordedEnvironment } from '../lockfile/venv-environment.ts';
import { ancestorsOf } from '../model/closure.ts';
import type { Venv } from '../project/workspace.ts';
import { siteOf } from '../requirements/flatten.ts';
import { isMovingRef } from '../requirements/locations.ts';
import type { Tie } from '../snapshot/venv-groups.ts';
import { surprisesIn } from '../solve/explain/solution-warnings.ts';
import type { VenvSolution, VenvSolver } from '../solve/venv/solver.ts';
import { unique, uniqueBy } from '../support/collections.ts';
import { type Diagnostic, note, warning } from '../support/diagnostics.ts';
import { listOf, quoted } from '../support/words.ts';
import type { Remark } from '../tools/resolver/resolver.ts';
import { fixCommand } from '../verify/hints.ts';

/** The Python that an unasked venv's locks are for, when another had to stand in for it. */
export function pythonNotAtHand({ venv, runsOn, environment }: VenvSolver, locks: StoredLocks): string | undefined {
  const python = recordedEnvironment(venv, locks)?.python;
  return runsOn.folder !== venv.folder && python !== environment.python ? python : undefined;
}

export function whyResolvedToo(solver: VenvSolver, ties: Tie[], locks: StoredLocks): Diagnostic {
  const { venv, runsOn, environment } = solver;
  const own = ties.filter(({ maker, other }) => maker === venv || other === venv);
  const names = listOf(unique(own.map(({ target }) => quoted(target.name))));
  const message = `this venv was resolved again too, because ${own.every(({ isShared }) => isShared) ? `it shares ${names}` : `the lock of ${names} ties it to another`}`;
  const madeFor = pythonNotAtHand(solver, locks);
  if (!madeFor) {
    const details =
      runsOn.folder === venv.folder ? [] : [`its folder is missing, so Python ${environment.python} stood in`];
    return note('shared-target', message, { venv: venv.name, details });
  }
  return warning('shared-target', message, {
    venv: venv.name,
    details: [
      `its folder is missing and its locks are for Python ${madeFor}, not ${environment.python}, so they were left alone`,
    ],
    hints: [`create it, then run ${fixCommand(venv)}`],
  });
}

export function hashesDropped({ name, settings, targets }: Venv, locks: StoredLocks): Diagnostic[] {
  const hashed = targets
    .flatMap((target) => locks.of(target) ?? [])
    .filter(({ pins }) => pins.some(({ hashes }) => hashes.length > 0));
  if (settings.hashes || hashed.length === 0) return [];
  const context = {
    venv: name,
    sites: hashed.map(({ label }) => ({ file: label })),
    hints: ['to keep them, set `hashes = true` in `[tool.wreck]`'],
  };
  return [warning('unhashable', 'these locks had hashes, and the new ones have none', context)];
}

export const solutionNotices = (solution: VenvSolution): Diagnostic[] => [
  ...onMovingRefs(solution),
  ...surprisesIn(solution),
];

function onMovingRefs({ solver, pins }: VenvSolution): Diagnostic[] {
  const moving = pins.filter(({ source }) => source && isMovingRef(source));
  return uniqueBy(moving, ({ name }) => name).map(({ name }) =>
    warning('unverified', `\`${name}\` is not locked to a commit: a package asks for a branch or tag of it`, {
      venv: solver.venv.name,
      package: name,
      details: ['pip would refuse a lock that gave another URL'],
      hints: [`name a commit in the dependencies of that package; \`reqs why ${name}\` finds it`],
    }),
  );
}

/** A resolver's remark, at the lines that ask for its package, or else at one that leads to it. */
export function placedRemark({ solver, closureOf }: VenvSolution, { package: name, warning }: Remark): Diagnostic {
  const { venv, lines } = solver;
  const node = venv.targets
    .flatMap((target) => [...closureOf(target).reached.values()])
    .find(({ pin }) => pin.name === name);
  const asking = (wanted: string | undefined) =>
    lines.filter((line) => line.role === 'requirement' && line.name === wanted);
  const own = asking(name).filter(({ extras }) => warning.code !== 'unknown-extra' || extras.length > 0);
  const route =
    own.length > 0 || !node
      ? []
      : ancestorsOf(node)
          .map((pin) => pin.name)
          .reverse();
  return {
    ...warning,
    venv: venv.name,
    sites: [...(own.length > 0 ? own : asking(route[0])).map(siteOf), ...warning.sites],
    details: [
      ...warning.details,
      ...(route.length > 0 ? [`it is brought in by ${[...route, name].join(' -> ')}`] : []),
    ],
  };
}
