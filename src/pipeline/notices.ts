// What `fix` has to say about a solution, besides the pins that moved.

import type { StoredLocks } from '../lockfile/stored-locks.ts';
import { recordedEnvironment } from '../lockfile/venv-environment.ts';
import { ancestorsOf } from '../model/closure.ts';
import { targetsOf } from '../project/target-names.ts';
import type { Venv } from '../project/workspace.ts';
import { siteOf } from '../requirements/flatten.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import type { LockLink } from '../snapshot/venv-groups.ts';
import type { VenvProblem } from '../solve/venv/problem.ts';
import type { VenvSolution } from '../solve/venv/solution.ts';
import { sortedUnique, unique } from '../support/collections.ts';
import { type Diagnostic, note, warning } from '../support/diagnostics.ts';
import { didYouMean, listOf, plural, quoted } from '../support/words.ts';
import type { Remark } from '../tools/resolver/resolver.ts';
import { fixCommand } from '../verify/hints.ts';
import type { FixRequest, GroupPlan } from './plan.ts';

/** The Python that an unasked venv's locks are for, when another had to stand in for it. */
export function pythonNotAtHand({ venv, runsOn, environment }: VenvProblem, locks: StoredLocks): string | undefined {
  const python = recordedEnvironment(venv, locks)?.python;
  return runsOn.folder !== venv.folder && python !== environment.python ? python : undefined;
}

export function whyResolvedToo(problem: VenvProblem, links: LockLink[], locks: StoredLocks): Diagnostic {
  const { venv, runsOn, environment } = problem;
  const isOwn = (each: Venv): boolean => venv.siblings.includes(each);
  const own = links.filter(({ producer, consumer }) => isOwn(producer) !== isOwn(consumer));
  const names = listOf(unique(own.map(({ target }) => quoted(target.name))));
  const message = `this venv was resolved again too, because ${own.every(({ isShared }) => isShared) ? `it shares ${names}` : `the lock of ${names} ties it to another`}`;
  const madeFor = pythonNotAtHand(problem, locks);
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

/** A resolver's remark, at the lines that ask for its package, or else at one that leads to it. */
export function placedRemark({ problem, closureOf }: VenvSolution, { package: name, warning }: Remark): Diagnostic {
  const { venv, lines } = problem;
  const node = venv.targets
    .flatMap((target) => [...closureOf(target).reached.values()])
    .find(({ pin }) => pin.name === name);
  const asking = (wanted: string | undefined) =>
    lines.filter((line) => line.role === 'requirement' && line.name === wanted);
  const own = asking(name).filter(({ extras }) => warning.code !== 'unknown-extra' || extras.length > 0);
  const ancestors = own.length === 0 && node ? ancestorsOf(node) : [];
  const route = ancestors.map((pin) => pin.name).reverse();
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

export function unlockedPackages({ locks }: Snapshot, { asked, packages }: FixRequest): Diagnostic[] {
  if (packages.length === 0) return [];
  const names = targetsOf(asked)
    .flatMap((target) => locks.of(target)?.entries ?? [])
    .map(({ name }) => name);
  return packages
    .filter(({ name }) => !names.includes(name))
    .map(({ name }) =>
      warning('not-locked', `no lock has \`${name}\`, so \`-P\` has nothing to move`, {
        package: name,
        hints: [...didYouMean(name, names), 'to add a package, put it in an `.in` file'],
      }),
    );
}

/** A lock at a former path is no longer updated, and a later change of the paths could start from its old pins. */
export function leftoverLocks({ oldLocks }: Snapshot, plans: GroupPlan[]): Diagnostic[] {
  const targets = targetsOf(plans.flatMap(({ venvs }) => [...venvs.keys()]));
  const files = sortedUnique(targets.flatMap((target) => oldLocks.leftBehindBy(target)?.label ?? []));
  if (files.length === 0) return [];
  const message = `the new locks start from the pins of ${plural(files.length, 'file')} that no target has any more`;
  const hints = ['delete what the old settings left, or its pins may be taken up again when they are out of date'];
  return [warning('leftover-lock', message, { sites: files.map((file) => ({ file })), hints })];
}
