// The comments that record what a release needs. Each ends in a checksum of itself, of its entry and of its environments:
//
//   note = ('[' extra ']')? ('if' marker ':')? ('no needs' | 'needs' requirement (', ' requirement)*) '(' checksum ')'

import type { LockEntry, LockEnvironment } from '../../../model/lock.ts';
import { identityOf, type Needs } from '../../../model/pin.ts';
import { isMachineName } from '../../../model/platforms.ts';
import { formatLocation } from '../../../requirements/locations.ts';
import { tryParse } from '../../../standards/cursor.ts';
import { formatMarker, parseMarker } from '../../../standards/markers.ts';
import { formatRequirement, formatTail, parseRequirement, type Requirement } from '../../../standards/requirement.ts';
import { getOrCompute, memoize, memoizeByIdentity, sortedUnique } from '../../../support/collections.ts';
import { fingerprint } from '../../../support/fingerprint.ts';

const WIDTH = 100;
const CHECKSUM_DIGITS = 6;

export const NOTE_START = /^(?:needs |no needs|\[[\w.-]+\] |if .*: (?:no )?needs )/;
export const NOTE_END = /\([0-9a-f]{6}\)$/;
const NOTE = /^((?:\[([\w.-]+)\] )?(?:if (.*?): )?(?:no needs|needs (.*))) \(([0-9a-f]{6})\)$/;
const ITEM = /(?:"[^"]*"|'[^']*'|[^,]|,(?! ))+/g;

/** What of a lock, besides the entry, a note depends on. */
export interface NoteContext {
  /** The project's folder, which paths count from. */
  root: string;
  environments: string;
}

/**
 * Needs are recorded only where they are in force, so an entry that a merge brings from a lock for another Python must
 * not pass, and neither must one that lacks a platform of the list. A lone platform that is only the
 * name of the machine is left out, so that entries from a teammate's machine pass.
 */
export function noteContext(root: string, environments: LockEnvironment[]): NoteContext {
  const names = environments.map(({ python, platform, processor }) =>
    processor === undefined && isMachineName(platform) ? python : `${python} ${platform}`,
  );
  return { root, environments: String(sortedUnique(names)) };
}

/** All of an entry that its checksums cover. Respelling a name or a version changes none of it. */
function factsOf(entry: LockEntry, { root, environments }: NoteContext): string {
  const { name, source, marker, hashes, isExact, isExcluded, isSourceIndirect, onlyFor = '', floor = '' } = entry;
  const identity = source ? `${formatLocation(source, root)} ${source.ref ?? ''}` : identityOf(entry);
  const flags =
    (source?.editable ? 'e' : '') + (isExact ? '=' : '') + (isExcluded ? 'x' : '') + (isSourceIndirect ? 'i' : '');
  return `${environments} ${name} ${identity} ${flags} ${onlyFor} ${floor}${formatTail(marker)} ${hashes.length > 0 ? sortedUnique(hashes) : ''}`;
}

const checksumOf = memoize((text: string): string => fingerprint(text).slice(-CHECKSUM_DIGITS));

function wrapped(words: string[]): string[] {
  const lines: string[] = [];
  for (const word of words) {
    const last = lines.at(-1);
    if (last && last.length + word.length < WIDTH) lines[lines.length - 1] = `${last} ${word}`;
    else lines.push(`    # ${last ? '  ' : ''}${word}`);
  }
  return lines;
}

function noteText(start: string, requirements: Requirement[], facts: string): string {
  const items = sortedUnique(requirements.map(formatRequirement));
  const words = items.map((item, at) => (at === 0 ? 'needs ' : '') + item + (at < items.length - 1 ? ',' : ''));
  words[0] = start + (words[0] ?? 'no needs');
  const checksum = checksumOf(`${facts}\n${words.join(' ')}`);
  return wrapped([...words.slice(0, -1), `${words.at(-1)} (${checksum})`]).join('\n');
}

/** A release has the same notes in every lock of a venv. */
const notesOf = memoizeByIdentity((_requirements: Requirement[]) => new Map<string, string>());

/** The notes, each line of them after a line break. */
export function needsNotes(entry: LockEntry, context: NoteContext): string {
  const facts = factsOf(entry, context);
  function noteOf({ extra, where, requirements }: Needs): string {
    const condition = where && formatTail(where) !== formatTail(entry.marker) ? `if ${formatMarker(where)}: ` : '';
    const start = (extra && `[${extra}] `) + condition;
    return getOrCompute(notesOf(requirements), start + facts, () => `\n${noteText(start, requirements, facts)}`);
  }
  return entry.needs?.map(noteOf).join('') ?? '';
}

/** Locks repeat each other's needs. */
const parseNeed = memoize((text: string) => tryParse(parseRequirement, text));

const parseNote = memoize((note: string): { body: string; checksum: string; needs: Needs } | undefined => {
  const [, body, extra = '', condition, list = '', checksum] = NOTE.exec(note) ?? [];
  const requirements = (list.match(ITEM) ?? []).map((item) => parseNeed(item.trim()));
  if (!body || !checksum || !requirements.every((each) => each !== undefined)) return undefined;
  return {
    body,
    checksum,
    needs: { extra, where: condition ? tryParse(parseMarker, condition) : undefined, requirements },
  };
});

/** The needs in an entry's notes, or `undefined` when the entry or a note is not as it was written. */
export function verifiedNeeds(entry: LockEntry, notes: string[], context: NoteContext): Needs[] | undefined {
  const facts = factsOf(entry, context);
  const lists: Needs[] = [];
  for (const note of notes) {
    const parsed = parseNote(note);
    if (!parsed || checksumOf(`${facts}\n${parsed.body}`) !== parsed.checksum) return undefined;
    lists.push(entry.marker && !parsed.needs.where ? { ...parsed.needs, where: entry.marker } : parsed.needs);
  }
  return lists.some(({ extra }) => extra === '') ? lists : undefined;
}
