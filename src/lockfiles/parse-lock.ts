import { decodePercents } from '../requirements/locations.ts';
import { formatOption } from '../requirements/options.ts';
import { type Entry, MERGE_MARKER } from '../requirements/parse.ts';
import { parsePins, pinKey } from '../resolvers/pins.ts';
import { uniqueBy } from '../support/collections.ts';
import { splitLines } from '../support/encoding.ts';
import { format1PinsDigest } from './digest.ts';
import { type Header, LOCK_FORMAT, type Lock } from './lock-format.ts';
import { type LockBody, parseEntries } from './parse-entries.ts';

const HEADER_LINE = /^[ \t]*#[ \t]*reqs:[ \t]+((?:format=\d|for=).*)$/gm;
const FOREIGN_PYTHON = /^#.*(?:by pip-compile with [Pp]ython |uv pip compile .*--python-version[= ])(3\.\d+)/m;
const ANY_MERGE_MARKER = new RegExp(MERGE_MARKER.source, 'm');

export const otherLineText = (entry: Entry): string =>
  entry.kind === 'option' ? formatOption(entry) : entry.origin.text;

function parseHeader(text: string): Header | undefined {
  const lines = [...text.matchAll(HEADER_LINE)].map(
    ([, fields = '']): Record<string, string | undefined> =>
      Object.fromEntries(fields.split(/\s+/).map((field) => field.split('='))),
  );
  const main = lines.find(({ format }) => format);
  if (!main) return undefined;
  const { format, python = '', platform = '', ...digests } = main;
  const others = lines.flatMap((each) =>
    each.for ? [[decodePercents(each.for), { python: each.python ?? '', platform: each.platform ?? '' }] as const] : [],
  );
  return { format: Number(format), python, platform, digests, otherEnvironments: new Map(others) };
}

/** A lock with no `# needs` notes. In format 1 a single digest vouches for all of its lines. */
function parseUnnoted(text: string, label: string, root: string, header: Header | undefined): LockBody {
  const { pins, others, diagnostics } = parsePins(text, label, root);
  const malformed = diagnostics.filter(({ code }) => code === 'malformed-line');
  const isEdited =
    header !== undefined &&
    (malformed.length > 0 || header.digests.pins !== format1PinsDigest(pins, others.map(otherLineText), root));
  return {
    entries: pins.map((pin) => ({ ...pin, files: [], isEdited })),
    others,
    malformed,
    markerFacts: [],
    isIntact: header && !isEdited,
  };
}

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
  // A conflict can cut through an entry, and a side may mix it with the other's cleanly merged lines. That is no edit.
  const entries = uniqueBy(
    sides.flatMap((side) => side.entries),
    (entry) => `${pinKey(entry)} ${JSON.stringify([entry.marker, entry.needs])}`,
  );
  return {
    ...(sides[0] as Lock),
    entries,
    pins: entries.filter(({ isExcluded }) => !isExcluded),
    markerFacts: sides.flatMap(({ markerFacts }) => markerFacts),
    mergeMarker: { file: label, line: at + 1, text: lines[at] },
  };
}

/** Never fails: whatever pins can be read are a starting point, those on both sides of a merge conflict too. */
export function parseLock(text: string, label: string, root: string): Lock {
  if (ANY_MERGE_MARKER.test(text)) return parseConflicted(text, label, root);
  const header = parseHeader(text);
  const body =
    header?.format === LOCK_FORMAT ? parseEntries(text, label, root) : parseUnnoted(text, label, root, header);
  const foreignPython = header ? undefined : FOREIGN_PYTHON.exec(text)?.[1];
  return { label, header, foreignPython, ...body, pins: body.entries.filter(({ isExcluded }) => !isExcluded) };
}
