import type { LocatedPin } from '../model/pin.ts';
import { sourceOf } from '../requirements/locations.ts';
import { type Entry, type Origin, parseRequirementsText, type RequirementEntry } from '../requirements/parse.ts';
import { normalizeName } from '../standards/names.ts';
import { pinsOneVersion } from '../standards/specifiers.ts';
import type { Diagnostic } from '../support/diagnostics.ts';

interface ParsedPins {
  pins: LocatedPin[];
  /** Options, includes, and requirements that are not pinned. */
  others: Entry[];
  diagnostics: Diagnostic[];
}

/** A package in a `# via` note stands alone between the note's separators, unlike `-r file` and `name (file)`. */
const PARENT = /(?<=^ +# via |# {2,}|, )[a-z0-9][\w.-]*(?=,| +#|$)/gim;

const viaPart = (notes = ''): string => /^ +# via\b[\s\S]*/m.exec(notes)?.[0] ?? '';

const noted = ({ comment = '' }: Origin, key: string): string | undefined =>
  new RegExp(`\\b${key}: (\\S+)`).exec(comment)?.[1];

function pinOf(entry: RequirementEntry, root: string): LocatedPin | undefined {
  const { requirement, editable, hashes, via, origin } = entry;
  const { name, specifiers, url, marker } = requirement;
  const only = specifiers.length === 1 ? specifiers[0] : undefined;
  const version = only && pinsOneVersion(only) ? only.version : undefined;
  if (url === undefined && version === undefined) return undefined;
  return {
    name: name || (noted(origin, 'name') ?? ''),
    version,
    isExact: only?.operator === '===',
    source: url === undefined ? undefined : { ...sourceOf(url, editable, root), ref: noted(origin, 'ref') },
    marker,
    hashes,
    hasExtras: requirement.extras.length > 0,
    origin: { file: origin.file, line: origin.line, text: origin.text },
    parents: viaPart(via).match(PARENT)?.map(normalizeName) ?? [],
  };
}

/** Reads a compiled requirements file: one of ours, or one that pip-compile, uv or wreck wrote. */
export function parsePins(text: string, label: string, root: string): ParsedPins {
  const { entries, diagnostics } = parseRequirementsText(text, label);
  const file: ParsedPins = { pins: [], others: [], diagnostics };
  for (const entry of entries) {
    const pin = entry.kind === 'requirement' ? pinOf(entry, root) : undefined;
    if (pin) file.pins.push(pin);
    else file.others.push(entry);
  }
  return file;
}
