// Compares a package's files with its RECORD. Every file is looked at, but only one that the file system says has
// changed since the last verification is hashed. That goes by the inode's change time, which no program can set back.
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve, sep } from 'node:path';
import { groupBy, memoize } from '../../support/collections.ts';
import { statOf } from '../../support/files.ts';
import type { Installed } from './installed-packages.ts';
import type { SyncState } from './sync-state.ts';

interface RecordedFile {
  /** As RECORD has it, from the package's `site`. */
  path: string;
  /** Such as `sha256=…`. Either may be empty. */
  hash: string;
  size: string;
}

export interface Damage {
  owner: Installed;
  /** Paths as RECORD has them. */
  missing: string[];
  changed: string[];
}

const MISSING = 'missing';
const CHUNK_BYTES = 2 ** 20;

/** row = (path | '"' quoted-path '"') ',' hash ',' size. Bytecode is left out, since Python rewrites it. */
export function recordedFiles({ record = '' }: Installed): RecordedFile[] {
  const files: RecordedFile[] = [];
  for (const row of record.split('\n')) {
    const second = row.lastIndexOf(',');
    const first = row.lastIndexOf(',', second - 1);
    if (first < 1 || (row.startsWith('.pyc', first - 4) && row.includes('__pycache__'))) continue;
    const path = row[0] === '"' ? row.slice(1, first - 1).replaceAll('""', '"') : row.slice(0, first);
    files.push({ path, hash: row.slice(first + 1, second), size: row.slice(second + 1).trim() });
  }
  return files;
}

export const absolutePaths = (owner: Installed): string[] =>
  recordedFiles(owner).map(({ path }) => resolve(owner.site, path));

/** Loaded late: it is slow to load, and an idle `sync` hashes nothing. */
const crypto = (): typeof import('node:crypto') => createRequire(process.execPath)('node:crypto');

/** A file's digest as RECORD spells it, or a word for one that cannot be read. */
export function digestOf(path: string, algorithm = 'sha256'): string {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    const hash = crypto().createHash(algorithm);
    const chunk = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, statSync(path).size + 1));
    for (let length = readSync(descriptor, chunk); length > 0; length = readSync(descriptor, chunk))
      hash.update(chunk.subarray(0, length));
    return hash.digest('base64url');
  } catch {
    return MISSING;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

function hasHash(path: string, { hash }: RecordedFile): boolean {
  const [algorithm = '', expected] = hash.split('=');
  if (!expected || !/^sha(?:256|384|512)$/.test(algorithm)) return true;
  const digest = digestOf(path, algorithm);
  // Some build tools write it in hexadecimal.
  return digest === expected || Buffer.from(digest, 'base64url').toString('hex') === expected;
}

/** The files that several of the packages have, by their absolute paths. */
function sharedFiles(packages: Installed[]): Map<string, { owner: Installed; file: RecordedFile }[]> {
  const rows = packages.flatMap((owner) => recordedFiles(owner).map((file) => ({ owner, file })));
  const byPath = groupBy(rows, ({ owner, file }) => resolve(owner.site, file.path));
  return new Map([...byPath].filter(([, owners]) => owners.length > 1));
}

/** A file that several of the packages ship is right if it matches the RECORD of any of them. */
export function findDamage(packages: Installed[], state: SyncState): { damage: Damage[]; hasHashed: boolean } {
  const sharedAmong = memoize(sharedFiles);
  let hasHashed = false;
  function damageTo(owner: Installed): Damage {
    const damage: Damage = { owner, missing: [], changed: [] };
    const notes = state.packages[owner.entry];
    const verifiedAt = notes?.isVerified ? (state.verifiedAt ?? 0) : 0;
    // A package that was reinstalled since then may list older files, so all of its files are hashed.
    const since = installedAt(owner) < verifiedAt ? verifiedAt : 0;
    for (const file of recordedFiles(owner)) {
      const path = /^(?:[/\\]|\w:)/.test(file.path) ? file.path : owner.site + sep + file.path;
      const stats = statOf(path);
      if (stats && stats.ctimeMs < since) continue;
      const deviation = notes?.deviations?.[file.path];
      if (!stats) {
        if (deviation !== MISSING) damage.missing.push(file.path);
        continue;
      }
      hasHashed = true;
      const fits = (row: RecordedFile): boolean => (!row.size || Number(row.size) === stats.size) && hasHash(path, row);
      if (fits(file) || (deviation && deviation === digestOf(path))) continue;
      const owners = sharedAmong(packages).get(resolve(path)) ?? [];
      if (!owners.some((each) => fits(each.file))) damage.changed.push(file.path);
    }
    return damage;
  }
  const damage = packages.map(damageTo).filter(({ missing, changed }) => missing.length + changed.length > 0);
  return { damage, hasHashed };
}

/** When its installer finished with it. */
export const installedAt = ({ site, entry, record }: Installed): number =>
  statOf(site + sep + entry + (record === undefined ? '' : `${sep}RECORD`))?.ctimeMs ?? 0;

/**
 * The packages that ship one path with different content, starting from the `fresh` ones and including them.
 * None, if all of those are fresh.
 */
export function twinsOf(fresh: Installed[], all: Installed[]): Installed[] {
  const groups = [...sharedFiles(all).values()]
    .filter((owners) => owners.some(({ file }) => file.hash !== owners[0]?.file.hash))
    .map((owners) => owners.map(({ owner }) => owner));
  const reached = new Set<Installed>(fresh.filter((each) => groups.some((group) => group.includes(each))));
  for (const each of reached)
    for (const twin of groups.filter((group) => group.includes(each)).flat()) reached.add(twin);
  return [...reached].every((each) => fresh.includes(each)) ? [] : [...reached];
}
