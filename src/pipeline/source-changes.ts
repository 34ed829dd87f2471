// A package that is locked from a path, from a URL or as a local version such as `2.0+cpu` is not the index's release
// of the same name, which anyone may have published. This finds where one would turn into the other unasked.
import { namesOfPin } from '../lockfile/path-names.ts';
import { anyOf } from '../model/environments.ts';
import { isFor, type Lock } from '../model/lock.ts';
import { type Pin, releaseName } from '../model/pin.ts';
import { mayHold } from '../model/scope.ts';
import type { Target } from '../project/workspace.ts';
import { formatLocation } from '../requirements/locations.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { pinsToLock, type VenvSolution } from '../solve/venv/solution.ts';
import { canHoldTogether, markersImply } from '../standards/marker-logic.ts';
import { groupBy, unique } from '../support/collections.ts';
import { type Diagnostic, error, warning } from '../support/diagnostics.ts';
import { listOf, quoted } from '../support/words.ts';
import { hasUnfollowedSource, isAskedFor, type SourceChange } from './source-requests.ts';

const isPlainRelease = ({ source, version = '' }: Pin): boolean => !source && !version.includes('+');

function changesIn(snapshot: Snapshot, solution: VenvSolution, target: Target, lock: Lock): SourceChange[] {
  const { venv, scope } = solution.problem;
  const locked = lock.pins.filter((entry) => isFor(entry, venv.name) && mayHold(scope, entry.marker));
  // A path or a URL that was typed into the lock is not what was locked, and `fix` is there to put it right.
  const special = locked.filter(
    (entry) => !isPlainRelease(entry) && !(lock.recordsNeeds && entry.isEdited && entry.source),
  );
  if (special.length === 0) return [];
  // An editable entry has no marker, so only the entries beside it show where it does not apply.
  const wasPlain = (pin: Pin): boolean => {
    const plain = locked.filter((entry) => entry.name === pin.name && isPlainRelease(entry) && entry.marker);
    const where = anyOf(plain.map(({ marker }) => marker));
    return plain.length > 0 && (!scope.universal || markersImply([scope.marker, pin.marker], where));
  };
  const needed = pinsToLock(solution, target).filter(isPlainRelease);
  const loaded = snapshot.inputs.ofTarget(target);
  return special.flatMap((old) => {
    const names = namesOfPin(old, lock.pins, target.project.root, snapshot.reader);
    return needed
      .filter((pin) => names.includes(pin.name) && canHoldTogether(scope.marker, old.marker, pin.marker))
      .filter((pin) => !wasPlain(pin) && (old.name || !locked.some(({ name }) => name === pin.name)))
      .map((pin) => ({ snapshot, solution, loaded, lock, old, pin }));
  });
}

function howToKeep(change: SourceChange): string {
  const { old, pin, loaded } = change;
  if (hasUnfollowedSource(change)) return 'to keep it, set `resolver = "uv"`: only uv follows `[tool.uv.sources]`';
  if (!old.source)
    return `to keep it, give it its index: \`package_indexes = { "${pin.name}" = "URL" }\` in \`[tool.wreck]\``;
  const location = formatLocation(old.source, loaded.target.project.root);
  const plain = old.source.kind === 'path' ? location : `${pin.name} @ ${location}`;
  const line = old.source.editable ? `-e ${location}` : plain;
  return `to keep it, write \`${line}\` in an \`.in\` file`;
}

function whyUnasked(change: SourceChange): string {
  if (hasUnfollowedSource(change)) return '`[tool.uv.sources]` still gives it a source';
  return change.lock.recordsNeeds
    ? 'the lock shows no change of a line or a setting that asks for this'
    : 'the lock does not record where that came from, so it cannot show whether you asked for this';
}

const lockedAs = ({ old, loaded }: SourceChange): string =>
  old.source ? `from \`${formatLocation(old.source, loaded.target.project.root)}\`` : `as \`${old.version}\``;

function describe(changes: [SourceChange, ...SourceChange[]]): Diagnostic[] {
  const [change] = changes;
  const { old, pin, solution } = change;
  const context = { venv: solution.problem.venv.name, package: pin.name };
  const release = `an index's \`${releaseName(pin)}\``;
  const risk = 'that release may be another project with the same name';
  if (changes.some(isAskedFor)) {
    const message = `\`${pin.name}\` was locked ${lockedAs(change)}, and is now ${release}`;
    return old.source
      ? [warning('source-changed', message, { ...context, details: [risk], hints: [howToKeep(change)] })]
      : [];
  }
  const locks = listOf(unique(changes.map(({ lock }) => quoted(lock.label))));
  return [
    error('source-changed', `\`${pin.name}\` is locked ${lockedAs(change)}, and would become ${release}`, {
      ...context,
      sites: unique(changes.map((each) => each.old.origin)),
      details: [whyUnasked(change), risk],
      hints: [howToKeep(change), `to take the index's release, delete the entry from ${locks} and run this again`],
    }),
  ];
}

/** For each package that the solution moves to an index's plain release: an error, or if that was asked for a warning. */
export function sourceChanges(snapshot: Snapshot, solution: VenvSolution): Diagnostic[] {
  const changes = solution.problem.venv.targets.flatMap((target) => {
    const lock = snapshot.oldLocks.ofTarget(target);
    return lock ? changesIn(snapshot, solution, target, lock) : [];
  });
  return [...groupBy(changes, ({ pin }) => pin.name).values()].flatMap(describe);
}
