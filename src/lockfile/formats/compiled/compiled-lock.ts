// A target's lock in the style of pip-compile or uv: how it is read, whether it is right already, and its new text.
import { dirname } from 'node:path';
import type { Lock, LockEntry } from '../../../model/lock.ts';
import type { Pin } from '../../../model/pin.ts';
import { placeOfPins } from '../../../model/same-pins.ts';
import type { Scope } from '../../../model/scope.ts';
import type { Inputs } from '../../../project/inputs.ts';
import type { Target } from '../../../project/workspace.ts';
import { decodeRequirements } from '../../../requirements/decode.ts';
import { isMovingRef, resolvePath } from '../../../requirements/locations.ts';
import { areSameMarker } from '../../../standards/marker-logic.ts';
import { groupBy, memoize, sortedUnique } from '../../../support/collections.ts';
import { diagnosticsOf } from '../../../support/diagnostics.ts';
import { parseLock } from '../../parse-lock.ts';
import type { LockContent } from '../reqs/render-lock.ts';
import { type CompiledFile, readCompiledFile } from './compiled-file.ts';
import { newHeader } from './head.ts';
import { environmentEdits, hashEdits, withEdits } from './kept-command.ts';
import { layoutOf } from './layout.ts';
import { releaseKey, repositoryOf } from './pin-text.ts';
import { type CompiledDraft, renderCompiled } from './render-compiled.ts';
import { isToBeRenewed, noteRewrite } from './renewal.ts';
import { toolInputs } from './tool-lines.ts';

/** What a run has worked out for one lock, for its style to write. */
export interface LockDraft {
  inputs: Inputs;
  target: Target;
  old: Lock | undefined;
  content: LockContent;
  scope: Scope;
  force: boolean;
  /** The offline check finds fault with the old lock. */
  isFaulty: boolean;
  /** Whether an upgrade of the package is asked for. */
  moves(name: string): boolean;
  /** The text that this run gives another lock, if it gives it a new one. */
  newTextOf(target: Target): string | undefined;
}

export function storedText({ reader }: Inputs, { lock }: Target): string {
  try {
    return decodeRequirements(reader.bytes(lock) ?? Buffer.alloc(0), reader.label(lock)).text;
  } catch (cause) {
    // The check of locks reports it.
    diagnosticsOf(cause);
    return '';
  }
}

export const storedFiles = memoize((inputs: Inputs) =>
  memoize((target: Target) => readCompiledFile(storedText(inputs, target), inputs.reader.label(target.lock))),
);

/** The packages that the lock leaves to the locks that it includes, as pip-compile-multi's do. */
function includedNames(start: Target, all: Target[], fileOf: (target: Target) => CompiledFile): Set<string> {
  const reached = new Set([start]);
  for (const target of reached) {
    for (const entry of fileOf(target).entries) {
      const path = entry.kind === 'include' && entry.flag === '-r' && resolvePath(dirname(target.lock), entry.written);
      for (const included of all.filter(({ lock }) => lock === path)) reached.add(included);
    }
  }
  return new Set([...reached].slice(1).flatMap((each) => fileOf(each).requirements.map((pin) => pin.requirement.name)));
}

/** As the tools do, a pin keeps the hashes that this very lock gave it. A branch is a commit only to uv. */
function asTheToolHasIt(entry: LockEntry, { old, moves, inputs, target }: LockDraft, isUv: boolean): LockEntry {
  const { name, source } = entry;
  const lines = inputs.ofTarget(target).lines.filter((line) => line.name === name);
  const earlier = moves(name) ? [] : (old?.pins.filter((pin) => pin.name === name && !pin.isEdited) ?? []);
  const branch = source && lines.find((line) => line.source && isMovingRef(line.source))?.source;
  if (branch) {
    const locked = earlier.find((pin) => pin.source && repositoryOf(pin.source) === repositoryOf(branch))?.source;
    return { ...entry, source: isUv ? (locked ?? source) : branch };
  }
  const { hashes = [] } = earlier.find((pin) => releaseKey(pin) === releaseKey(entry)) ?? {};
  const keeps = hashes.length > 0 && entry.hashes.length > 0 && !source && lines.every((line) => !line.hashes.length);
  return keeps ? { ...entry, hashes } : entry;
}

/** Markers are bookkeeping in a lock for one environment, where every line holds. */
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
function assess(draft: LockDraft, fileOf: (target: Target) => CompiledFile) {
  const { inputs, target, old, content, scope } = draft;
  const { targets } = inputs.workspace;
  const { python } = content.environment;
  const loaded = inputs.ofTarget(target);
  const given = toolInputs(loaded, targets, (each) => fileOf(each).entries);
  const isNew = !old || old.header !== undefined || fileOf(target).header.length + old.pins.length === 0;
  const names = content.entries.map(({ name }) => name);
  const file = isNew
    ? readCompiledFile(newHeader(target, python, names, given.options).join('\n'), inputs.reader.label(target.lock))
    : fileOf(target);
  const layout = layoutOf(file, target, given.lines);
  const entries = content.entries.map((entry) => asTheToolHasIt(entry, draft, layout.tool === 'uv'));
  const elsewhere = includedNames(target, targets, fileOf);
  const pins = entries.filter(({ name }) => !layout.omitted.has(name) && !elsewhere.has(name));
  const compiled = { loaded, file, layout, given, content: { ...content, entries }, pins, scope };
  const moved = content.otherEnvironments.size === 0 ? environmentEdits(target.settings, python, layout) : [];
  const keepsCommand = file.header.every((line) => withEdits(line, moved) === line);
  return {
    compiled,
    edits: [...hashEdits(target.settings, layout), ...moved],
    isRight: !isNew && !draft.isFaulty && keepsCommand && arePinsTheSame(old.pins, compiled),
  };
}

/** No text when the lock's pins are right, unless its notes or paths are old and their time has come. */
export function writeCompiled(draft: LockDraft): { text?: string; pins: Pin[] } {
  const { inputs, target, old, content } = draft;
  const label = inputs.reader.label(target.lock);
  const stored = storedFiles(inputs);
  if (!assess(draft, stored).isRight) noteRewrite(draft);
  const fileOf = memoize((each: Target): CompiledFile => {
    const text = each === target ? undefined : draft.newTextOf(each);
    return text === undefined ? stored(each) : readCompiledFile(text, label);
  });
  const { compiled, edits, isRight } = assess(draft, fileOf);
  const text = renderCompiled(compiled, edits);
  if (old && isRight && !isToBeRenewed(draft, stored, readCompiledFile(text, label))) return { pins: old.pins };
  return { text, pins: parseLock(text, label, content.root).pins };
}
