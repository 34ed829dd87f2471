// pre-commit's requirements-txt-fixer sorts a file by the start of each line, which puts `./lib` and `-e .` first. It
// takes a comment to belong to the line after it, so each line that it moves takes along the notes of the entry before.
// Sorting the lines back in the same way restores the lock, and the checksums prove it.
import type { StoredEntry } from '../../../model/lock.ts';
import { splitLines } from '../../../support/encoding.ts';
import { compareEntries } from './entry-order.ts';

interface Unsorted {
  text: string;
  /** For each line of `text`, its number in the file. */
  lineNumbers: number[];
}

/** The lock in the order that reqs writes. `undefined` when it is in that order. `pins` are those of `text`. */
export function inWrittenOrder(text: string, pins: StoredEntry[]): Unsorted | undefined {
  if (!pins.some(({ source }) => source)) return undefined;
  const lines = splitLines(text).map((line, at) => ({ line, number: at + 1 }));
  const pinAt = new Map(pins.map((pin) => [pin.origin.line, pin]));
  const blocks: (typeof lines)[] = [];
  let rest: typeof lines = [];
  for (const each of lines) {
    rest.push(each);
    if (/^\s*(?:#|$)|\\$/.test(each.line)) continue;
    blocks.push(rest);
    rest = [];
  }
  const placed = blocks.map((block) => ({
    block,
    pin: block.map(({ number }) => pinAt.get(number)).find(Boolean),
    hasHeader: block.some(({ line }) => line.startsWith('# reqs: ')),
  }));
  const rank = ({ hasHeader, pin }: (typeof placed)[number]): number => (hasHeader ? 0 : pin ? 2 : 1);
  const sorted = placed.toSorted((a, b) => rank(a) - rank(b) || (a.pin && b.pin ? compareEntries(a.pin, b.pin) : 0));
  if (sorted.every((each, at) => each === placed[at])) return undefined;
  const all = [...sorted.flatMap(({ block }) => block), ...rest];
  return { text: all.map(({ line }) => line).join('\n'), lineNumbers: all.map(({ number }) => number) };
}

/** The hook sorts the option lines too, and the header has a digest of those. */
const withoutOptions = (text: string): string => text.replace(/^--.*\n/gm, '').trimEnd();

/** Whether the stored lock is this text, but for the order that the hook has given it. */
export function isSortedCopy(stored: string, pins: StoredEntry[], text: string): boolean {
  const unsorted = inWrittenOrder(stored, pins);
  return unsorted !== undefined && withoutOptions(unsorted.text) === withoutOptions(text);
}
