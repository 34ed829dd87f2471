// A lock that pip-compile or uv could have written does not say which platform made it. When `fix` on another platform
// drops a pin, only the markers of the lines and packages that asked for it tell whether a teammate still needs it.

import type { Lock, StoredEntry } from '../model/lock.ts';
import { requirementsUnder } from '../model/needs.ts';
import { type Pin, requirementsOf } from '../model/pin.ts';
import { mayHold, scopeOf } from '../model/scope.ts';
import { targetsOf } from '../project/target-names.ts';
import type { Target } from '../project/workspace.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import type { GroupSolution } from '../solve/group/negotiate.ts';
import type { VenvSolution } from '../solve/venv/solution.ts';
import type { Resolvers } from '../solve/venv/venv-context.ts';
import { comparisonsIn, formatMarker } from '../standards/markers.ts';
import type { Requirement } from '../standards/requirement.ts';
import { unique } from '../support/collections.ts';
import { type Diagnostic, warning } from '../support/diagnostics.ts';
import { listOf, quoted } from '../support/words.ts';

const PLATFORM_VARIABLES = ['sys_platform', 'platform_system', 'os_name', 'platform_machine'];

/** Whether a need that is not in force here may be on another platform with the same Python. */
const isForOtherPlatform = ({ marker }: Requirement, python: string): boolean =>
  marker !== undefined &&
  comparisonsIn(marker).some(({ variable }) => PLATFORM_VARIABLES.includes(variable)) &&
  mayHold(scopeOf({ python }), marker);

/** The lines, and the needs of the packages that stay, which ask for a dropped pin elsewhere. */
async function needsElsewhere(
  { inputs }: Snapshot,
  target: Target,
  old: Lock,
  dropped: StoredEntry[],
  solution: VenvSolution,
  resolvers: Resolvers,
): Promise<Requirement[]> {
  const { problem } = solution;
  const { reached } = solution.closureOf(target);
  const lines = inputs.ofTarget(target).lines.filter(({ role }) => role === 'requirement');
  // A need that is known to hold here, and yet is not followed, belongs to an extra that nothing asks for any more.
  const isUnexplained = (parent: Pin, child: StoredEntry): boolean =>
    child.parents.includes(parent.name) &&
    !requirementsOf(parent).some(({ name, marker }) => name === child.name && mayHold(problem.scope, marker));
  const parents = [...reached.keys()].filter(
    (pin) => !old.hasViaNotes || dropped.some((each) => isUnexplained(pin, each)),
  );
  const metadata = parents.length > 0 ? await (await resolvers.open(problem)).resolver.metadataOf(parents) : [];
  const needs = [...metadata].flatMap(([pin, requirements]) =>
    [...(reached.get(pin)?.routes.keys() ?? [])].flatMap((extra) => requirementsUnder(extra, pin.name, requirements)),
  );
  return [...lines, ...needs].filter(
    (need) => dropped.some(({ name }) => name === need.name) && isForOtherPlatform(need, problem.environment.python),
  );
}

function remediesFor({ settings: { lock_style } }: Target): string[] {
  if (lock_style === 'reqs') return ['list that platform in `platforms`, or run `reqs fix` on it'];
  const needs = lock_style === 'uv' ? '' : ', with `resolver` and `lock_style` set to "uv"';
  return [
    `to serve several platforms, use \`universal = true\` or a list in \`python_platform\`${needs}`,
    'or remove `lock_style`, and the lock keeps every platform that runs `reqs fix`',
  ];
}

async function warningFor(
  snapshot: Snapshot,
  target: Target,
  solutions: VenvSolution[],
  resolvers: Resolvers,
): Promise<Diagnostic[]> {
  const [solution] = solutions;
  const old = snapshot.oldLocks.ofTarget(target);
  if (!old || old.writer === 'reqs' || !solution) return [];
  const kept = new Set(solutions.flatMap((each) => [...each.closureOf(target).reached.keys()].map(({ name }) => name)));
  const dropped = old.pins.filter(({ name }) => name && !kept.has(name));
  if (dropped.length === 0) return [];
  const needs = await needsElsewhere(snapshot, target, old, dropped, solution, resolvers);
  const names = new Set(needs.map(({ name }) => name));
  for (const name of names) for (const pin of dropped) if (pin.parents.includes(name)) names.add(pin.name);
  if (names.size === 0) return [];
  const message = `\`${snapshot.reader.label(target.lock)}\` loses ${listOf([...names].sort().map(quoted))}, which only another platform needs`;
  return [
    warning('left-out', message, {
      venv: solution.problem.venv.name,
      sites: [{ file: old.label }],
      details: unique(
        needs.flatMap(({ name, marker }) => (marker ? `${name} is needed where ${formatMarker(marker)}` : [])),
      ),
      hints: remediesFor(target),
    }),
  ];
}

export async function pinsOfOtherPlatforms(
  snapshot: Snapshot,
  { venvs }: GroupSolution,
  resolvers: Resolvers,
): Promise<Diagnostic[]> {
  const targets = targetsOf([...venvs.keys()]).filter(
    ({ settings, venvs: owners }) =>
      !settings.universal && !settings.python_platform && owners.every((each) => venvs.has(each)),
  );
  const solutionsOf = (target: Target): VenvSolution[] => target.venvs.flatMap((venv) => venvs.get(venv) ?? []);
  return (await Promise.all(targets.map((each) => warningFor(snapshot, each, solutionsOf(each), resolvers)))).flat();
}
