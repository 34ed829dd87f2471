// A target's lock in the style of pip-compile or uv: how it is read, whether it is right already, and its new text.
import { dirname } from 'node:path';
import type { Inputs } from '../../project/inputs.ts';
import type { Target } from '../../project/workspace.ts';
import { decodeRequirements } from '../../requirements/decode.ts';
import { isMovingRef, resolvePath } from '../../requirements/locations.ts';
import type { Pin } from '../../resolvers/resolver.ts';
import { areSameMarker } from '../../standards/marker-logic.ts';
import { groupBy, memoize, sortedUnique } from '../../support/collections.ts';
import { diagnosticsOf } from '../../support/diagnostics.ts';
import type { Lock, LockEntry } from '../lock-format.ts';
import { parseLock } from '../parse-lock.ts';
import type { LockContent } from '../render-lock.ts';
import type { Scope } from '../scope.ts';
import { anyOf } from '../views.ts';
import { type CompiledFile, readCompiledFile, viaItems } from './compiled-file.ts';
import { newHeader } from './head.ts';
import { environmentEdits, hashEdits, withEdits } from './kept-command.ts';
import { layoutOf } from './layout.ts';
import { releaseKey, repositoryOf } from './pin-text.ts';
import { type CompiledDraft, renderCompiled } from './render-compiled.ts';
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
  const placeOf = (same: Pin[] = []) =>
    anyOf(same.map(({ marker, source }) => (source?.editable ? undefined : marker)));
  const isInPlace = (key: string): boolean =>
    !(scope.universal || servesSeveral) ||
    areSameMarker(placeOf(old.get(key)), placeOf(now.get(key)), servesSeveral ? undefined : scope.marker);
  return old.size === now.size && [...now.keys()].every((key) => old.has(key) && isInPlace(key));
}

/** Whether this run changes a lock that the target includes, or the lock of an `.in` file that it includes. */
function followsRewrite({ inputs, target, newTextOf }: LockDraft): boolean {
  const read = new Set(inputs.ofTarget(target).asWritten.includes.map(({ include }) => include.path));
  return inputs.workspace.targets
    .filter((other) => other !== target && (read.has(other.lock) || read.has(other.input)))
    .some((other) => {
      const before = storedText(inputs, other).replaceAll('\r\n', '\n');
      return before !== '' && (newTextOf(other) ?? before) !== before;
    });
}

/** What can be old in a lock whose pins are right: its notes, and the spelling of its local paths. */
const bookkeepingOf = ({ requirements }: CompiledFile): string =>
  sortedUnique(
    requirements.map((entry) => `${entry.requirement.url ?? entry.requirement.name} ${viaItems(entry).sort()}`),
  ).join('\n');

/**
 * No text when the lock's pins are right. Old notes alone are no reason to write it, since nothing tells an edit
 * from a project that came with them. They are renewed along with a lock that they depend on, and by `--force`.
 */
export function writeCompiled(draft: LockDraft): { text?: string; pins: Pin[] } {
  const { inputs, target, old, content, scope } = draft;
  const { targets } = inputs.workspace;
  const label = inputs.reader.label(target.lock);
  const loaded = inputs.ofTarget(target);
  const fileOf = memoize((each: Target): CompiledFile => {
    const text = each === target ? undefined : draft.newTextOf(each);
    return text === undefined ? storedFiles(inputs)(each) : readCompiledFile(text, label);
  });
  const given = toolInputs(loaded, targets, (each) => fileOf(each).entries);
  const isNew = !old || old.header !== undefined || fileOf(target).header.length + old.pins.length === 0;
  const names = content.entries.map(({ name }) => name);
  const file = isNew
    ? readCompiledFile(newHeader(target, content.environment.python, names, given.options).join('\n'), label)
    : fileOf(target);
  const layout = layoutOf(file, target, given.lines);
  const entries = content.entries.map((entry) => asTheToolHasIt(entry, draft, layout.tool === 'uv'));
  const elsewhere = includedNames(target, targets, fileOf);
  const pins = entries.filter(({ name }) => !layout.omitted.has(name) && !elsewhere.has(name));
  const compiled = { loaded, file, layout, given, content: { ...content, entries }, pins, scope };
  const hasOneCommand = file.command && content.otherEnvironments.size === 0;
  const moved = hasOneCommand ? environmentEdits(target.settings, content.environment.python, layout) : [];
  const isRight = !isNew && !draft.isFaulty && arePinsTheSame(old.pins, compiled);
  const keepsCommand = file.header.every((line) => withEdits(line, moved) === line);
  if (isRight && keepsCommand && !draft.force && !followsRewrite(draft)) return { pins: old.pins };
  const text = renderCompiled(compiled, [...hashEdits(target.settings, layout), ...moved]);
  if (isRight && keepsCommand && bookkeepingOf(readCompiledFile(text, label)) === bookkeepingOf(file))
    return { pins: old.pins };
  return { text, pins: parseLock(text, label, content.root).pins };
}
