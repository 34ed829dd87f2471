// What a lock in the style of pip-compile or uv shows offline of where its packages come from.
import { sourcesTurnedOff } from '../lockfile/formats/compiled/compiled-file.ts';
import { lacksOwnIndex, ownIndexNotes } from '../lockfile/formats/compiled/index-notes.ts';
import { repositoryOf } from '../lockfile/formats/compiled/pin-text.ts';
import { staticMetadataAt } from '../lockfile/local-metadata.ts';
import { isAtSamePlace, namesOfPin } from '../lockfile/path-names.ts';
import type { Lock, StoredEntry } from '../model/lock.ts';
import { targetsOf } from '../project/target-names.ts';
import type { Target } from '../project/workspace.ts';
import { type Line, siteOf } from '../requirements/flatten.ts';
import type { DirectUrl } from '../requirements/locations.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { linkedVenvs } from '../snapshot/venv-groups.ts';
import { error } from '../support/diagnostics.ts';
import { type Finding, MAX_LISTED } from './findings.ts';
import { hasUnreadLines } from './lock-walk.ts';

/**
 * Of the lock's `entries`, those from a path or a URL that no line gives, and that no package's metadata can give.
 * `hasNotes` tells whether the `# via` notes of the lock can be believed.
 */
export function sourcesNothingGives(
  snapshot: Snapshot,
  target: Target,
  entries: StoredEntry[],
  hasNotes: boolean,
): StoredEntry[] {
  if (!entries.some(({ source }) => source)) return [];
  const { inputs, locks, reader } = snapshot;
  // Linked locks agree, so whatever gives one of them the source gives it to all.
  const targets = targetsOf(linkedVenvs(snapshot, target.firstVenv));
  const loaded = targets.map(inputs.ofTarget);
  if (loaded.some(hasUnreadLines)) return [];
  const lines = loaded.flatMap((each) => [...each.lines, ...each.overrides]);
  const pins = [...locks.pinsOf(targets), ...locks.includedPins(target)];
  const areAllNoted =
    hasNotes && targets.every((each) => !locks.of(each)?.pins.length || locks.compiledFileOf(each).annotation);
  // uv takes no URL from an index's package.
  const isUv = targets.every(({ settings }) => settings.resolver === 'uv');

  function isGiven(entry: StoredEntry, source: DirectUrl): boolean {
    const names = namesOfPin(entry, pins, target.project.root, reader);
    const givesIt = (line: Line): boolean =>
      line.source !== undefined && (names.includes(line.name) || repositoryOf(line.source) === repositoryOf(source));
    if (lines.some(givesIt)) return true;
    const isSame = (pin: StoredEntry): boolean => isAtSamePlace(pin, entry);
    const parents = pins.filter(isSame).flatMap((pin) => pin.parents);
    const mayBeParent = ({ name }: StoredEntry): boolean =>
      !areAllNoted || (name ? parents.includes(name) : parents.length > 0);
    const mayGiveUrl = (pin: StoredEntry): boolean =>
      pin.source ? (staticMetadataAt(pin.source, inputs)?.requirements.some(({ url }) => url) ?? true) : !isUv;
    return pins.some((pin) => !isSame(pin) && mayBeParent(pin) && mayGiveUrl(pin));
  }
  return entries.filter((entry) => entry.source && !isGiven(entry, entry.source));
}

/** The entries whose `# from` notes name another index than the package's own. */
export function fromOtherIndexes({ inputs, locks }: Snapshot, target: Target, { pins }: Lock): StoredEntry[] {
  const file = locks.compiledFileOf(target);
  if (file.indexes.size === 0) return [];
  const own = ownIndexNotes(inputs, target);
  return pins.filter(({ name }) => file.indexes.get(name) && lacksOwnIndex(file, own, name));
}

/** A venv has one solution, so one lock's command cannot turn the sources off. Bots run it, and would undo each `fix`. */
export function sourcesAgainstHeader({ inputs, locks, reader }: Snapshot, target: Target): Finding[] {
  const { sourcedByUv } = inputs.ofTarget(target);
  if (sourcedByUv.length === 0 || target.settings.lock_style === 'reqs') return [];
  const turnedOff = sourcesTurnedOff(locks.compiledFileOf(target));
  const isAllOff = turnedOff === 'all';
  const lines = sourcedByUv.filter(({ name }) => isAllOff || turnedOff.includes(name));
  if (lines.length === 0) return [];
  const [label, flag] = [reader.label(target.lock), isAllOff ? '--no-sources' : '--no-sources-package'];
  const turnOff = isAllOff
    ? 'set `no-sources = true` in `[tool.uv.pip]`'
    : "remove the package's entry from that table";
  const message = `the command of \`${label}\` has \`${flag}\`, and reqs would follow \`[tool.uv.sources]\``;
  const sites = [{ file: label }, ...lines.slice(0, MAX_LISTED).map(siteOf)];
  const hints = [
    `to lock without the sources, ${turnOff}`,
    `to follow them, remove \`${flag}\` from the lock's header`,
  ];
  return [(venv) => error('option-conflict', message, { venv: venv.name, sites, hints })];
}
