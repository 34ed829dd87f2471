// Tells from an old lock whether a line or a setting has changed to take a package off its source. The old lines are
// gone, so the evidence is what the lock notes of them. Where that leaves a doubt, the answer is no.
import { dirname } from 'node:path';
import { foldersAbove, notedInputs, readCompiledFile } from '../lockfile/formats/compiled/compiled-file.ts';
import { settingsDigest } from '../lockfile/formats/reqs/digest.ts';
import { declaredDigest, staticMetadataAt } from '../lockfile/local-metadata.ts';
import type { Lock, StoredEntry } from '../model/lock.ts';
import { type Pin, requirementsOf } from '../model/pin.ts';
import { applyTogether, rulesOut } from '../model/scope.ts';
import type { TargetInputs } from '../project/inputs.ts';
import { localFolderOf } from '../project/local-package-sources.ts';
import { type Settings, withDefaults } from '../project/settings.ts';
import { listIn } from '../requirements/declared.ts';
import { resolvePath } from '../requirements/locations.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import type { VenvSolution } from '../solve/venv/solution.ts';

/** An entry of a target's old lock, and the plain release that would take its place. */
export interface SourceChange {
  snapshot: Snapshot;
  solution: VenvSolution;
  loaded: TargetInputs;
  lock: Lock;
  old: StoredEntry;
  pin: Pin;
}

const localParents = ({ solution, pin }: SourceChange): Pin[] =>
  solution.pins.filter(
    (parent) => localFolderOf(parent.source) && requirementsOf(parent).some(({ name }) => name === pin.name),
  );

const isNamedByLine = ({ loaded, pin }: SourceChange): boolean => loaded.lines.some(({ name }) => name === pin.name);

/** `[tool.uv.sources]` still gives the package a source, and the resolver is one that does not read it. */
export function hasUnfollowedSource(change: SourceChange): boolean {
  const { snapshot, loaded, pin } = change;
  if (loaded.target.settings.resolver === 'uv') return false;
  const folders = [
    ...(isNamedByLine(change) ? [...loaded.files].filter(listIn).map(({ path }) => dirname(path)) : []),
    ...localParents(change).flatMap(({ source }) => localFolderOf(source) ?? []),
  ];
  return folders.some((folder) => snapshot.inputs.uvSources.namesIn(folder).includes(pin.name));
}

/** The package now has an index of its own, or a line that names another release of it. */
function isAskedForNow({ snapshot, solution, old, pin }: SourceChange): boolean {
  const { venv, scope, lines } = solution.problem;
  const hasOwnIndex = snapshot.inputs
    .ofVenv(venv)
    .options.some(
      ({ ownIndex }) => ownIndex?.package === pin.name && applyTogether(scope, [ownIndex.marker], pin.marker),
    );
  const namesOther = lines
    .filter(({ name }) => name === pin.name)
    .some((line) =>
      line.specifiers.some(
        (clause) => /^[=!]=/.test(clause.operator) && rulesOut(scope, { ...line, specifiers: [clause] }, old),
      ),
    );
  return hasOwnIndex || namesOther;
}

/** The inputs as they would be before one change that has nothing to do with sources. */
function beforeUnrelatedChanges({ loaded, lock }: SourceChange): TargetInputs[] {
  const { target, options } = loaded;
  const { hashes, emit_index, universal } = target.settings;
  const earlier: Partial<Settings>[] = [
    { hashes: !hashes },
    { hashes: !hashes, exclude: withDefaults({ hashes: !hashes }).exclude },
    { exclude: withDefaults({ hashes }).exclude },
    { emit_index: !emit_index },
    { universal: !universal },
    { exclude_newer: undefined },
    { resolution: undefined },
    ...[undefined, lock.environments[0]?.python].map((python_version) => ({ python_version })),
    ...[undefined, lock.environments[0]?.platform].map((python_platform) => ({ python_platform })),
  ];
  const under = (keys: Partial<Settings>): TargetInputs => {
    const changed = <T extends { settings: Settings }>(each: T): T => ({
      ...each,
      settings: { ...each.settings, ...keys },
    });
    const venvs = target.venvs.map(changed) as typeof target.venvs;
    return { ...loaded, target: { ...changed(target), venvs, firstVenv: changed(target.firstVenv) } };
  };
  const unrelated = options.filter(({ name }) => !/index|find-links/.test(name));
  return [
    ...earlier.map(under),
    ...unrelated.map((added) => ({ ...loaded, options: options.filter((option) => option !== added) })),
  ];
}

/** The digest does not say what has changed, so the usual changes that are no request are ruled out one by one. */
const haveSettingsChanged = (change: SourceChange): boolean =>
  [change.loaded, ...beforeUnrelatedChanges(change)].every(
    (each) => settingsDigest(each) !== change.lock.settingsDigest,
  );

function isAskedForSinceOwnLock(change: SourceChange): boolean {
  const { snapshot, lock, old } = change;
  // A line gave the source, and had it stayed as it was, the resolver would have kept to it.
  if (old.source && !old.isSourceIndirect) return true;
  const isEditedParent = (entry: StoredEntry): boolean =>
    old.parents.includes(entry.name) &&
    staticMetadataAt(entry.source, snapshot.inputs) !== undefined &&
    entry.declared !== declaredDigest(entry, snapshot.inputs);
  return (old.source !== undefined && lock.entries.some(isEditedParent)) || haveSettingsChanged(change);
}

/** If every file that asked for the package is still read, and none gives the source now, the user took it out. */
function isAskedForSinceCompiledLock(change: SourceChange): boolean {
  const { snapshot, loaded, lock, old } = change;
  if (!old.source) return false;
  const file = readCompiledFile(lock.text, lock.label);
  if (!file.annotation) return isNamedByLine(change);
  const { target, asWritten } = loaded;
  const { root } = target.project;
  const read = new Set([
    ...[...asWritten.files].map(({ path }) => path),
    ...snapshot.workspace.targets.flatMap((each) => [each.lock, each.unlock]),
    ...(target.settings.overrides ?? []).map((written) => resolvePath(root, written)),
  ]);
  const isRead = (written: string): boolean =>
    foldersAbove(target.lock, root).some((folder) => read.has(resolvePath(folder, written)));
  const noted = notedInputs({
    requirements: file.requirements.filter(({ origin }) => origin.line === old.origin.line),
  });
  if (noted.length > 0) return noted.every(({ written }) => isRead(written));
  // Then a package's metadata gave it, and that of a local package is the user's to edit.
  return localParents(change).some(({ name }) => old.parents.includes(name));
}

export function isAskedFor(change: SourceChange): boolean {
  if (isAskedForNow(change)) return true;
  if (hasUnfollowedSource(change)) return false;
  return change.lock.recordsNeeds ? isAskedForSinceOwnLock(change) : isAskedForSinceCompiledLock(change);
}
