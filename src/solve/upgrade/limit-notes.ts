// What `-P` says when `--limit` stops it, and when its own specifier takes it past the limit.

import { isFor } from '../../model/lock.ts';
import { describeNeed, type Pin, requirementsOf } from '../../model/pin.ts';
import { mayHold } from '../../model/scope.ts';
import type { Demand } from '../../requirements/flatten.ts';
import { isSatisfiable } from '../../standards/ranges.ts';
import { formatRequirement, type Requirement } from '../../standards/requirement.ts';
import { satisfies } from '../../standards/specifiers.ts';
import { unique } from '../../support/collections.ts';
import { type Diagnostic, note } from '../../support/diagnostics.ts';
import type { GroupSolution } from '../group/negotiate.ts';
import { withinLimit } from '../preferences/old-pins.ts';
import type { VenvProblem } from '../venv/problem.ts';
import type { VenvSolution } from '../venv/solution.ts';
import { newestOf } from '../versions.ts';
import type { UpgradeRequest } from './request.ts';

type Size = NonNullable<UpgradeRequest['limit']>;

const oldVersionOf = ({ oldLocks, venv, scope }: VenvProblem, pin: Pin): string | undefined =>
  newestOf(
    oldLocks.flatMap(({ pins }) => pins).filter((old) => isFor(old, venv.name) && mayHold(scope, old.marker)),
    pin,
  )?.version;

/** `further` is the release that `freed`, a solution without the limit, has. */
export function limitNote(
  problem: VenvProblem,
  limit: Size,
  { reached, further }: { reached: Pin; further: Pin },
  limited: GroupSolution,
  freed: GroupSolution,
): Diagnostic {
  const { venv } = problem;
  const exceeds = (need: Pick<Requirement, 'name' | 'specifiers'>): boolean =>
    limited.venvs
      .get(venv)
      ?.byName.get(need.name)
      ?.every(({ version = '' }) => !isSatisfiable([...need.specifiers, ...withinLimit(version, limit)])) ?? false;
  const isTooFar = !satisfies(further.version ?? '', withinLimit(reached.version ?? '', limit));
  const details = (isTooFar ? [] : (freed.venvs.get(venv)?.pins ?? [])).flatMap((pin) =>
    requirementsOf(pin)
      .filter(exceeds)
      .map((need) => `${describeNeed(pin, need)}, which is a larger change`),
  );
  const verb = oldVersionOf(problem, reached) === reached.version ? 'stays at' : 'goes only to';
  const message = `\`${reached.name}\` ${verb} ${reached.version}: \`--limit ${limit}\` holds ${further.version} back`;
  const hints = [limit === 'patch' ? 'try `--limit minor`, or leave it out' : 'leave out `--limit`'];
  return note('held-back', message, { venv: venv.name, package: reached.name, details: unique(details), hints });
}

export function overriddenLimitNotes({ problem, byName }: VenvSolution, packages: Demand[], limit: Size): Diagnostic[] {
  return packages.flatMap(({ name, specifiers }) =>
    (byName.get(name) ?? []).flatMap((pin) => {
      const old = oldVersionOf(problem, pin);
      if (!old || !pin.version || satisfies(old, specifiers) || satisfies(pin.version, withinLimit(old, limit)))
        return [];
      const flag = `-P ${formatRequirement({ name, specifiers, extras: [] })}`;
      const message = `\`${flag}\` overrides \`--limit ${limit}\`: \`${name}\` goes from ${old} to ${pin.version}`;
      return [note('held-back', message, { venv: problem.venv.name, package: name })];
    }),
  );
}
