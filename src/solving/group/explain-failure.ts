// Turns a resolver's failure into the few lines of the user's that cause it.

import { noSharedVersion, sharingHints } from '../../checks/direct-conflicts.ts';
import { conflictHints } from '../../checks/hints.ts';
import type { Inputs } from '../../project/inputs.ts';
import type { Venv } from '../../project/workspace.ts';
import { type Demand, type Line, siteOf } from '../../requirements/flatten.ts';
import type { Failure } from '../../resolvers/resolver.ts';
import { formatRequirement, requirementKey } from '../../standards/requirement.ts';
import { unique, uniqueBy } from '../../support/collections.ts';
import { type Diagnostic, error } from '../../support/diagnostics.ts';
import { listOf, quoted } from '../../support/words.ts';
import type { VenvSolver } from '../venv/solver.ts';
import type { Concession } from './objections.ts';
import { smallestFailing } from './smallest-failing.ts';

/** A venv that cannot be solved under its bounds. */
export interface DeadEnd {
  solver: VenvSolver;
  bounds: Concession[];
  failure: Failure;
}

interface Cause {
  venv: Venv;
  lines: Line[];
  flags: Demand[];
  bounds: Concession[];
  failure?: Failure;
  isSmallest: boolean;
}

const MAX_CALLS = 40;

async function narrow(solver: VenvSolver, bounds: Concession[], given: Demand[], known?: Failure): Promise<Cause> {
  const { resolver, upgrade, log, listed } = solver;
  const lines = uniqueBy(
    solver.lines,
    (line) => `${line.role} ${requirementKey({ ...line, url: line.source?.location })}`,
  );
  const items: Demand[] = [...lines, ...upgrade.packages, ...bounds.map(({ demand }) => demand)];
  // Without its URL a package would be looked for in the index, and fail for another reason.
  const sources = lines
    .filter(({ source }) => source)
    .map((line): Demand => ({ ...line, role: 'constraint', extras: [] }));
  let failure = known;
  let calls = 0;
  const fails = async (subset: Demand[]): Promise<boolean> => {
    if (![...subset, ...given].some(({ role }) => role === 'requirement')) return false;
    log.step(`${listed.name}: narrowing the cause down (call ${++calls} of at most ${MAX_CALLS})`);
    const result = await resolver.solve({ demands: [...subset, ...sources, ...given] });
    const isSameKind = !result.solved && (result.kind === 'compile-failed') === (known?.kind === 'compile-failed');
    if (isSameKind) failure = result;
    return isSameKind;
  };
  const involved = [...(known?.involved ?? []), ...given.map(({ name }) => name)];
  const suspects = items.filter(({ name }) => involved.includes(name));
  // What is given may fail with no line at all, as a release for another Python does.
  const { core, isSmallest } = (await fails([]))
    ? { core: [] as Demand[], isSmallest: true }
    : await smallestFailing(items, suspects, fails, MAX_CALLS - 1);
  // Every trial had the URLs, so one that decides a contested package is part of the cause.
  const decides = ({ name, source }: Line): boolean => Boolean(source && failure?.contested.includes(name));
  return {
    venv: listed,
    lines: lines.filter((line) => core.includes(line) || decides(line)),
    flags: upgrade.packages.filter((demand) => core.includes(demand)),
    bounds: bounds.filter(({ demand }) => core.includes(demand)),
    failure,
    isSmallest,
  };
}

/** The cause, and the causes in other venvs of the bounds that take part in it. */
async function causesBehind(cause: Cause): Promise<Cause[]> {
  const causes = [cause];
  for (const because of unique(cause.bounds.flatMap((bound) => bound.because ?? []))) {
    if ('line' in because)
      causes.push({ venv: because.solver.listed, lines: [because.line], flags: [], bounds: [], isSmallest: true });
    else causes.push(...(await causesBehind(await narrow(because.solver, because.bounds, because.rejected))));
  }
  return causes;
}

function caveats({ flags, isSmallest }: Cause): string[] {
  return [
    ...flags.map((demand) => `the command line asks for ${formatRequirement(demand)}`),
    ...(isSmallest ? [] : [`narrowing stopped after ${MAX_CALLS} calls, so some of these lines may be innocent`]),
  ];
}

function explainOwn(inputs: Inputs, cause: Cause, { kind, contested, explanation }: Failure): Diagnostic {
  const { venv, lines, flags } = cause;
  const names = listOf(contested.map(quoted));
  const context = {
    venv: venv.name,
    package: contested[0],
    sites: lines.map(siteOf),
    details: [...explanation, ...caveats(cause)],
  };
  const hints = [...(flags.length > 0 ? ['change the `-P` flag, or:'] : []), ...conflictHints(inputs, venv, lines)];
  switch (kind) {
    case 'unknown-package':
      return error(kind, `the package ${names} was not found in the index`, {
        ...context,
        hints: ['check the spelling, and that the index has a release for this Python and platform'],
      });
    case 'no-matching-version':
      return error(kind, `no available version of ${names} fits`, { ...context, hints });
    case 'compile-failed':
      return error(kind, 'the resolver failed', { ...context, hints: ['`--verbose` shows all that it printed'] });
    case 'conflict': {
      const subject = lines.length > 1 ? 'these lines cannot be installed together' : 'this line cannot be installed';
      return error(kind, names ? `${subject}: no version of ${names} suits` : subject, { ...context, hints });
    }
  }
}

export async function explainDeadEnd(inputs: Inputs, { solver, bounds, failure }: DeadEnd): Promise<Diagnostic> {
  const own = await narrow(solver, bounds, [], failure);
  if (own.bounds.length === 0) return explainOwn(inputs, own, own.failure ?? failure);
  const causes = await causesBehind(own);
  const shared = solver.listed.targets.filter(({ venvs }) => venvs.length > 1);
  const named = unique(causes.map(({ venv }) => venv));
  const venvs = named.length > 1 ? named : unique(shared.flatMap((target) => target.venvs));
  const names = unique(own.bounds.map(({ demand }) => demand.name));
  return error(
    'conflict',
    noSharedVersion(
      names,
      venvs,
      shared.map(({ name }) => name),
    ),
    {
      package: names[0],
      sites: causes.flatMap(({ venv, lines }) => lines.map((line) => ({ ...siteOf(line), venv: venv.name }))),
      details: causes.flatMap((cause) =>
        [...(cause.failure?.explanation ?? []), ...caveats(cause)].map((text) => `${cause.venv.name}: ${text}`),
      ),
      hints: sharingHints(
        inputs,
        venvs,
        causes.flatMap(({ lines }) => lines),
      ),
    },
  );
}
