// Cuts each lock out of a group's solution.

import { settingsDigest } from '../lockfile/formats/reqs/digest.ts';
import { fileNotes } from '../lockfile/formats/reqs/render-lock.ts';
import { floorOf, givesSource } from '../lockfile/line-effects.ts';
import { declaredDigest } from '../lockfile/local-metadata.ts';
import type { LockContent, LockDraft } from '../lockfile/lock-draft.ts';
import { optionLines } from '../lockfile/option-lines.ts';
import { withPortableNeeds } from '../lockfile/portable-needs.ts';
import { needsToRecord } from '../lockfile/recorded-needs.ts';
import { entryMarker, type PinInEnvironment, type VenvScope, widestScopes } from '../model/environments.ts';
import type { Lock, LockEntry, MarkerFact } from '../model/lock.ts';
import { type Pin, pinKey } from '../model/pin.ts';
import { isInForce, isLeftOpen } from '../model/scope.ts';
import type { Inputs } from '../project/inputs.ts';
import { isShared } from '../project/siblings.ts';
import type { Target } from '../project/workspace.ts';
import type { Line } from '../requirements/flatten.ts';
import { listedPlatforms } from '../snapshot/listed-platforms.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import type { GroupSolution } from '../solve/group/negotiate.ts';
import { solutionOf, type VenvSolution } from '../solve/venv/solution.ts';
import { areSameMarker, canHoldTogether } from '../standards/marker-logic.ts';
import { formatMarker, type Marker } from '../standards/markers.ts';
import { compareVersionTexts } from '../standards/versions.ts';
import { compareText, groupBy, memoize, unique, uniqueBy } from '../support/collections.ts';
import { mustRewrite } from '../verify/lock-problems.ts';
import { pythonNotAtHand } from './notices.ts';
import type { GroupPlan } from './plan.ts';

interface SolvedScope extends VenvScope {
  solution: VenvSolution;
}

function withPortableSpelling(solution: VenvSolution): VenvSolution {
  const { problem, pins, remarks } = solution;
  if (problem.venv.siblings.length === 1) return solution;
  return solutionOf(problem, withPortableNeeds(pins, problem.environment, listedPlatforms(problem.venv)), remarks);
}

/** Among several platforms each need has one spelling. That replaces the old one, and goes when one platform is left. */
function keepsSpelling({ environments }: Lock, venvScopes: VenvScope[]): boolean {
  const amongSeveral = venvScopes.filter(({ environment }) => environment.processor);
  return amongSeveral.length === 0
    ? !environments.some(({ processor }) => processor)
    : amongSeveral.length < venvScopes.length;
}

/** The header names the first venv's environments, and those of each venv that has others. */
function headerOf(venvScopes: SolvedScope[]): Pick<LockContent, 'environments' | 'otherEnvironments'> {
  const byVenv = [...groupBy(venvScopes, ({ solution }) => solution.problem.venv.ownName)].map(
    ([name, same]) => [name, same.map(({ environment }) => environment)] as const,
  );
  const main = byVenv[0]?.[1] ?? [];
  const others = byVenv.filter(([, environments]) => JSON.stringify(environments) !== JSON.stringify(main));
  return { environments: main as LockContent['environments'], otherEnvironments: new Map(others) };
}

/** Lowest Python first, whatever the order of the venvs. */
function venvScopesOf(solutions: VenvSolution[]): SolvedScope[] {
  return solutions
    .map((solution) => ({
      environment: solution.problem.environment,
      scope: solution.problem.scope,
      venvName: solution.problem.venv.name,
      solution,
    }))
    .sort(
      (a, b) =>
        compareVersionTexts(a.environment.python, b.environment.python) ||
        compareText(a.environment.platform, b.environment.platform) ||
        compareText(a.venvName, b.venvName),
    );
}

function markerFactsOf(lines: Line[], venvScopes: VenvScope[]): MarkerFact[] {
  const markers = uniqueBy(
    lines.flatMap(({ marker }) => marker ?? []),
    formatMarker,
  );
  return markers.flatMap((marker) => {
    const outcomes = groupBy(
      venvScopes.filter(({ scope }) => isLeftOpen(scope, marker)),
      ({ scope }) => isInForce(scope, marker) ?? false,
    );
    return [...outcomes].map(([holds, same]) => ({
      marker: formatMarker(marker),
      holds,
      onlyFor: outcomes.size > 1 ? same.map(({ venvName }) => venvName) : undefined,
    }));
  });
}

const NO_LINES: Line[] = [];

const linesUnder = (marker: Marker | undefined, lines: Line[] | undefined): Line[] =>
  lines?.filter((line) => !line.marker || canHoldTogether(line.marker, marker)) ?? NO_LINES;

