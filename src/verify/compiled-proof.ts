// The offline check of a lock in the style of pip-compile or uv, from its pins and `# via` notes. They do not say what
// a package needs, so a bound between two packages, or a need that is missing, takes a resolver to see.

import { namesConstraints, namesParent, viaItems } from '../lockfile/formats/compiled/compiled-file.ts';
import { layoutOf } from '../lockfile/formats/compiled/layout.ts';
import { isLineFor, isLockedFrom } from '../lockfile/formats/compiled/pin-text.ts';
import { isSortedByHook } from '../lockfile/formats/compiled/sorted-by-hook.ts';
import { isOwnPackage, isPinnedByBot } from '../lockfile/formats/compiled/surplus-pins.ts';
import { type ToolLine, toolInputs } from '../lockfile/formats/compiled/tool-lines.ts';
import { holdsStartingPins } from '../lockfile/formats/starting-pins.ts';
import { staticMetadataAt } from '../lockfile/local-metadata.ts';
import { namesOfPin } from '../lockfile/path-names.ts';
import { recordedScope } from '../lockfile/venv-environment.ts';
import type { Lock, StoredEntry } from '../model/lock.ts';
import {
  applyTogether,
  isOverridden,
  mayHold,
  overridesByName,
  rulesOut,
  type Scope,
  scopeOf,
} from '../model/scope.ts';
import type { TargetInputs } from '../project/inputs.ts';
import type { Venv } from '../project/workspace.ts';
import { type Line, siteOf } from '../requirements/flatten.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { minorOf } from '../standards/versions.ts';
import { groupBy, memoize } from '../support/collections.ts';
import { fromOtherIndexes, sourcesAgainstHeader, sourcesNothingGives } from './compiled-sources.ts';
import { type Finding, missingPins, namesOf, pinsOutOfRange, staleLock } from './findings.ts';
import { hasUnreadLines } from './lock-walk.ts';

/** A venv's scope comes from all its locks, so it is not worked out again for each. */
const scopesByVenv = ({ locks }: Snapshot) => memoize((venv: Venv) => recordedScope(venv, locks));

/** A line as reqs reads it, or as the tool does. */
type AnyLine = Pick<Line, 'name' | 'source'> & Pick<ToolLine, 'url'>;

/** The lock and its lines as the tool would read them. `pinsFor` gives the pins that may meet a line. */
function read({ inputs, locks, reader }: Snapshot, loaded: TargetInputs, lock: Lock) {
  const { target } = loaded;
  const { settings } = target;
  const file = locks.compiledFileOf(target);
  const given = toolInputs(loaded, inputs.workspace.targets, locks.compiledFileOf);
  // The lock does not say which platform it is for, so only a declared one is known.
  const platform = settings.universal ? 'universal' : settings.python_platform;
  const scope: Scope = {
    ...scopeOf({ python: settings.python_version ?? file.python, platform }),
    overrides: overridesByName(loaded.overrides),
  };
  const pins = [...lock.pins, ...locks.includedPins(target)];
  const byName = groupBy(pins, ({ name }) => name);
  const { root } = target.project;
  const unnamed = (byName.get('') ?? []).map((pin) => ({ pin, names: namesOfPin(pin, pins, root, reader) }));
  const pathsNamed = (name: string): StoredEntry[] =>
    unnamed.filter(({ names }) => names.includes(name)).map(({ pin }) => pin);
  // A path that some package needs, and whose name only a build can tell. It may be any package that seems missing.
  const unknownPaths = unnamed
    .map(({ pin }) => pin)
    .filter(({ parents, source }) => parents.length > 0 && !staticMetadataAt(source, inputs));
  const pinsFor = ({ name, source, url = source?.location }: AnyLine): StoredEntry[] => {
    const found = url ? pins.filter((pin) => isLineFor({ name, url }, pin, root)) : (byName.get(name) ?? []);
    if (found.length > 0) return found;
    const paths = pathsNamed(name);
    return url || paths.length > 0 ? paths : unknownPaths;
  };
  return { loaded, lock, file, given, layout: layoutOf(file, target, given.lines), scope, pinsFor };
}

