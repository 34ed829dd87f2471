// `reqs audit --fix`: moves each vulnerable release to the lowest version that is clear and fits, as `-P name==version` would.

import { recordedScope } from '../../lockfile/venv-environment.ts';
import { editsOf, type FileEdit, unchanged, type VenvOutcome } from '../../model/outcome.ts';
import { isInForce } from '../../model/scope.ts';
import type { Venv } from '../../project/workspace.ts';
import { siteOf } from '../../requirements/flatten.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { venvGroups } from '../../snapshot/venv-groups.ts';
import { canHoldTogether } from '../../standards/marker-logic.ts';
import type { Marker } from '../../standards/markers.ts';
import { isSatisfiable } from '../../standards/ranges.ts';
import { compareVersionTexts } from '../../standards/versions.ts';
import { groupBy, unique, uniqueBy } from '../../support/collections.ts';
import { type Diagnostic, error, warning } from '../../support/diagnostics.ts';
import { type Advisor, releaseKey } from '../../tools/pip-audit/advisories.ts';
import type { Tools } from '../../tools/tools.ts';
import { Mover, type Trial } from './audit-moves.ts';
import { fixesAbove, isIgnored, lockedEntries, scan, type Vulnerability } from './vulnerabilities.ts';

/** The fixes so far, with the newest text of each file that they change. */
interface Repairs extends Trial {
  edits: FileEdit[];
}

/** One vulnerable release, in the venvs of one linked group. */
interface Problem {
  name: string;
  version: string;
  /** Set where a lock has the package at several versions. */
  marker?: Marker;
  venvs: Venv[];
}

function problemsIn(snapshot: Snapshot, found: Vulnerability[]): Map<string, Problem> {
  const groups = venvGroups(snapshot);
  const keyOf = (each: Vulnerability): string =>
    `${releaseKey(each)} ${groups.findIndex(({ venvs }) => venvs.includes(each.venv))}`;
  const fixable = found.filter(
    ({ ignored, version, advisory }) => !ignored && fixesAbove(version, advisory).length > 0,
  );
  return new Map(
    [...groupBy(fixable, keyOf)].map(([key, same]) => {
      const [{ name, version, venv, entries }] = same;
      const isForked = lockedEntries(snapshot, venv).some((entry) => entry.name === name && entry.version !== version);
      const marker = isForked ? entries[0]?.marker : undefined;
      return [key, { name, version, marker, venvs: unique(same.map((each) => each.venv)) }];
    }),
  );
}

/** The fixes above this version of the advisories that it has. Empty when moving on would gain nothing. */
async function fixesNeeded({ name, venvs }: Problem, version: string, advise: Advisor): Promise<string[]> {
  const [verdict] = await advise([{ name, version }]);
  const advisories = verdict && 'advisories' in verdict ? verdict.advisories : [];
  return advisories
    .filter((advisory) => venvs.some((venv) => !isIgnored(venv, advisory)))
    .flatMap((advisory) => fixesAbove(version, advisory));
}

const cannotMove = (name: string, version: string, reason: string): string =>
  `\`${name}\` cannot move to ${version}, its lowest fixed version: ${reason}`;

const asRefusal = (failure: Diagnostic, name: string, version: string): Diagnostic => ({
  ...failure,
  package: name,
  message: cannotMove(name, version, failure.message),
});

/** Names the lines that shut out this version and every later one. */
function forbiddenByLines(
  { inputs, locks }: Snapshot,
  { name, marker, venvs }: Problem,
  version: string,
): Diagnostic[] {
  const lines = venvs
    .flatMap(({ siblings }) => siblings)
    .flatMap((venv) => {
      const { lines, overrides } = inputs.ofVenv(venv);
      return overrides.some((line) => line.name === name)
        ? []
        : lines.filter((line) => line.name === name && isInForce(recordedScope(venv, locks), line.marker));
    });
  const forbidding = lines.filter(
    (line) => canHoldTogether(line.marker, marker) && !isSatisfiable([...line.specifiers, { operator: '>=', version }]),
  );
  const sites = uniqueBy(forbidding, ({ origin }) => origin).map(siteOf);
  const hints = ['loosen the line, then run `reqs audit --fix` again'];
  return sites.length > 0
    ? [error('held-back', cannotMove(name, version, 'a line forbids it'), { package: name, sites, hints })]
    : [];
}

