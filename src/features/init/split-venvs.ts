// Divides targets that have the same settings into venvs. Those that includes link go together. Others join only if
// no pin has to move for it.
import { expectedEnvironment } from '../../lockfile/venv-environment.ts';
import type { StoredEntry } from '../../model/lock.ts';
import { identityOf } from '../../model/pin.ts';
import { mayHold, type Scope, scopeOf } from '../../model/scope.ts';
import type { Target } from '../../project/workspace.ts';
import type { Line } from '../../requirements/flatten.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { canHoldTogether } from '../../standards/marker-logic.ts';
import { formatRequirement, formatTail } from '../../standards/requirement.ts';
import { isUpperBound, satisfies } from '../../standards/specifiers.ts';
import { getOrCompute, groupBy, sortedUnique } from '../../support/collections.ts';
import { where } from '../../support/diagnostics.ts';
import { conflictDirectly } from '../../verify/direct-conflicts.ts';
import { mainFirst } from './main-venv.ts';
import type { PlannedTarget } from './plan-targets.ts';

/** What some targets say of one package. Each distinct pin and line is there once. */
interface PackageFacts {
  pins: Map<string, StoredEntry>;
  lines: Map<string, Line>;
}

export interface TargetGroup {
  targets: PlannedTarget[];
  /** Why it is not in the first venv of its settings. */
  apartBecause?: string;
}

interface Group extends TargetGroup {
  /** By cell and name, since the cells of a matrix may differ. */
  packages: Map<string, PackageFacts>;
  options: Set<string>;
  isCompiled: boolean;
  /** Why no other group may join it. */
  clash?: string;
  /** The group that has taken its targets. */
  mergedInto?: Group;
}

const factsIn = ({ packages }: Group, key: string): PackageFacts =>
  getOrCompute(packages, key, () => ({ pins: new Map(), lines: new Map() }));

function groupOf(planned: PlannedTarget, cells: Target[], { inputs, locks }: Snapshot): Group {
  const isCompiled = planned.candidates[0].compiled !== undefined;
  const group: Group = { targets: [planned], packages: new Map(), options: new Set(), isCompiled };
  for (const target of cells) {
    const { lines, options } = inputs.ofTarget(target);
    const scope = scopeOf(expectedEnvironment(target.firstVenv));
    const factsOn = (name: string): PackageFacts => factsIn(group, `${target.firstVenv.name} ${name}`);
    for (const pin of locks.of(target)?.pins ?? [])
      if (pin.name) factsOn(pin.name).pins.set(identityOf(pin) + formatTail(pin.marker), pin);
    for (const line of lines)
      if (line.name && (line.specifiers.length > 0 || line.source) && mayHold(scope, line.marker))
        factsOn(line.name).lines.set(formatRequirement({ ...line, url: line.source?.location }), line);
    for (const { name, value, source } of options)
      if (/index|links/.test(name)) group.options.add(`${name} ${source?.location ?? value}`);
  }
  return group;
}

function merge(into: Group, other: Group): void {
  into.targets.push(...other.targets);
  into.isCompiled ||= other.isCompiled;
  for (const option of other.options) into.options.add(option);
  for (const [key, { pins, lines }] of other.packages) {
    const facts = factsIn(into, key);
    for (const [id, pin] of pins) if (!facts.pins.has(id)) facts.pins.set(id, pin);
    for (const [id, line] of lines) if (!facts.lines.has(id)) facts.lines.set(id, line);
  }
  other.mergedInto = into;
}

/** A pin that its own lines rule out moves in any venv, so it keeps no targets apart. */
function lineAgainstPins(lines: Iterable<Line>, other: PackageFacts, onlyCaps: boolean): string | undefined {
  const rejects = (line: Line, { version, marker }: StoredEntry): boolean =>
    version !== undefined &&
    (line.source !== undefined ||
      !satisfies(version, onlyCaps ? line.specifiers.filter(isUpperBound) : line.specifiers)) &&
    canHoldTogether(line.marker, marker);
  for (const line of lines)
    for (const pin of other.pins.values())
      if (rejects(line, pin) && ![...other.lines.values()].some((own) => rejects(own, pin)))
        return `${where(line.origin)} rules out ${pin.name} ${pin.version} of ${pin.origin.file}`;
  return undefined;
}

function disagreement(a: PackageFacts, b: PackageFacts): string | undefined {
  const place = ({ version, origin }: StoredEntry): string => `${version ?? 'from a URL or a path'} in ${origin.file}`;
  for (const one of a.pins.values())
    for (const other of b.pins.values())
      if (identityOf(one) !== identityOf(other) && canHoldTogether(one.marker, other.marker))
        return `${one.name} is ${place(one)}, and ${place(other)}`;
  return undefined;
}