type Reading = ReturnType<typeof read>;

const readings = (snapshot: Snapshot) =>
  memoize((loaded: TargetInputs) => memoize((lock: Lock) => read(snapshot, loaded, lock)));

function missingLines({ loaded, lock, given, layout, scope, pinsFor }: Reading): Finding[] {
  const lines = [...loaded.lines, ...given.lines.map((line) => ({ ...line, chain: [] }))];
  return missingPins(lines, scope, lock.label, (line) => layout.omitted.has(line.name) || pinsFor(line).length > 0);
}

/** Pins from another place than a line gives, or in a version that it rules out. */
function unmetLines({ loaded, lock, scope, pinsFor }: Reading, venvScope: Scope): Finding[] {
  return loaded.lines.flatMap((line) => {
    const { name, source, marker } = line;
    const pins = pinsFor(line).filter((pin) => applyTogether(scope, [marker], pin.marker));
    const [pin] = pins;
    if (!pin || isOverridden(scope, line)) return [];
    if (source && !pins.some((each) => isLockedFrom(source, each))) {
      const reason = `\`${name || line.origin.text}\` is locked from another place than this line gives`;
      return staleLock(lock, reason, { sites: [siteOf(line), pin.origin] });
    }
    // `agreementFindings` reports what the venv's scope rules out. This adds what the header's Python rules out.
    return rulesOut(venvScope, line, pin) ? [] : pinsOutOfRange(line, [pin], scope);
  });
}

/** For a lock that writes extras, as in `name[extra]==1.0`. */
function wrongExtras({ lock, file, given, layout, scope }: Reading): Finding[] {
  if (!layout.keepsExtras) return [];
  const applies = ({ name, marker }: ToolLine): boolean => !layout.omitted.has(name) && applyTogether(scope, [marker]);
  const lockedAs = groupBy(file.requirements, ({ requirement }) => requirement.name);
  return file.requirements.flatMap((entry) => {
    const { name, url, marker } = entry.requirement;
    if (url || marker) return [];
    const locked = lockedAs.get(name)?.flatMap(({ requirement }) => requirement.extras) ?? [];
    const own = given.lines.filter((line) => line.name === name && line.role === 'requirement');
    const asking = own.find((line) => applies(line) && line.extras.some((extra) => !locked.includes(extra)));
    if (asking) return staleLock(lock, `it lacks an extra of \`${name}\``, { sites: [asking.origin, entry.origin] });
    const isOnlyDirect = own.length > 0 && entry.via && !viaItems(entry).some(namesParent);
    const isUnasked = isOnlyDirect && locked.length > 0 && own.every((line) => line.extras.length === 0);
    return isUnasked ? staleLock(lock, `nothing asks for an extra of \`${name}\``, { sites: [entry.origin] }) : [];
  });
}

const hasUsableNotes = ({ file, layout }: Reading): boolean =>
  file.annotation !== undefined && !isSortedByHook(file, layout);

