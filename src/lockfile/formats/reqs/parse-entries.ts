// Reads the body of a format 2 lock. `check` spends most of its time here, so a plain pin skips the requirement parser.

import type { Lock, MarkerFact, StoredEntry } from '../../../model/lock.ts';
import { decodePercents } from '../../../requirements/locations.ts';
import type { Site } from '../../../support/diagnostics.ts';
import { splitLines } from '../../../support/encoding.ts';
import { parsePins } from '../../parse-pins.ts';
import { NOTE_END, NOTE_START, type NoteContext, verifiedNeeds } from './needs-notes.ts';
import { inWrittenOrder } from './sorted-by-hook.ts';

export type LockBody = Pick<Lock, 'entries' | 'others' | 'markerFacts' | 'malformed'>;

const PLAIN_PIN = /^[a-z0-9]+(?:-[a-z0-9]+)*==[0-9]+(?:\.[0-9]+)*$/;
const EXCLUDED = 'excluded: ';
const FACT = /^(true|false) (?:here|for (\S+)): (.*)/;

const venvsIn = (word: string | undefined): string[] | undefined => word?.split(',').map(decodePercents);

function factIn(comment: string): MarkerFact | undefined {
  const [, holds, venvs, marker] = FACT.exec(comment) ?? [];
  return marker ? { marker, holds: holds === 'true', onlyFor: venvsIn(venvs) } : undefined;
}

/** The entry that a logical line starts. Anything else on such a line is added to `body`. */
function entryAt(text: string, line: number, file: string, root: string, body: LockBody): StoredEntry | undefined {
  if (PLAIN_PIN.test(text)) {
    const at = text.indexOf('==');
    const origin = { file, line, text };
    return {
      name: text.slice(0, at),
      version: text.slice(at + 2),
      hashes: [],
      files: [],
      parents: [],
      origin,
      needs: undefined,
      isEdited: true,
    };
  }
  const { pins, others, diagnostics } = parsePins(text, file, root);
  const placed = <S extends Site>(site: S): S => ({ ...site, line });
  for (const other of others) body.others.push({ ...other, origin: placed(other.origin) });
  for (const each of diagnostics.filter(({ code }) => code === 'malformed-line'))
    body.malformed.push({ ...each, sites: each.sites.map(placed) });
  const [pin] = pins;
  if (!pin) return undefined;
  const noted = (key: string): string | undefined => new RegExp(`\\s#.*\\b${key}: (\\S+)`).exec(text)?.[1];
  return {
    ...pin,
    origin: placed(pin.origin),
    files: [],
    parents: [],
    declared: noted('declared'),
    floor: noted('floor'),
    onlyFor: venvsIn(noted('for')),
    isSourceIndirect: noted('source') === 'indirect',
    isEdited: true,
  };
}

function readEntries(written: string, label: string, context: NoteContext, lineNumbers?: number[]): LockBody {
  const { root } = context;
  const body: LockBody = { entries: [], others: [], markerFacts: [], malformed: [] };
  const text = written.includes('\r') ? splitLines(written).join('\n') : written;
  let [offset, linesRead, lineNumber] = [0, 0, 0];
  let entry: StoredEntry | undefined;
  let notes: string[] = [];
  let inside: 'needs' | 'via' | undefined;

  function nextLine(): string {
    const end = text.indexOf('\n', offset);
    const line = text.slice(offset, end < 0 ? undefined : end);
    offset += line.length + 1;
    lineNumber = lineNumbers?.[linesRead] ?? linesRead + 1;
    linesRead++;
    return line;
  }

  function start(next: StoredEntry | undefined): void {
    if (entry) {
      // pip would install an extra's needs, and no lock is written with one.
      entry.needs = entry.hasExtras ? undefined : verifiedNeeds(entry, notes, context);
      entry.isEdited = !entry.needs;
    }
    if (next) body.entries.push(next);
    entry = next;
    notes = [];
    inside = undefined;
  }

  function readComment(line: string, isIndented: boolean): void {
    const comment = line.slice(1).trimStart();
    const continues = inside && line.startsWith('#  ');
    if (continues ? inside === 'via' : comment === 'via' || comment.startsWith('via ')) {
      const item = continues ? comment : comment.slice('via '.length);
      if (item) entry?.[item[0] === '-' ? 'files' : 'parents'].push(item);
      inside = 'via';
    } else if (continues || (isIndented && NOTE_START.test(comment))) {
      notes.push(continues ? `${notes.pop()} ${comment}` : comment);
      inside = NOTE_END.test(comment) ? undefined : 'needs';
    } else if (comment.startsWith(EXCLUDED) && /^[ \t]+#/.test(text.slice(offset, offset + 20))) {
      const excluded = entryAt(comment.slice(EXCLUDED.length), lineNumber, label, root, body);
      start(excluded && { ...excluded, isExcluded: true });
    } else {
      const fact = factIn(comment);
      if (fact) body.markerFacts.push(fact);
    }
  }

  while (offset < text.length) {
    const raw = nextLine();
    let line = raw.trim();
    if (line === '') inside = undefined;
    else if (line[0] === '#') readComment(line, raw[0] !== '#');
    else {
      const first = lineNumber;
      while (line.endsWith('\\') && offset < text.length) line += `\n ${nextLine().trim()}`;
      start(entryAt(line, first, label, root, body));
    }
  }
  start(undefined);
  return body;
}

const editsIn = ({ entries }: LockBody): number => entries.filter(({ isEdited }) => isEdited).length;

export function parseEntries(text: string, label: string, context: NoteContext): LockBody {
  const body = readEntries(text, label, context);
  if (editsIn(body) === 0) return body;
  // What looks like edits may be the work of a hook that sorts the file.
  const pins = body.entries.filter(({ isExcluded }) => !isExcluded);
  const unsorted = inWrittenOrder(text, pins);
  const restored = unsorted && readEntries(unsorted.text, label, context, unsorted.lineNumbers);
  return restored && editsIn(restored) < editsIn(body) ? restored : body;
}
