// A target's lock in the style of pip-compile or uv: whether it is right already, and its new text.

import type { LockEntry } from '../../../model/lock.ts';
import type { Pin } from '../../../model/pin.ts';
import { placeOfPins } from '../../../model/same-pins.ts';
import type { Inputs } from '../../../project/inputs.ts';
import type { Target } from '../../../project/workspace.ts';
import { isMovingRef } from '../../../requirements/locations.ts';
import { areSameMarker } from '../../../standards/marker-logic.ts';
import { groupBy, memoize, sortedUnique } from '../../../support/collections.ts';
import type { LockDraft, RenderContext, RenderedLock } from '../../lock-draft.ts';
import { parseLock } from '../../parse-lock.ts';
import { includedPaths } from '../../stored-locks.ts';
import { holdsStartingPins } from '../starting-pins.ts';
import { type CompiledFile, readCompiledFile } from './compiled-file.ts';
import { newHeader } from './head.ts';
import { ownIndexNotes } from './index-notes.ts';
import { environmentEdits, hashEdits, withEdits } from './kept-command.ts';
import { layoutOf } from './layout.ts';
import { needsNewNotes } from './old-notes.ts';
import { placeOf, releaseKey } from './pin-text.ts';
import { type CompiledDraft, renderCompiled } from './render-compiled.ts';
import { isOwnPackage, isPinnedByBot, pinsOfFalseMarkers } from './surplus-pins.ts';
import { type FileOf, toolInputs } from './tool-lines.ts';

/** The packages that the lock leaves to the locks that it includes, as pip-compile-multi's do. */
function includedNames(start: Target, all: Target[], fileOf: FileOf): Set<string> {
  const reached = new Set([start]);
  for (const target of reached) {
    const paths = includedPaths(target.lock, fileOf(target).entries);
    for (const included of all.filter(({ lock }) => paths.includes(lock))) reached.add(included);
  }
  return new Set([...reached].slice(1).flatMap((each) => fileOf(each).requirements.map((pin) => pin.requirement.name)));
}

/** As with the tools, a pin keeps the hashes that this lock gave it. uv locks a branch to a commit; pip-compile does not. */
function withToolsSourceAndHashes(
  entry: LockEntry,
  { old, isUpgraded, target, pinnedLines }: LockDraft,
  inputs: Inputs,
  isUv: boolean,
): LockEntry {
  const { name, source } = entry;
  const lines = inputs.ofTarget(target).lines.filter((line) => line.name === name);
  const earlier = isUpgraded(name) ? [] : (old?.pins.filter((pin) => pin.name === name && !pin.isEdited) ?? []);
  const branch = source && lines.find((line) => line.source && isMovingRef(line.source))?.source;
  if (branch) {
    // The solution has the branch itself where a package asks for that, though the lock's commit is still the right one.
    const commits = pinnedLines.flatMap((line) => (line.name === name && line.source ? placeOf(line.source) : []));
    const locked = earlier.find((pin) => pin.source && commits.includes(placeOf(pin.source)))?.source;
    return { ...entry, source: isUv ? (locked ?? source) : branch };
  }
  const { hashes = [] } = earlier.find((pin) => releaseKey(pin) === releaseKey(entry)) ?? {};
  // Old hashes that share none with the new entry were found wrong, or were not trusted.
  const keeps =
    hashes.some((hash) => entry.hashes.includes(hash)) && !source && lines.every((line) => !line.hashes.length);
  return keeps ? { ...entry, hashes } : entry;
}

/** In a lock for one environment every line applies, so its markers are not compared. */
function arePinsTheSame(before: Pin[], { pins, content, scope }: CompiledDraft): boolean {
  const keyOf = (pin: Pin): string => `${releaseKey(pin)} ${sortedUnique(pin.hashes)}`;
  const [old, now] = [groupBy(before, keyOf), groupBy<Pin, string>(pins, keyOf)];
  const servesSeveral = content.otherEnvironments.size > 0;
  const isInPlace = (key: string): boolean =>
    !(scope.universal || servesSeveral) ||
    areSameMarker(placeOfPins(old.get(key)), placeOfPins(now.get(key)), servesSeveral ? undefined : scope.marker);
  return old.size === now.size && [...now.keys()].every((key) => old.has(key) && isInPlace(key));
}

