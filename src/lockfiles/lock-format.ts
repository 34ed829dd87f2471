import { formatLocation } from '../requirements/locations.ts';
import { formatOption } from '../requirements/options.ts';
import { MERGE_MARKER } from '../requirements/parse.ts';
import { type LocatedPin, parsePins } from '../resolvers/pins.ts';
import type { Pin } from '../resolvers/resolver.ts';
import { formatRequirement, formatTail } from '../standards/requirement.ts';
import { sortBy, sortedUnique } from '../support/collections.ts';
import type { Diagnostic, Site } from '../support/diagnostics.ts';
import { pinsDigest } from './digest.ts';

export const LOCK_FORMAT = 1;

/** The Python and the platform that a lock was resolved for. */
export interface LockEnvironment {
  python: string;
  platform: string;
}

export interface Header extends LockEnvironment {
  format: number;
  inputs: string;
  pins: string;
}

export interface Lock {
  label: string;
  header?: Header;
  pins: LocatedPin[];
  /** The lock has a header, and its lines are those that were written with it. */
  intact: boolean;
  mergeMarker?: Site;
  malformed: Diagnostic[];
}

export interface LockEntry extends Pin {
  /** The files that ask for it or constrain it, as `-r path` and `-c path`. */
  files: string[];
}

export interface LockContent extends LockEnvironment {
  entries: LockEntry[];
  optionLines: string[];
  inputs: string;
  root: string;
}

function pinLine({ name, version, source, marker }: Pin, root: string): string {
  if (!source) return `${name}==${version}${formatTail(marker)}`;
  const location = formatLocation(source, root);
  if (source.editable) return `-e ${source.kind === 'path' ? quotePath(location) : withEgg(location, name)}`;
  if (source.kind === 'path') return location + formatTail(marker);
  return formatRequirement({ name, extras: [], specifiers: [], url: location, marker });
}

const quotePath = (path: string): string => (/[\s']/.test(path) ? `"${path}"` : path);

const withEgg = (url: string, name: string): string => `${url}${url.includes('#') ? '&' : '#'}egg=${name}`;

function entryLines(entry: LockEntry, root: string): string[] {
  const { name, source, hashes, files, parents } = entry;
  const line = [pinLine(entry, root), ...sortedUnique(hashes).map((hash) => `    --hash=${hash}`)].join(' \\\n');
  const note = source?.kind === 'path' ? `  # name: ${name}` : source?.ref ? `  # ref: ${source.ref}` : '';
  const via = [...sortedUnique(files), ...sortedUnique(parents)];
  const viaLines =
    via.length > 1 ? ['    # via', ...via.map((each) => `    #   ${each}`)] : via.map((each) => `    # via ${each}`);
  return [line + note, ...viaLines];
}

export function renderLock({ entries, optionLines, python, platform, inputs, root }: LockContent): string {
  // pip takes no marker on an editable.
  const written = entries.map((entry) => (entry.source?.editable ? { ...entry, marker: undefined } : entry));
  const pins = pinsDigest(written, optionLines, root);
  return [
    '# Written by `reqs fix`. Edit the .in file instead.',
    `# reqs: format=${LOCK_FORMAT} python=${python} platform=${platform} inputs=${inputs} pins=${pins}`,
    ...optionLines,
    ...sortBy(written, ({ name, marker }) => name + formatTail(marker)).flatMap((entry) => entryLines(entry, root)),
    '',
  ].join('\n');
}

function parseHeader(text: string): Header | undefined {
  const fields = /^[ \t]*#[ \t]*reqs:[ \t]+(format=\d.*)$/m.exec(text)?.[1]?.split(/\s+/);
  if (!fields) return undefined;
  const {
    format,
    python = '',
    platform = '',
    inputs = '',
    pins = '',
  } = Object.fromEntries(fields.map((field) => field.split('=')));
  return { format: Number(format), python, platform, inputs, pins };
}

/** Never fails: whatever pins can be read are a starting point, those on both sides of a merge conflict too. */
export function parseLock(text: string, label: string, root: string): Lock {
  const { pins, others, diagnostics } = parsePins(text, label, root);
  const header = parseHeader(text);
  const malformed = diagnostics.filter(({ code }) => code === 'malformed-line');
  const otherLines = others.map((entry) => (entry.kind === 'option' ? formatOption(entry) : entry.origin.text));
  return {
    label,
    header,
    pins,
    malformed,
    intact: malformed.length === 0 && header?.pins === pinsDigest(pins, otherLines, root),
    mergeMarker: malformed.flatMap(({ sites }) => sites).find((site) => MERGE_MARKER.test(site.text ?? '')),
  };
}
