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
import { listOf, quoted } from '../support/words.ts';
import { fromOtherIndexes, sourcesAgainstHeader, ungivenSources } from './compiled-sources.ts';
import { type Finding, missingPins, pinsOutOfRange, staleLock } from './findings.ts';
import { hasUnreadLines } from './lock-walk.ts';

/** A venv's scope comes from all its locks, so it is not worked out again for each. */
const scopesByVenv = ({ locks }: Snapshot) => memoize((venv: Venv) => recordedScope(venv, locks));

/** A line as reqs reads it, or as the tool does. */
type AnyLine = Pick<Line, 'name' | 'source'> & Pick<ToolLine, 'url'>;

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
  // Only its build would tell the name of such a path.
  const unknown = unnamed
    .map(({ pin }) => pin)
    .filter(({ parents, source }) => parents.length > 0 && !staticMetadataAt(source, inputs));
  const pinsFor = ({ name, source, url = source?.location }: AnyLine): StoredEntry[] => {
    const found = url ? pins.filter((pin) => isLineFor({ name, url }, pin, root)) : (byName.get(name) ?? []);
    if (found.length > 0) return found;
    const paths = pathsNamed(name);
    return url || paths.length > 0 ? paths : unknown;
  };
  return { loaded, lock, file, given, layout: layoutOf(file, target, given.lines), scope, pinsFor };
}

type Reading = ReturnType<typeof read>;

const readings = (snapshot: Snapshot) =>
  memoize((loaded: TargetInputs) => memoize((lock: Lock) => read(snapshot, loaded, lock)));

const namesOf = (pins: StoredEntry[]): string =>
  pins.length > 3 ? `${pins.length} packages` : listOf(pins.map(({ name, origin }) => quoted(name || origin.text)));

function unmetLines({ loaded, lock, file, given, layout, scope, pinsFor }: Reading, venvScope: Scope): Finding[] {
  const applies = ({ name, marker }: ToolLine): boolean => !layout.omitted.has(name) && applyTogether(scope, [marker]);
  const allLines = [...loaded.lines, ...given.lines.map((line) => ({ ...line, chain: [] }))];
  const unmet = loaded.lines.flatMap((line): Finding[] => {
    const { name, source, marker } = line;
    const pins = pinsFor(line).filter((pin) => applyTogether(scope, [marker], pin.marker));
    const [pin] = pins;
    if (!pin || isOverridden(scope, line)) return [];
    const sites = [siteOf(line), pin.origin];
    if (source && !pins.some((each) => isLockedFrom(source, each)))
      return [
        staleLock(lock, `\`${name || line.origin.text}\` is locked from another place than this line gives`, sites),
      ];
    // `agreementFindings` reports what the venv's scope rules out. Only this lock's header may tell the Python.
    return rulesOut(venvScope, line, pin) ? [] : pinsOutOfRange(line, [pin], scope);
  });
  const lockedAs = groupBy(file.requirements, ({ requirement }) => requirement.name);
  const extras = (layout.keepsExtras ? file.requirements : []).flatMap((entry): Finding[] => {
    const { name, url } = entry.requirement;
    const locked = lockedAs.get(name)?.flatMap(({ requirement }) => requirement.extras) ?? [];
    const own = given.lines.filter((line) => line.name === name && line.role === 'requirement');
    const asking = own.find((line) => applies(line) && line.extras.some((extra) => !locked.includes(extra)));
    if (url || entry.requirement.marker) return [];
    if (asking) return [staleLock(lock, `it lacks an extra of \`${name}\``, [asking.origin, entry.origin])];
    const isOnlyDirect = own.length > 0 && entry.via && !viaItems(entry).some(namesParent);
    const isUnasked = isOnlyDirect && locked.length > 0 && own.every((line) => line.extras.length === 0);
    return isUnasked ? [staleLock(lock, `nothing asks for an extra of \`${name}\``, [entry.origin])] : [];
  });
  return [
    ...missingPins(allLines, scope, lock.label, (line) => layout.omitted.has(line.name) || pinsFor(line).length > 0),
    ...unmet,
    ...extras,
  ];
}

const hasUsableNotes = ({ file, layout }: Pick<Reading, 'file' | 'layout'>): boolean =>
  file.annotation !== undefined && !isSortedByHook(file, layout);

/** The entries to which no line leads through the `# via` notes. */
function unreachedPins({ loaded, lock, file, given, layout, scope, pinsFor }: Reading): StoredEntry[] {
  if (!hasUsableNotes({ file, layout })) return [];
  const roots = given.lines.filter(
    ({ role, marker, losesMarker }) => role === 'requirement' && (losesMarker || mayHold(scope, marker)),
  );
  const reached = new Set([...roots.flatMap(pinsFor), ...lock.pins.filter((pin) => isOwnPackage(pin, given))]);
  const notes = new Map(file.requirements.map((entry) => [entry.origin.line, viaItems(entry)]));
  const notesOn = (pin: StoredEntry): string[] => notes.get(pin.origin.line) ?? [];
  const own = new Set(lock.pins.map(({ name }) => name));
  // A path's entry has no name, so any parent that the lock lacks may be that package.
  const isOutside = (item: string): boolean =>
    namesParent(item)
      ? !own.has(item) && (own.has('') || layout.omitted.has(item) || pinsFor({ name: item }).length > 0)
      : hasUnreadLines(loaded) && !namesConstraints(item);
  for (const pin of lock.pins) if (notesOn(pin).some(isOutside)) reached.add(pin);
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
  const { settings, venvs } = loaded.target;
  if (lock.writer === 'reqs')
    return [staleLock(lock, `it is in the style of reqs, and \`lock_style\` is "${settings.lock_style}"`)];
  if (holdsStartingPins(lock)) return [staleLock(lock, 'it has only the pins that its first lock will start from')];
  const refused = sourcesAgainstHeader(snapshot, loaded.target);
  if (refused.length > 0) return refused;
  const reading = snapshot.cached(readings)(loaded)(lock);
  const about = (pins: StoredEntry[], reason: (names: string) => string): Finding[] => {
    const sites = pins.map(({ origin }) => origin);
    return pins.length > 0 ? [staleLock(lock, reason(namesOf(pins)), sites)] : [];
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
    ...(loose.length > 0 ? [staleLock(lock, 'it has a requirement that is not pinned', loose)] : []),
    ...unmetLines(reading, snapshot.cached(scopesByVenv)(loaded.target.firstVenv)),
    ...about(unneeded, (names) => `nothing needs ${names}`),
    ...about(
      ungivenSources(snapshot, loaded.target, sourced, hasUsableNotes(reading)),
      (names) => `no line or source gives the path or URL of ${names}`,
    ),
    ...about(
      fromOtherIndexes(snapshot, loaded.target, lock),
      (names) => `the settings give another index for ${names}`,
    ),
    ...about(lock.pins.filter(isExcluded), (names) => `\`exclude\` leaves out ${names}`),
    ...about(
      lock.pins.filter(({ hashes, source }) => !source && hashes.length > 0 !== settings.hashes),
      (names) => `\`hashes\` is ${settings.hashes}, and it has ${settings.hashes ? 'none' : 'some'} for ${names}`,
    ),
  ];
}
