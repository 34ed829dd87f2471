import { emptyLock, type Lock, type RecordedEnvironment } from '../model/lock.ts';
import { pinKey } from '../model/pin.ts';
import { formatOption } from '../requirements/options.ts';
import { type Entry, MERGE_MARKER } from '../requirements/parse.ts';
import { uniqueBy } from '../support/collections.ts';
import { splitLines } from '../support/encoding.ts';
import { withPlainSpaces } from './formats/compiled/compile-command.ts';
import { format1PinsDigest, optionsDigest } from './formats/reqs/digest.ts';
import { formatFor, type Header, parseHeader } from './formats/reqs/header.ts';
import { noteContext } from './formats/reqs/needs-notes.ts';
import { type LockBody, parseEntries } from './formats/reqs/parse-entries.ts';
import { hasViaNotes, readToolHeader } from './formats/signature.ts';
import { parsePins } from './parse-pins.ts';

const ANY_MERGE_MARKER = new RegExp(MERGE_MARKER.source, 'm');

const otherLineText = (entry: Entry): string => (entry.kind === 'option' ? formatOption(entry) : entry.origin.text);

const lockOf = (text: string, label: string, body: LockBody): Lock => ({
  ...emptyLock(label, text),
  ...body,
  pins: body.entries.filter(({ isExcluded }) => !isExcluded),
  hasViaNotes: hasViaNotes(text),
});

/** The file as each side of a git conflict has it. */
function sidesOf(lines: string[]): string[] {
  const sides = { '<': [] as string[], '=': [] as string[] };
  let section = '>';
  for (const line of lines) {
    if (MERGE_MARKER.test(line)) section = line[0] ?? '>';
    else for (const [start, side] of Object.entries(sides)) if (section === '>' || section === start) side.push(line);
  }
  return Object.values(sides).map((side) => side.join('\n'));
}

function parseConflicted(text: string, label: string, root: string): Lock {
  const lines = splitLines(text);
  const at = lines.findIndex((line) => MERGE_MARKER.test(line));
  const sides = sidesOf(lines).map((side) => parseLock(side, label, root));
  // The result has the first side's header, and needs that were recorded for other environments do not hold under it.
  const namesOf = (lock?: Lock): string => String(lock?.environments.map(({ python, platform }) => [python, platform]));
  const isLikeFirst = (side: Lock): boolean => namesOf(side) === namesOf(sides[0]);
  // A conflict can cut through an entry, and a side may mix it with the other's cleanly merged lines. That is no edit.
  const entries = uniqueBy(
    sides.flatMap((side) => side.entries.map((entry) => (isLikeFirst(side) ? entry : { ...entry, needs: undefined }))),
    (entry) => `${pinKey(entry)} ${JSON.stringify([entry.marker, entry.needs])}`,
  );
  return {
    ...(sides[0] as Lock),
    text,
    hasViaNotes: hasViaNotes(text),
    entries,
    pins: entries.filter(({ isExcluded }) => !isExcluded),
    markerFacts: sides.flatMap(({ markerFacts }) => markerFacts),
    mergeMarker: { file: label, line: at + 1, text: lines[at] },
  };
}

/** A lock whose entries have no `# needs` notes. */
function parsePlain(text: string, label: string, root: string): Lock {
  const { pins, others, diagnostics } = parsePins(text, label, root);
  const entries = pins.map((pin) => ({ ...pin, files: [], isEdited: false }));
  const malformed = diagnostics.filter(({ code }) => code === 'malformed-line');
  return lockOf(text, label, { entries, others, markerFacts: [], malformed });
}

function parseForeign(text: string, label: string, root: string): Lock {
  const { writer, python, platform } = readToolHeader(text);
  // The command has one platform, though the lock may be shared by venvs on others.
  const environments = platform ? [{ python, platform, isForFirstVenvOnly: true }] : python ? [{ python }] : [];
  return { ...parsePlain(text, label, root), writer, environments };
}

/** One digest covers all its lines, so after an edit no entry is trusted. */
function parseFormat1(text: string, label: string, root: string, { digests }: Header): Lock {
  const lock = parsePlain(text, label, root);
  const isEdited =
    lock.malformed.length > 0 || digests.pins !== format1PinsDigest(lock.pins, lock.others.map(otherLineText), root);
  const entries = lock.entries.map((entry) => ({ ...entry, isEdited }));
  return { ...lock, entries, pins: entries, inputsDigest: digests.inputs ?? '', hasUntracedEdit: isEdited };
}

function parseWithNeeds(text: string, label: string, root: string, { digests, environments }: Header): Lock {
  const body = parseEntries(text, label, noteContext(root, environments));
  return {
    ...lockOf(text, label, body),
    recordsNeeds: true,
    settingsDigest: digests.settings,
    hasUntracedEdit: digests.options !== optionsDigest(body.others.map(otherLineText)),
  };
}

/** Never fails: whatever pins can be read are a starting point, those on both sides of a merge conflict too. */
export function parseLock(text: string, label: string, root: string): Lock {
  if (ANY_MERGE_MARKER.test(text)) return parseConflicted(text, label, root);
  const header = parseHeader(withPlainSpaces(text));
  if (!header) return parseForeign(text, label, root);
  const { format, environments } = header;
  const known = formatFor(environments);
  const lock = (format >= 2 && format <= known ? parseWithNeeds : parseFormat1)(text, label, root, header);
  return { ...lock, writer: 'reqs', environments, newerFormat: format > known ? format : undefined };
}

/** The environments in the header of a lock of reqs, without reading its entries. A merge conflict has two headers. */
export function headerEnvironments(text: string): RecordedEnvironment[][] {
  const sides = ANY_MERGE_MARKER.test(text) ? sidesOf(splitLines(text)) : [text];
  return sides.map((side) => parseHeader(withPlainSpaces(side))?.environments ?? []);
}
