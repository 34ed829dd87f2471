import semverDiff from 'semver/functions/diff.js';
import { formatLocation } from '../requirements/locations.ts';
import { identityOf, pinKey } from '../resolvers/pins.ts';
import type { Pin } from '../resolvers/resolver.ts';
import { compareVersionTexts, parseVersion } from '../standards/versions.ts';
import { groupBy, sortBy, uniqueBy } from '../support/collections.ts';
import type { Change } from './outcome.ts';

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
  label: string;
  from?: Pin;
  to?: Pin;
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

function addMoves({ label, before, after }: LockEdit, moves: Move[]): void {
  if (before === after) return;
  const olds = groupBy(before, ({ name }) => name);
  const news = groupBy(after, ({ name }) => name);
  const compare = (name: string, old: Pin[], now: Pin[]): void => {
    const gone = onlyIn(old, now);
    const come = onlyIn(now, old);
    for (let at = 0; at < gone.length || at < come.length; at++)
      moves.push({ name, label, from: gone[at], to: come[at] ?? now.at(-1) });
  };
  olds.forEach((old, name) => {
    compare(name, old, news.get(name) ?? NO_PINS);
  });
  news.forEach((now, name) => {
    if (!olds.has(name)) compare(name, NO_PINS, now);
  });
}

/** What moved in a venv's locks. One move in several locks is one change. */
export function changesIn(edits: LockEdit[], wasRequested: (name: string) => boolean, base: string): Change[] {
  const wasLocked = new Set(edits.flatMap(({ before }) => before.map(pinKey)));
  const namesBefore = new Set(edits.flatMap(({ before }) => before.map(({ name }) => name)));
  const shown = (pin?: Pin): string | undefined => (pin?.source ? formatLocation(pin.source, base) : pin?.version);
  const moves: Move[] = [];
  for (const edit of edits) addMoves(edit, moves);
  const same = groupBy(moves, ({ name, from, to }) => `${name} ${from && identityOf(from)} ${to && identityOf(to)}`);
  return sortBy(same.values(), ([{ name }]) => name).map((group): Change => {
    const [{ name, from, to }] = group;
    const reason = wasRequested(name) ? 'requested' : to && wasLocked.has(pinKey(to)) ? 'aligned' : 'forced';
    return {
      package: name || (shown(from) ?? ''),
      change: kindOf(from, to),
      from: shown(from),
      to: shown(to),
      size: from?.version && to?.version ? sizeOf(from.version, to.version) : undefined,
      reason: from && to ? reason : undefined,
      partial: from ? !to && edits.some(({ after }) => after.some((pin) => pin.name === name)) : namesBefore.has(name),
      locks: group.map(({ label }) => label),
    };
  });
}
