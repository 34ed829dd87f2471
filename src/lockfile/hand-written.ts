// Tells what a person wrote from what a tool wrote, in a file that an output is about to replace.

import type { Pin } from '../model/pin.ts';
import { type Entry, MERGE_MARKER, parseRequirementsText, type RequirementEntry } from '../requirements/parse.ts';
import { requirementKey } from '../standards/requirement.ts';
import { uniqueBy } from '../support/collections.ts';
import type { Diagnostic, Site } from '../support/diagnostics.ts';
import { splitLines } from '../support/encoding.ts';
import { hasLockHeader, hasLockSignature } from './formats/signature.ts';
import { parsePins } from './parse-pins.ts';
import { fitsAnUnlock } from './unlock/unlock-format.ts';

export interface OverwriteVerdict {
  /** The file is not a lock, an unlock or a pylock at all. */
  isForeign: boolean;
  /** The hand-written lines that the new content lacks. */
  lost: Site[];
}

/** What pip-compile, uv and `pip freeze` note even without a header. */
const TOOL_COMMENT =
  /^#+ *(?:$|The following (?:packages|requirements) |Editable .*install|!! |FIXME: could not find|WARNING: |from https?:)/;
/** Under these headings each comment is a package's name. */
const EXCLUDED_PACKAGES = /^# The following packages (?:are considered|were excluded|were not pinned)/;

/** A line that may be a requirement and no pin. A lock with none need not be parsed. */
const LOOSE_LINE = /^[ \t]*(?![\w.-]+==[\w.!+]+(?:\s|$)|--hash=)[^\s#]/m;

function commentedLines(text: string, file: string): Site[] {
  if (!text.includes('#')) return [];
  let listsPackages = false;
  return splitLines(text).flatMap((line, index) => {
    const comment = /(?<=^|\s)#.*/.exec(line)?.[0];
    listsPackages ||= EXCLUDED_PACKAGES.test(line);
    if (!comment || TOOL_COMMENT.test(comment) || (listsPackages && line.startsWith('#'))) return [];
    return { file, line: index + 1, text: line.trim() };
  });
}

const malformedLines = (diagnostics: Diagnostic[]): Site[] =>
  diagnostics
    .filter(({ code }) => code === 'malformed-line' || code === 'limit-exceeded')
    .flatMap(({ sites }) => sites)
    .filter(({ text = '' }) => !MERGE_MARKER.test(text));

const inFileOrder = (sites: Site[]): Site[] =>
  uniqueBy(sites, ({ line }) => line)
    .map(({ file, line, text }) => ({ file, line, text }))
    .sort((a, b) => (a.line ?? 0) - (b.line ?? 0));

type OptionValue = { name: string; value: string };

/** The option lines that neither the new lock nor the venv's own files have. */
function lostOptions(others: Entry[], replacement: string, label: string, inInputs: OptionValue[]): Site[] {
  const options = others.filter((entry) => entry.kind === 'option');
  if (options.length === 0) return [];
  const keyOf = ({ name, value }: OptionValue): string => `${name} ${value.replace(/\/+$/, '')}`;
  const written = parseRequirementsText(replacement, label).entries.filter((entry) => entry.kind === 'option');
  const kept = new Set([...written, ...inInputs].map(keyOf));
  return options.filter((option) => !kept.has(keyOf(option))).map(({ origin }) => origin);
}

/** A file counts as a lock if it has a tool's header or notes, or holds only pins, as `pip freeze` writes. */
export function judgeLock(
  text: string,
  replacement: string,
  label: string,
  root: string,
  options: OptionValue[] = [],
): OverwriteVerdict {
  const isFromTool = hasLockSignature(text);
  if (isFromTool && !LOOSE_LINE.test(text)) return { isForeign: false, lost: [] };
  const { pins, others, diagnostics } = parsePins(text, label, root);
  const newPins = (): Pin[] => parsePins(replacement, label, root).pins;
  // The options under a tool's header are the tool's own.
  const lostOptionLines = hasLockHeader(text) ? [] : lostOptions(others, replacement, label, options);
  if (isFromTool) {
    const loose = others.filter((entry) => entry.kind === 'requirement');
    const kept = new Set(loose.length > 0 ? newPins().map(({ name }) => name) : []);
    const dropped = loose.filter(({ requirement }) => !kept.has(requirement.name));
    return { isForeign: false, lost: inFileOrder([...dropped.map(({ origin }) => origin), ...lostOptionLines]) };
  }
  const comments = commentedLines(text, label);
  const strays = [
    ...others.filter(({ kind }) => kind !== 'option').map(({ origin }) => origin),
    ...malformedLines(diagnostics),
  ];
  // `-e .` alone is a common hand-written file, and pins nothing.
  if (pins.every(({ source }) => source?.kind === 'path')) {
    const kept = new Set(newPins().map(({ source }) => source?.location));
    for (const { source, origin } of pins) if (!kept.has(source?.location)) strays.push(origin);
  }
  const isForeign = strays.length > 0 || (pins.length === 0 && comments.length > 0);
  return { isForeign, lost: inFileOrder([...comments, ...strays, ...lostOptionLines]) };
}

const isAscending = (keys: string[]): boolean => keys.every((key, index) => (keys[index - 1] ?? '') <= key);

/** reqs sorts by name. wreck's files are sorted by name or by the whole line. */
const isSorted = (entries: RequirementEntry[]): boolean =>
  isAscending(entries.map(({ requirement }) => requirement.name)) ||
  isAscending(entries.map(({ origin }) => origin.text)) ||
  isAscending(entries.map(({ origin }) => origin.text.toLowerCase()));

/**
 * An unlock has no header, so its form must tell: tools write sorted PEP 508 lines and nothing else.
 * A line that such a file loses has simply left the `.in` file.
 */
export function judgeUnlock(text: string, replacement: string, label: string): OverwriteVerdict {
  const { entries, diagnostics } = parseRequirementsText(text, label);
  const requirements = entries.filter((entry) => entry.kind === 'requirement');
  const malformed = malformedLines(diagnostics);
  const unusual = [
    ...commentedLines(text, label),
    ...diagnostics.flatMap(({ code, sites }) => (code === 'ignored-option' ? sites : [])),
    ...malformed,
    ...entries.filter((entry) => !fitsAnUnlock(entry)).map(({ origin }) => origin),
  ];
  // The two sides of a merge conflict are each sorted, but not together.
  const isConflicted = diagnostics.some(({ sites }) => MERGE_MARKER.test(sites[0]?.text ?? ''));
  if (unusual.length === 0 && (isConflicted || isSorted(requirements))) return { isForeign: false, lost: [] };
  const kept = new Set(
    parseRequirementsText(replacement, label).entries.map(
      (entry) => entry.kind === 'requirement' && requirementKey(entry.requirement),
    ),
  );
  const dropped = requirements.filter(({ requirement }) => !kept.has(requirementKey(requirement)));
  return {
    isForeign: malformed.length > 0 && malformed.length >= entries.length,
    lost: inFileOrder([...unusual, ...dropped.map(({ origin }) => origin)]),
  };
}

/** PEP 751 requires `lock-version` of every tool. */
export const judgePylock = (text: string): OverwriteVerdict => ({
  isForeign: text.trim() !== '' && !/^[ \t]*["']?lock-version["']?[ \t]*=/m.test(text),
  lost: [],
});