/** What the lock would be made from, and whether its pins and its command are right as they are. */
function assess(draft: LockDraft, inputs: Inputs, fileOf: FileOf) {
  const { target, old, content, scope } = draft;
  const { targets } = inputs.workspace;
  const { python } = content.environments[0];
  const loaded = inputs.ofTarget(target);
  const given = toolInputs(loaded, targets, fileOf);
  const isNew =
    !old || old.writer === 'reqs' || holdsStartingPins(old) || fileOf(target).header.length + old.pins.length === 0;
  const names = content.entries.map(({ name }) => name);
  const file = isNew
    ? readCompiledFile(newHeader(target, python, names, given.options).join('\n'), inputs.reader.label(target.lock))
    : fileOf(target);
  const layout = layoutOf(file, target, given.lines);
  const solved = content.entries.map((entry) => withToolsSourceAndHashes(entry, draft, inputs, layout.tool === 'uv'));
  const agreesWithOthers = ({ name, version }: Pin): boolean =>
    target.venvs
      .flatMap((venv) => venv.targets.flatMap((each) => fileOf(each).requirements))
      .every(({ requirement }) => requirement.name !== name || requirement.specifiers[0]?.version === version);
  const entries = [...solved, ...pinsOfFalseMarkers(isNew ? [] : old.pins, solved, given, agreesWithOthers)];
  const oldPins = old?.pins.filter((pin) => !isOwnPackage(pin, given) && !isPinnedByBot(pin, layout)) ?? [];
  const elsewhere = includedNames(target, targets, fileOf);
  const pins = entries.filter(({ name }) => !layout.omitted.has(name) && !elsewhere.has(name));
  const ownIndexes = ownIndexNotes(inputs, target);
  const compiled = { loaded, file, layout, given, content: { ...content, entries }, pins, scope, ownIndexes };
  const moved = content.otherEnvironments.size === 0 ? environmentEdits(target.settings, python, layout) : [];
  const keepsCommand = file.header.every((line) => withEdits(line, moved) === line);
  return {
    compiled,
    edits: [...hashEdits(target.settings, layout), ...moved],
    isRight: !isNew && !draft.mustRewrite && keepsCommand && arePinsTheSame(oldPins, compiled),
  };
}

/** The locks that the tool would read when it compiles this one. */
export function locksReadFor(target: Target, { inputs, locks }: Pick<RenderContext, 'inputs' | 'locks'>): Target[] {
  const read = new Set<Target>();
  const fileOf = (each: Target): CompiledFile => {
    if (each !== target) read.add(each);
    return locks.compiledFileOf(each);
  };
  toolInputs(inputs.ofTarget(target), inputs.workspace.targets, fileOf);
  includedNames(target, inputs.workspace.targets, fileOf);
  return [...read];
}

export const hasWrongPins = (draft: LockDraft, { inputs, locks }: RenderContext): boolean =>
  !assess(draft, inputs, locks.compiledFileOf).isRight;

/** `rewritten` are the locks that change whatever happens to this one. */
export function renderInCompiledStyle(draft: LockDraft, context: RenderContext, rewritten: Target[]): RenderedLock {
  const { target, old, content } = draft;
  const { inputs, locks, rendered } = context;
  const label = inputs.reader.label(target.lock);
  const fileOf = memoize((each: Target): CompiledFile => {
    const text = rendered.get(each)?.text;
    return text === undefined ? locks.compiledFileOf(each) : readCompiledFile(text, label);
  });
  const { compiled, edits, isRight } = assess(draft, inputs, fileOf);
  const text = renderCompiled(compiled, edits);
  if (old && isRight && !needsNewNotes(target, readCompiledFile(text, label), context, rewritten))
    return { pins: old.pins };
  return { text, pins: parseLock(text, label, content.root).pins };
}
