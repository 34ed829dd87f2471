import { isValidName, normalizeName } from '../python/names.ts';
import { versionKey } from '../python/versions.ts';
import { sourceOf } from '../requirements/locations.ts';
import { type Entry, type Origin, parseRequirementsText, type RequirementEntry } from '../requirements/parse.ts';
import type { Diagnostic } from '../support/diagnostics.ts';
import { splitLines } from '../support/encoding.ts';
import type { Pin } from './resolver.ts';

export interface LocatedPin extends Pin {
  origin: Origin;
}

export interface CompiledFile {
  pins: LocatedPin[];
  /** Options, includes, and requirements that are not pinned. */
  others: Entry[];
  diagnostics: Diagnostic[];
}

/** What makes two pins of one package the same. */
export const identityOf = ({ version, source }: Pin): string => source?.location ?? versionKey(version ?? '');

/** The packages in the `# via` note that follows line number `line`. */
function parentsAfter(lines: string[], line: number): string[] {
  let at = line;
  while (lines[at - 1]?.endsWith('\\')) at++;
  const notes = [lines[at - 1]?.match(/ # via .*/)?.[0] ?? ''];
  for (; /^\s+#/.test(lines[at] ?? ''); at++) notes.push(lines[at] ?? '');
  return notes
    .flatMap((text) => text.replace(/^\s*#\s*(?:via(?: |$))?/, '').split(','))
    .map((word) => word.trim())
    .filter(isValidName)
    .map(normalizeName);
}

function pinOf(
  { requirement, editable, hashes, origin }: RequirementEntry,
  lines: string[],
  root: string,
): LocatedPin | undefined {
  const { name, specifiers, url, marker } = requirement;
  const common = {
    name,
    marker,
    hashes,
    origin: { ...origin, comment: undefined },
    parents: parentsAfter(lines, origin.line),
  };
  if (url !== undefined) {
    const noted = (key: string): string | undefined => new RegExp(`\\b${key}: (\\S+)`).exec(origin.comment ?? '')?.[1];
    return {
      ...common,
      name: name || (noted('name') ?? ''),
      source: { ...sourceOf(url, editable, root), ref: noted('ref') },
    };
  }
  const [only, ...more] = specifiers;
  const isExact = only?.operator.startsWith('==') && !only.version.endsWith('*') && more.length === 0;
  return isExact ? { ...common, version: only?.version } : undefined;
}

/** Reads a compiled requirements file: one of ours, or one that pip-compile, uv or wreck wrote. */
export function parsePins(text: string, label: string, root: string): CompiledFile {
  const { entries, diagnostics } = parseRequirementsText(text, label);
  const lines = splitLines(text);
  const file: CompiledFile = { pins: [], others: [], diagnostics };
  for (const entry of entries) {
    const pin = entry.kind === 'requirement' ? pinOf(entry, lines, root) : undefined;
    if (pin) file.pins.push(pin);
    else file.others.push(entry);
  }
  return file;
}