/** A lock only records the version of an excluded package, so a fix there reaches no venv that has the package. */
function excludedWarnings({ snapshot }: Trial, { name, venvs }: Problem): Diagnostic[] {
  return venvs.flatMap((venv) => {
    const entry = lockedEntries(snapshot, venv).find((each) => each.name === name && each.isExcluded);
    const hints = [`make \`reqs sync\` replace it with \`reqs add '${name}>=${entry?.version}'\``];
    const message = `\`${name}\` is excluded, so a venv that has the vulnerable version keeps it`;
    return entry ? [warning('unverified', message, { venv: venv.ownName, package: name, hints })] : [];
  });
}

async function repair(state: Repairs, problem: Problem, tools: Tools, advise: Advisor): Promise<Trial | Diagnostic[]> {
  const mover = new Mover(state, problem.venvs, tools);
  async function finished(first: Trial): Promise<Trial> {
    const trial = await mover.withSmallestMoves(problem, first);
    return { ...trial, diagnostics: [...trial.diagnostics, ...excludedWarnings(trial, problem)] };
  }
  let refused: Diagnostic[] | undefined;
  let candidates = await fixesNeeded(problem, problem.version, advise);
  while (candidates.length > 0) {
    const [version = '', ...higher] = unique(candidates).sort(compareVersionTexts);
    const needed = await fixesNeeded(problem, version, advise);
    candidates = [...higher, ...needed].sort(compareVersionTexts);
    if (needed.length > 0) continue;
    const forbidden = forbiddenByLines(state.snapshot, problem, version);
    if (forbidden.length > 0) return [...(refused ?? []), ...forbidden];
    const exact = await mover.exactly(problem, version);
    if (!Array.isArray(exact)) return finished(exact);
    refused ??= exact.map((each) => asRefusal(each, problem.name, version));
    // The fixed version itself is gone, yanked or shut out.
    const nearby = await mover.lowestBetween(problem, version, candidates[0]);
    const further = nearby ? await fixesNeeded(problem, nearby.version, advise) : [];
    if (nearby && further.length === 0) return finished(nearby.result);
    candidates.push(...further);
  }
  return refused ?? [];
}

function combined(earlier: VenvOutcome[], later: VenvOutcome[]): VenvOutcome[] {
  return [...groupBy([...earlier, ...later], ({ name }) => name).values()].map((same) => ({
    ...unchanged(same[0], same.some(({ status }) => status === 'updated') ? 'updated' : 'current'),
    changes: same.flatMap(({ changes }) => changes),
    edits: editsOf(same),
  }));
}

/** Works out the new files, and writes nothing. A fix may bring in a vulnerable release, so it looks again after each. */
export async function repairAll(snapshot: Snapshot, venvs: Venv[], tools: Tools, advise: Advisor): Promise<Repairs> {
  let state: Repairs = { snapshot, venvs: [], diagnostics: [], edits: [] };
  const tried = new Set<string>();
  const refusals = new Map<string, Diagnostic[]>();
  for (;;) {
    const problems = problemsIn(state.snapshot, (await scan(state.snapshot, venvs, advise)).found);
    const [key, problem] = [...problems].find(([each]) => !tried.has(each)) ?? [];
    if (!key || !problem) {
      const unfixed = [...problems.keys()].flatMap((each) => refusals.get(each) ?? []);
      return { ...state, diagnostics: [...state.diagnostics, ...unfixed] };
    }
    tried.add(key);
    const result = await repair(state, problem, tools, advise);
    if (Array.isArray(result)) refusals.set(key, result);
    else {
      state = {
        snapshot: result.snapshot,
        venvs: combined(state.venvs, result.venvs),
        diagnostics: [...state.diagnostics, ...result.diagnostics],
        edits: editsOf([...result.venvs, state]),
      };
    }
  }
}