/** `solutions` are those of every venv that lists the target. What `old` says already keeps its spelling. */
function lockContent(
  inputs: Inputs,
  target: Target,
  solutions: VenvSolution[],
  hashesOf: (pin: Pin) => string[],
  old: Lock | undefined,
): LockContent {
  const { settings, project } = target;
  const loaded = inputs.ofTarget(target);
  const allScopes = venvScopesOf(solutions);
  const venvScopes = widestScopes(allScopes);
  const releases = new Map<string, [PinInEnvironment, ...PinInEnvironment[]]>();
  for (const venvScope of venvScopes) {
    venvScope.solution.closureOf(target).reached.forEach((node, pin) => {
      const key = pinKey(pin);
      const same = releases.get(key);
      if (same) same.push({ venvScope, node });
      else releases.set(key, [{ venvScope, node }]);
    });
  }
  const spelledBefore = old && keepsSpelling(old, allScopes) ? old.entries.filter(({ needs }) => needs) : [];
  const oldEntries = new Map(spelledBefore.map((entry) => [pinKey(entry), entry]));
  const linesOn = groupBy(
    unique(venvScopes.flatMap(({ solution }) => solution.problem.linesByTarget.get(target) ?? [])),
    ({ name }) => name,
  );
  const noteOf = fileNotes(project.root);
  const isGivenByProject = ({ source }: Pin): boolean =>
    inputs.workspace.targets.some(
      (each) =>
        each.project === project && inputs.ofTarget(each).lines.some((line) => givesSource(line.source, source)),
    );
  const [only] = venvScopes.length === 1 ? venvScopes : [];
  const hasOtherRelease = (one: PinInEnvironment): boolean =>
    [...releases.values()].some(([other]) => other.node.pin.name === one.node.pin.name && other !== one);

  function entryOf(same: [PinInEnvironment, ...PinInEnvironment[]]): LockEntry {
    const { pin } = same[0].node;
    const { name, version, source } = pin;
    const earlier = oldEntries.get(pinKey(pin));
    const isExcluded = settings.exclude.includes(name);
    // No lock installs an excluded package, so venvs need not agree on it.
    const isPerVenv = isExcluded && venvScopes.length > 1 && hasOtherRelease(same[0]);
    const computed = entryMarker(same, isPerVenv ? same.map(({ venvScope }) => venvScope) : venvScopes);
    const marker =
      earlier && areSameMarker(earlier.marker, computed, only?.scope.universal ? only.scope.marker : undefined)
        ? earlier.marker
        : computed;
    const lines = linesUnder(marker, linesOn.get(name));
    const needs = needsToRecord(same, earlier, marker);
    return {
      name,
      version,
      source,
      marker,
      isExact: same.some(({ node }) => node.pin.isExact),
      hashes: hashesOf(pin),
      needs,
      parents: same.length === 1 ? same[0].node.parents : same.flatMap(({ node }) => node.parents),
      files: lines.map(noteOf),
      isExcluded,
      onlyFor: isPerVenv ? same.map(({ venvScope }) => venvScope.venvName) : undefined,
      floor: floorOf(settings, lines),
      declared: source && declaredDigest({ ...pin, needs }, inputs),
      isSourceIndirect: source !== undefined && !isGivenByProject(pin),
    };
  }

  return {
    ...headerOf(allScopes),
    settingsDigest: settingsDigest(loaded),
    hasOverrides: loaded.overrides.length > 0,
    optionLines: settings.emit_index ? optionLines(inputs.ofVenv(target.firstVenv).options, target) : [],
    entries: Array.from(releases.values(), entryOf),
    markerFacts: markerFactsOf(loaded.lines, venvScopes),
    root: project.root,
  };
}

/** The drafts of all the locks that the solution settles. Of a venv that was not asked for, that may be only some. */
export function sliceLocks(
  snapshot: Snapshot,
  { group, asked }: GroupPlan,
  { venvs: solved }: GroupSolution,
  hashes: ReadonlyMap<string, string[]>,
): LockDraft[] {
  const { inputs, locks } = snapshot;
  const spelled = memoize(withPortableSpelling);
  return unique([...solved.keys()].flatMap(({ targets }) => targets)).flatMap((target) => {
    const solutions = target.venvs.map((venv) => solved.get(venv));
    if (!solutions.every((each) => each !== undefined)) return [];
    const isNeeded =
      target.venvs.some((venv) => asked.includes(venv)) ||
      group.links.some((link) => link.target === target && solved.has(link.consumer));
    const hasOwnLocks = target.firstVenv.targets.some((each) => !isShared(each) && locks.of(each));
    if (!isNeeded && (!hasOwnLocks || solutions.some(({ problem }) => pythonNotAtHand(problem, locks)))) return [];
    const old = locks.of(target);
    const hashesOf = (pin: Pin): string[] => (target.settings.hashes && hashes.get(pinKey(pin))) || [];
    const { scope, upgrade, lines: pinnedLines } = (solutions[0] as VenvSolution).problem;
    const content = lockContent(inputs, target, solutions.map(spelled), hashesOf, old);
    return {
      target,
      old,
      content,
      scope,
      mustRewrite: mustRewrite(snapshot, target),
      isUpgraded: upgrade.moves,
      pinnedLines,
    };
  });
}
