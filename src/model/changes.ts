import semverDiff from 'semver/functions/diff.js';
import { formatLocation } from '../requirements/locations.ts';
import { canHoldTogether } from '../standards/marker-logic.ts';
import { compareVersionTexts, parseVersion } from '../standards/versions.ts';
import { groupBy, uniqueBy } from '../support/collections.ts';
import type { Change } from './outcome.ts';
import { identityOf, type Pin, pinKey } from './pin.ts';

export interface LockEdit {
  label: string;
  before: Pin[];
  after: Pin[];
}

function sizeOf(from: string, to: string): Change['size'] {
  const [a, b] = [from, to].map((text) => [0, 1, 2].map((index) => parseVersion(text)?.release[index] ?? 0).join('.'));
  return (semverDiff(a ?? '', b ?? '') as Change['size'] | null) ?? undefined;
}

function kindOf(from: Pin | undefined, to: Pin | undefined): Change['change'] {
  if (!from || !to) return from ? 'removed' : 'added';
  if (!from.version || !to.version) return 'changed';
  return compareVersionTexts(from.version, to.version) < 0 ? 'upgraded' : 'downgraded';
}

interface Move {
  name: string;
  from?: Pin;
  to?: Pin;
  locks: string[];
}

const NO_PINS: Pin[] = [];

function onlyIn(some: Pin[], others: Pin[]): Pin[] {
  // In order of version, so that each line of a forked package is paired with its own successor.
  const distinct =
    some.length > 1
      ? uniqueBy(some, identityOf).sort((a, b) => compareVersionTexts(a.version ?? '', b.version ?? ''))
      : some;
  return others.length === 0 || some.length === 0
    ? distinct
    : distinct.filter((pin) => others.every((other) => identityOf(other) !== identityOf(pin)));
}

const isSameRelease = (a: Pin | undefined, b: Pin | undefined): boolean =>
  a && b ? (a.version === b.version && a.source === b.source) || identityOf(a) === identityOf(b) : a === b;

/** When one of a package's lines is removed, the remaining line that now covers its environment. */
const successorOf = (gone: Pin | undefined, now: Pin[]): Pin | undefined =>
  now.findLast(({ marker }) => canHoldTogether(marker, gone?.marker));

/** One move in several locks is one move. They come in order of name. */
function movesIn(edits: LockEdit[]): Move[] {
  const byName = new Map<string, Move[]>();
  function add(label: string, name: string, from: Pin | undefined, to: Pin | undefined): void {
    const moves = byName.get(name);
    const same = moves?.find((move) => isSameRelease(move.from, from) && isSameRelease(move.to, to));
    if (same) same.locks.push(label);
    else byName.set(name, [...(moves ?? []), { name, from, to, locks: [label] }]);
  }
  function compare(label: string, name: string, old: Pin[], now: Pin[]): void {
    const gone = onlyIn(old, now);
    const come = onlyIn(now, old);
    for (let at = 0; at < gone.length || at < come.length; at++)
      add(label, name, gone[at], come[at] ?? successorOf(gone[at], now));
  }
  for (const { label, before, after } of edits.filter((edit) => edit.before !== edit.after)) {
    const [olds, news] = [groupBy(before, ({ name }) => name), groupBy(after, ({ name }) => name)];
    olds.forEach((old, name) => {
      compare(label, name, old, news.get(name) ?? NO_PINS);
    });
    news.forEach((now, name) => {
      if (!olds.has(name)) compare(label, name, NO_PINS, now);
    });
  }
  return [...byName.keys()].sort().flatMap((name) => byName.get(name) ?? []);
}

/** What moved in a venv's locks. `causes` go by the old pins' `pinKey`. */
export function changesIn(
  edits: LockEdit[],
  wasRequested: (name: string) => boolean,
  base: string,
  causes?: ReadonlyMap<string, string | undefined>,
): Change[] {
  const wasLocked = new Set(edits.flatMap(({ before }) => before.map(pinKey)));
  const namesBefore = new Set(edits.flatMap(({ before }) => before.map(({ name }) => name)));
  const namesAfter = new Set(edits.flatMap(({ after }) => after.map(({ name }) => name)));
  const shown = (pin?: Pin): string | undefined => (pin?.source ? formatLocation(pin.source, base) : pin?.version);
  return movesIn(edits).map(({ name, from, to, locks }): Change => {
    const reason = wasRequested(name) ? 'requested' : to && wasLocked.has(pinKey(to)) ? 'aligned' : 'forced';
    return {
      package: name || (shown(from) ?? ''),
      change: kindOf(from, to),
      from: shown(from),
      to: shown(to),
      size: from?.version && to?.version ? sizeOf(from.version, to.version) : undefined,
      reason: from && to ? reason : undefined,
      cause: from && to && causes?.get(pinKey(from)),
      partial: from ? !to && namesAfter.has(name) : namesBefore.has(name),
      locks,
    };
  });
}
