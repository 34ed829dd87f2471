// From a group's solution to what one lock holds.

import { settingsDigest } from '../lockfile/formats/reqs/digest.ts';
import { fileNotes, type LockContent } from '../lockfile/formats/reqs/render-lock.ts';
import { floorOf, givesSource } from '../lockfile/line-effects.ts';
import { declaredDigest } from '../lockfile/local-metadata.ts';
import { needsToRecord } from '../lockfile/recorded-needs.ts';
import { isSameEnvironment, type Lock, type LockEntry, type MarkerFact } from '../model/lock.ts';
import type { Pin } from '../model/pin.ts';
import { pinKey } from '../model/pin.ts';
import { isInForce, isLeftOpen } from '../model/scope.ts';
import { entryMarker, type Sighting, type View, widestViews } from '../model/views.ts';
import type { Inputs } from '../project/inputs.ts';
import type { Target } from '../project/workspace.ts';
import type { Line } from '../requirements/flatten.ts';
import type { VenvSolution } from '../solve/venv/solver.ts';
import { areSameMarker, canHoldTogether } from '../standards/marker-logic.ts';
import { formatMarker, type Marker } from '../standards/markers.ts';
import { compareVersionTexts } from '../standards/versions.ts';
import { compareText, groupBy, memoize, unique, uniqueBy } from '../support/collections.ts';
import { optionLines } from './option-lines.ts';

interface SolvedView extends View {
  solution: VenvSolution;
}

const keyOf = memoize(pinKey);

/** Lowest Python first, whatever the order of the venvs. */
function viewsOf(solutions: VenvSolution[]): SolvedView[] {
  return solutions
    .map((solution) => ({
      environment: solution.solver.environment,
      scope: solution.solver.scope,
      venvName: solution.solver.venv.name,
      solution,
    }))
    .sort(
      (a, b) =>
        compareVersionTexts(a.environment.python, b.environment.python) ||
        compareText(a.environment.platform, b.environment.platform) ||
        compareText(a.venvName, b.venvName),
    );
}

function markerFactsOf(lines: Line[], views: View[]): MarkerFact[] {
  const markers = uniqueBy(
    lines.flatMap(({ marker }) => marker ?? []),
    formatMarker,
  );
  return markers.flatMap((marker) => {
    const outcomes = groupBy(
      views.filter(({ scope }) => isLeftOpen(scope, marker)),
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
export function lockContent(
  inputs: Inputs,
  target: Target,
  solutions: VenvSolution[],
  hashesOf: (pin: Pin) => string[],
  old: Lock | undefined,
): LockContent {
  const { settings, project } = target;
  const loaded = inputs.ofTarget(target);
  const allViews = viewsOf(solutions);
  const views = widestViews(allViews);
  const releases = new Map<string, [Sighting, ...Sighting[]]>();
  for (const view of views) {
    view.solution.closureOf(target).reached.forEach((node, pin) => {
      const key = keyOf(pin);
      const same = releases.get(key);
      if (same) same.push({ view, node });
      else releases.set(key, [{ view, node }]);
    });
  }
  const oldEntries = new Map(old?.entries.filter(({ needs }) => needs).map((entry) => [pinKey(entry), entry]));
  const linesOn = groupBy(unique(views.flatMap(({ solution }) => solution.solver.linesOf(target))), ({ name }) => name);
  const noteOf = fileNotes(project.root);
  const isGivenByProject = ({ source }: Pin): boolean =>
    inputs.workspace.targets.some(
      (each) =>
        each.project === project && inputs.ofTarget(each).lines.some((line) => givesSource(line.source, source)),
    );
  const [only] = views.length === 1 ? views : [];
  const hasOtherRelease = (one: Sighting): boolean =>
    [...releases.values()].some(([other]) => other.node.pin.name === one.node.pin.name && other !== one);

  function entryOf(same: [Sighting, ...Sighting[]]): LockEntry {
    const { pin } = same[0].node;
    const { name, version, source } = pin;
    const earlier = old && oldEntries.get(keyOf(pin));
    const isExcluded = settings.exclude.includes(name);
    // No lock installs an excluded package, so venvs need not agree on it.
    const isPerVenv = isExcluded && views.length > 1 && hasOtherRelease(same[0]);
    const computed = entryMarker(same, isPerVenv ? same.map(({ view }) => view) : views);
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
      onlyFor: isPerVenv ? same.map(({ view }) => view.venvName) : undefined,
      floor: floorOf(settings, lines),
      declared: source && declaredDigest({ ...pin, needs }, inputs),
      isSourceIndirect: source !== undefined && !isGivenByProject(pin),
    };
  }

  const { environment } = allViews[0] as SolvedView;
  const others = allViews.filter((view) => !isSameEnvironment(view.environment, environment));
  return {
    environment,
    otherEnvironments: new Map(others.map((view) => [view.venvName, view.environment])),
    settingsDigest: settingsDigest(loaded),
    hasOverrides: loaded.overrides.length > 0,
    optionLines: settings.emit_index ? optionLines(inputs.ofVenv(target.firstVenv).options, target) : [],
    entries: Array.from(releases.values(), entryOf),
    markerFacts: markerFactsOf(loaded.lines, views),
    root: project.root,
  };
}