/** The entries to which no line leads through the `# via` notes. */
function unreachedPins(reading: Reading): StoredEntry[] {
  if (!hasUsableNotes(reading)) return [];
  const { loaded, lock, file, given, layout, scope, pinsFor } = reading;
  const roots = given.lines.filter(
    ({ role, marker, losesMarker }) => role === 'requirement' && (losesMarker || mayHold(scope, marker)),
  );
  const reached = new Set([...roots.flatMap(pinsFor), ...lock.pins.filter((pin) => isOwnPackage(pin, given))]);
  const notes = new Map(file.requirements.map((entry) => [entry.origin.line, viaItems(entry)]));
  const notesOn = (pin: StoredEntry): string[] => notes.get(pin.origin.line) ?? [];
  const own = new Set(lock.pins.map(({ name }) => name));
  // A path's entry has no name, so any parent that the lock lacks may be that package.
  const leadsFromOutside = (item: string): boolean =>
    namesParent(item)
      ? !own.has(item) && (own.has('') || layout.omitted.has(item) || pinsFor({ name: item }).length > 0)
      : hasUnreadLines(loaded) && !namesConstraints(item);
  for (const pin of lock.pins) if (notesOn(pin).some(leadsFromOutside)) reached.add(pin);
  const children = groupBy(
    lock.pins.flatMap((pin) => [...notesOn(pin), ...pin.parents].map((parent) => ({ parent, pin }))),
    ({ parent }) => parent,
  );
  for (const { name } of reached) for (const { pin } of children.get(name) ?? []) reached.add(pin);
  return lock.pins.filter((pin) => !reached.has(pin));
}

/** The pins that `fix` would drop, as far as the notes show. */
export const unneededPins = (snapshot: Snapshot, loaded: TargetInputs, lock: Lock): StoredEntry[] =>
  unreachedPins(snapshot.cached(readings)(loaded)(lock));

export function compiledFindings(snapshot: Snapshot, loaded: TargetInputs, lock: Lock): Finding[] {
  const { target } = loaded;
  const { settings, venvs } = target;
  if (lock.writer === 'reqs')
    return [staleLock(lock, `it is in the style of reqs, and \`lock_style\` is "${settings.lock_style}"`)];
  if (holdsStartingPins(lock)) return [staleLock(lock, 'it has only the pins that its first lock will start from')];
  const refused = sourcesAgainstHeader(snapshot, target);
  if (refused.length > 0) return refused;
  const reading = snapshot.cached(readings)(loaded)(lock);
  const about = (pins: StoredEntry[], reason: (names: string) => string): Finding[] => {
    const sites = pins.map(({ origin }) => origin);
    return pins.length > 0 ? [staleLock(lock, reason(namesOf(pins)), { sites })] : [];
  };
  const { file, given, layout } = reading;
  const pythons = venvs.map((venv) => venv.settings.python_version);
  const madeFor = file.python;
  const isForOtherPython = madeFor && pythons.every((python) => python && minorOf(python) !== madeFor);
  const loose = lock.others.filter(({ kind }) => kind === 'requirement').map(({ origin }) => origin);
  const unneeded = unreachedPins(reading);
  const sourced = lock.pins.filter((pin) => pin.source && !unneeded.includes(pin) && !isOwnPackage(pin, given));
  const isExcluded = (pin: StoredEntry): boolean =>
    layout.omitted.has(pin.name) && settings.exclude.includes(pin.name) && !isPinnedByBot(pin, layout);
  return [
    ...(isForOtherPython ? [staleLock(lock, `it is for Python ${madeFor}, and the venv is for ${pythons[0]}`)] : []),
    ...(loose.length > 0 ? [staleLock(lock, 'it has a requirement that is not pinned', { sites: loose })] : []),
    ...missingLines(reading),
    ...unmetLines(reading, snapshot.cached(scopesByVenv)(target.firstVenv)),
    ...wrongExtras(reading),
    ...about(unneeded, (names) => `nothing needs ${names}`),
    ...about(
      sourcesNothingGives(snapshot, target, sourced, hasUsableNotes(reading)),
      (names) => `no line or source gives the path or URL of ${names}`,
    ),
    ...about(fromOtherIndexes(snapshot, target, lock), (names) => `the settings give another index for ${names}`),
    ...about(lock.pins.filter(isExcluded), (names) => `\`exclude\` leaves out ${names}`),
    ...about(
      lock.pins.filter(({ hashes, source }) => !source && hashes.length > 0 !== settings.hashes),
      (names) => `\`hashes\` is ${settings.hashes}, and it has ${settings.hashes ? 'none' : 'some'} for ${names}`,
    ),
  ];
}