function conflict(a: PackageFacts, b: PackageFacts, scope: Scope): string | undefined {
  const [own, theirs] = [[...a.lines.values()], [...b.lines.values()]];
  const [first, second] = [own[0], theirs[0]];
  if (!first || !second || !conflictDirectly([...own, ...theirs], scope)) return undefined;
  if (conflictDirectly(own, scope) || conflictDirectly(theirs, scope)) return undefined;
  return `${where(first.origin)} and ${where(second.origin)} conflict over ${first.name}`;
}

/** Linked targets are meant for one venv, so their pins may be aligned upwards. */
function obstacle(a: Group, b: Group, scope: Scope, areLinked: boolean): string | undefined {
  if (!areLinked && a.isCompiled !== b.isCompiled) return 'a first lock could move the pins of the others';
  if (!areLinked && String(sortedUnique(a.options)) !== String(sortedUnique(b.options)))
    return 'it takes its packages from other places';
  const [fewer, more] = a.packages.size <= b.packages.size ? [a, b] : [b, a];
  for (const [key, own] of fewer.packages) {
    const theirs = more.packages.get(key);
    const found =
      theirs &&
      ((areLinked ? undefined : disagreement(own, theirs)) ??
        lineAgainstPins(own.lines.values(), theirs, areLinked) ??
        lineAgainstPins(theirs.lines.values(), own, areLinked) ??
        conflict(own, theirs, scope));
    if (found) return found;
  }
  return undefined;
}

/** Each pair is a target and one whose lock, or else whose `.in` file, it includes. */
function linksAmong(targets: Target[], { inputs }: Snapshot): { from: Target; to: Target; readsLock: boolean }[] {
  const byInput = new Map(targets.map((target) => [target.input, target]));
  const byLock = new Map(targets.map((target) => [target.lock, target]));
  return targets.flatMap((from) =>
    inputs.ofTarget(from).asWritten.includes.flatMap(({ include: { path, output, isDeclared } }) => {
      const to = byInput.get(path) ?? byLock.get(path);
      const readsLock = output === 'lock' || byLock.has(path);
      // Two commands may name one file, and still be for separate programs.
      return to && (readsLock || !isDeclared) ? { from, to, readsLock } : [];
    }),
  );
}

/** `trial` has all the targets in one venv. */
export function splitIntoVenvs(planned: PlannedTarget[], trial: Snapshot): TargetGroup[] {
  const { targets, venvs } = trial.workspace;
  const scope = scopeOf(venvs.length === 1 && venvs[0] ? expectedEnvironment(venvs[0]) : {});
  const cells = groupBy(targets, ({ name }) => name);
  const groups = new Map(planned.map((each) => [each.name, groupOf(each, cells.get(each.name) ?? [], trial)]));
  const current = (group: Group): Group => (group.mergedInto ? current(group.mergedInto) : group);
  const links = linksAmong(targets, trial).sort((a, b) => Number(b.readsLock) - Number(a.readsLock));
  for (const { from, to, readsLock } of links) {
    const pair = [from, to].map(({ name }) => groups.get(name) as Group);
    const [larger, smaller] = pair.map(current).sort((a, b) => b.targets.length - a.targets.length) as [Group, Group];
    if (larger === smaller) continue;
    // A lock that is included binds its reader in any venv, so keeping the two apart would spare no pin.
    if (readsLock || !obstacle(smaller, larger, scope, true)) merge(larger, smaller);
  }

  const caps = ({ packages }: Group): number =>
    [...packages.values()]
      .flatMap(({ lines }) => [...lines.values()])
      .filter(({ specifiers }) => specifiers.some(isUpperBound)).length;
  // Groups that have locks are placed first. Of the rest, the one with the most upper bounds comes last, so that after a
  // clash it is the one to get another venv.
  const separate = [...groups.values()].filter(({ mergedInto }) => !mergedInto);
  const ordered = [
    ...mainFirst(separate.filter(({ isCompiled }) => isCompiled)),
    ...separate.filter(({ isCompiled }) => !isCompiled).sort((a, b) => caps(a) - caps(b)),
  ];
  const placed: Group[] = [];
  for (const group of ordered) {
    const [first] = placed;
    // A group whose upper bounds rule out a pin of the first venv, as for testing old releases, stays alone. Its bounds
    // would lower the first lock of any group that joined it.
    const clash = first?.isCompiled && !group.isCompiled ? obstacle(group, first, scope, true) : undefined;
    const venv = clash ? undefined : placed.find((each) => !each.clash && !obstacle(group, each, scope, false));
    if (venv) merge(venv, group);
    else placed.push({ ...group, clash });
  }
  const ranked = placed[0]?.isCompiled ? mainFirst(placed) : placed;
  const order = new Map(planned.map((each, at) => [each, at]));
  return ranked.map((venv, at, [first = venv]) => ({
    targets: venv.targets.sort((a, b) => (order.get(a) ?? 0) - (order.get(b) ?? 0)),
    apartBecause: at === 0 ? undefined : (venv.clash ?? obstacle(venv, first, scope, false) ?? 'it could move a pin'),
  }));
}
