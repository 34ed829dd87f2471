// Reads the body of a format 2 lock. `check` spends most of its time here, so plain pins skip the general parser.
import { decodePercents } from '../requirements/locations.ts';
import { parsePins } from '../resolvers/pins.ts';
import { parseVersion } from '../standards/versions.ts';
import type { Site } from '../support/diagnostics.ts';
import { splitLines } from '../support/encoding.ts';
import type { Lock, MarkerFact, StoredEntry } from './lock-format.ts';
import { NOTE_END, NOTE_START, vouchedNeeds } from './needs-notes.ts';

export type LockBody = Pick<Lock, 'entries' | 'others' | 'markerFacts' | 'malformed' | 'isIntact'>;

const PLAIN_PIN = /^([a-z0-9]+(?:-[a-z0-9]+)*)==([0-9][0-9a-z.]*)$/;
const EXCLUDED = 'excluded: ';
const FACT = /^(true|false) (?:here|for (\S+)): (.*)/;

const venvsIn = (word: string | undefined): string[] | undefined => word?.split(',').map(decodePercents);

function factIn(comment: string): MarkerFact | undefined {
  const [, holds, venvs, marker] = FACT.exec(comment) ?? [];
  return marker ? { marker, holds: holds === 'true', onlyFor: venvsIn(venvs) } : undefined;
}

/** The entry that a logical line starts. Anything else on such a line is added to `body`. */
function entryAt(text: string, line: number, file: string, root: string, body: LockBody): StoredEntry | undefined {
  const [, name, version] = PLAIN_PIN.exec(text) ?? [];
  if (name && version && parseVersion(version))
    return { name, version, hashes: [], parents: [], files: [], origin: { file, line, text }, isEdited: true };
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
    declared: noted('declared'),
    floor: noted('floor'),
    onlyFor: venvsIn(noted('for')),
    isSourceIndirect: noted('source') === 'indirect',
    isEdited: true,
  };
}

export function parseEntries(text: string, label: string, root: string): LockBody {
  const body: LockBody = { entries: [], others: [], markerFacts: [], malformed: [] };
  const lines = splitLines(text);
  let entry: StoredEntry | undefined;
  let notes: string[] = [];
  let inside: 'needs' | 'via' | undefined;

  function start(next: StoredEntry | undefined): void {
    if (entry) {
      entry.needs = vouchedNeeds(entry, notes, root);
      entry.isEdited = !entry.needs;
      body.entries.push(entry);
    }
    entry = next;
    notes = [];
    inside = undefined;
  }

  for (let at = 0; at < lines.length; at++) {
    let line = (lines[at] as string).trim();
    if (line === '') inside = undefined;
    else if (line[0] !== '#') {
      const first = at + 1;
      while (line.endsWith('\\') && at + 1 < lines.length) line += `\n ${lines[++at]?.trim()}`;
      start(entryAt(line, first, label, root, body));
    } else {
      const comment = line.slice(1).trimStart();
      const continues = inside && line.startsWith('#  ');
      if (continues ? inside === 'via' : comment === 'via' || comment.startsWith('via ')) {
        const item = continues ? comment : comment.slice('via '.length);
        if (item) entry?.[item[0] === '-' ? 'files' : 'parents'].push(item);
        inside = 'via';
      } else if (continues || (NOTE_START.test(comment) && lines[at]?.[0] !== '#')) {
        notes.push(continues ? `${notes.pop()} ${comment}` : comment);
        inside = NOTE_END.test(comment) ? undefined : 'needs';
      } else if (comment.startsWith(EXCLUDED) && /^\s+#/.test(lines[at + 1] ?? '')) {
        const excluded = entryAt(comment.slice(EXCLUDED.length), at + 1, label, root, body);
        start(excluded && { ...excluded, isExcluded: true });
      } else {
        const fact = factIn(comment);
        if (fact) body.markerFacts.push(fact);
      }
    }
  }
  start(undefined);
  return body;
}
