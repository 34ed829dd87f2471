// Compares an exported pylock file with its lock, by content: a checkout does not keep the files' times.

import { parse } from 'smol-toml';
import type { Pin } from '../../model/pin.ts';
import type { Target } from '../../project/workspace.ts';
import { decodePercents, isMovingRef } from '../../requirements/locations.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { formatMarker } from '../../standards/markers.ts';
import { sortedUnique, type Table, tableAt } from '../../support/collections.ts';
import { type Diagnostic, orUndefined, warning } from '../../support/diagnostics.ts';
import { listOf, quoted } from '../../support/words.ts';
import { pylockPath } from '../export/pylock-path.ts';
import { isSupplied, recordedPins } from '../export/recorded-pins.ts';
import { unrecordedPackages } from '../export/unrecorded-packages.ts';

const MAX_NAMED = 5;

/** `undefined` for a file that reqs did not write. */
function exportedPackages(text: string): Table[] | undefined {
  try {
    const { packages, 'created-by': writer } = parse(text);
    return writer === 'reqs' ? [packages ?? []].flat().map((each) => tableAt(each)) : undefined;
  } catch {
    return undefined;
  }
}

function hasAllowedFiles({ wheels, sdist, archive }: Table, { hashes }: Pin): boolean {
  const isAllowed = (file: unknown): boolean =>
    Object.entries(tableAt(file, 'hashes')).some((hash) => hashes.includes(hash.join(':')));
  return hashes.length === 0 || [wheels ?? [], sdist ?? [], archive ?? []].flat().every(isAllowed);
}

function hasSameSource({ vcs, directory, archive }: Table, { source }: Pin): boolean {
  if (!source) return true;
  if (source.kind === 'vcs')
    return vcs !== undefined && (isMovingRef(source) || source.location.includes(String(tableAt(vcs)['commit-id'])));
  const fileOf = (location: string): string => decodePercents(location.replace(/#.*/, '')).replace(/.*[/\\]/, '');
  if (directory) return Boolean(tableAt(directory).editable) === Boolean(source.editable);
  const { url, path } = tableAt(archive);
  return fileOf(String(url ?? path)) === fileOf(source.location);
}

const isExportOf = (table: Table, pin: Pin): boolean =>
  (pin.name === '' || table.name === pin.name) &&
  table.version === pin.version &&
  table.marker === (pin.marker && formatMarker(pin.marker)) &&
  hasSameSource(table, pin) &&
  hasAllowedFiles(table, pin);

export function stalePylock(snapshot: Snapshot, target: Target): Diagnostic[] {
  const { reader, locks } = snapshot;
  const path = pylockPath(target);
  const bytes = orUndefined(() => reader.bytes(path));
  const packages = bytes && exportedPackages(bytes.toString());
  const lock = packages && locks.of(target);
  if (!packages || !lock) return [];
  const pins = recordedPins(locks, target);
  const { needed, possible } = unrecordedPackages(snapshot, target);
  const unversioned = [...needed, ...possible].filter(isSupplied);
  const differing = sortedUnique([
    ...pins
      .filter((pin) => !packages.some((table) => isExportOf(table, pin)))
      .map((pin) => pin.name || pin.origin.text),
    ...packages
      .filter((table) => !pins.some((pin) => isExportOf(table, pin)))
      .map(({ name }) => String(name))
      .filter((name) => !unversioned.includes(name)),
    ...needed.filter((name) => isSupplied(name) && !packages.some((table) => table.name === name)),
  ]);
  if (differing.length === 0) return [];
  const label = reader.label(path);
  const names = differing.length > MAX_NAMED ? `${differing.length} packages` : listOf(differing.map(quoted));
  return [
    warning('stale-lock', `\`${label}\` differs from \`${lock.label}\` in ${names}`, {
      sites: [{ file: label }],
      hints: ['run `reqs export`'],
    }),
  ];
}
