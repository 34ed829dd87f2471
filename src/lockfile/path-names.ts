// The locks of pip-compile and uv give a path no name, and may give it so that it does not lead to the package: uv
// writes a workspace's members as absolute URLs, and copies a local package's source, which counts from that package.
import { join, relative, resolve } from 'node:path';
import type { Pin } from '../model/pin.ts';
import { likelyNamesAt } from '../project/likely-names.ts';
import { localFolderOf } from '../project/local-package-sources.ts';
import { andAbove } from '../project/uv-workspace.ts';
import type { DirectUrl } from '../requirements/locations.ts';
import type { Reader } from '../requirements/reader.ts';
import { unique } from '../support/collections.ts';
import { isFile } from '../support/files.ts';
import { isInside } from '../support/paths.ts';
import { placeOf } from './formats/compiled/pin-text.ts';

const isPackage = (folder: string): boolean =>
  ['pyproject.toml', 'setup.py'].some((name) => isFile(join(folder, name)));

/** The folders that a path to nowhere may stand for, the likeliest first. */
function foldersMeantBy(source: DirectUrl, pins: Pin[], root: string): string[] {
  const path = placeOf(source);
  const others = pins.flatMap((pin) => (pin.source && pin.source !== source ? pin.source : []));
  if (source.kind === 'path' && !source.staysAbsolute) {
    const bases = others.flatMap((other) => localFolderOf(other) ?? []).flatMap(andAbove);
    return bases.map((base) => resolve(base, relative(root, path)));
  }
  if (source.kind !== 'path' && !source.location.startsWith('file:')) return [];
  const tails = andAbove(path)
    .slice(1)
    .reverse()
    .map((above) => relative(above, path));
  const holdsOthers = others.some((other) => isInside(path, placeOf(other)));
  return [...tails.flatMap((tail) => andAbove(root).map((base) => join(base, tail))), ...(holdsOthers ? [root] : [])];
}

/** The name of one of a lock's `pins`, or else those that it may have. */
export function namesOfPin({ name, source }: Pin, pins: Pin[], root: string, reader: Reader): string[] {
  if (name || !source) return [name];
  const location = localFolderOf(source) ? undefined : foldersMeantBy(source, pins, root).find(isPackage);
  const meant = location ? likelyNamesAt({ kind: 'path', location, editable: false }, reader) : [];
  return unique([...meant, ...likelyNamesAt(source, reader)]);
}

/** For reports. Of the names that a path may have, the one in the `# via` notes is taken, or else the likeliest. */
export function withPathsNamed<T extends Pin>(pins: T[], root: string, reader: Reader): T[] {
  return pins.map((pin) => {
    if (pin.name) return pin;
    const names = namesOfPin(pin, pins, root, reader);
    const noted = names.find((name) => pins.some(({ parents }) => parents.includes(name)));
    return { ...pin, name: noted ?? names[0] ?? '' };
  });
}

export const isAtSamePlace = ({ source: one }: Pin, { source: other }: Pin): boolean =>
  one !== undefined && other !== undefined && placeOf(one) === placeOf(other);

/**
 * Names each path that leaves or enters a lock while its package stays, so that the two entries are one change.
 * `solved` are the resolver's pins, whose names are no guesses.
 */
export function withMovedPathsNamed(
  { before, after, solved }: Record<'before' | 'after' | 'solved', Pin[]>,
  root: string,
  reader: Reader,
): { before: Pin[]; after: Pin[] } {
  if (before === after || [before, after].every((pins) => pins.every(({ name }) => name))) return { before, after };
  const realNames = new Map(
    after
      .filter(({ name }) => !name)
      .flatMap((pin) => {
        const real = solved.find((each) => isAtSamePlace(each, pin))?.name;
        return real ? namesOfPin(pin, after, root, reader).map((guess) => [guess, real] as const) : [];
      }),
  );
  function named(pins: Pin[], others: Pin[]): Pin[] {
    const changed = (some: Pin[], rest: Pin[]): Pin[] =>
      some.filter(({ source }) => !source || rest.every((other) => other.source?.location !== source.location));
    const counterparts = new Set(changed(others, pins).flatMap((pin) => namesOfPin(pin, others, root, reader)));
    const moved = changed(pins, others).filter(({ name }) => !name);
    function nameOf(pin: Pin): string {
      const guess = namesOfPin(pin, pins, root, reader).find((name) => counterparts.has(name)) ?? '';
      return realNames.get(guess) ?? guess;
    }
    return pins.map((pin) => (moved.includes(pin) ? { ...pin, name: nameOf(pin) } : pin));
  }
  return { before: named(before, after), after: named(after, before) };
}
