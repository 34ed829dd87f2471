// What one `sync` leaves in a venv for the next: what it has verified, and what it was in the middle of.
// Without this file, the next `sync` hashes every file and builds the local packages again.

import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isRecord, tableAt } from '../../support/collections.ts';
import { writeFailure } from '../../support/files.ts';
import { parseJson, textAt } from '../lenient-reads.ts';
import type { InterpreterFacts } from './interpreter-facts.ts';

interface PackageNotes {
  /** Its files were as its RECORD says at `verifiedAt`. */
  isVerified?: boolean;
  /** For a package with hashes, a URL or a path: a fingerprint of that source and of what was installed from it. */
  sourceKey?: string;
  /** The files in which a fresh install differs from its own RECORD, each with its digest there. */
  deviations?: Record<string, string>;
}

/** Written before the venv is changed, and cleared when that is over. Paths count from the venv. */
export interface UnfinishedWork {
  /** The files in site-packages that belonged to no package. Any other such file is the installer's. */
  unownedFiles: string[];
  /** The scripts and data of the releases that were to go. An installer may delete a RECORD before these. */
  outgoingFiles: string[];
}

export interface SyncState {
  /** A verified file that has not changed since this time need not be hashed again. */
  verifiedAt?: number;
  /** By the names of their `.dist-info` folders. */
  packages: Record<string, PackageNotes>;
  unfinished?: UnfinishedWork;
  interpreter?: InterpreterFacts;
  isCreating?: boolean;
}

const FILE = 'reqs-sync.json';
const FORMAT = 1;

/** File times come from a coarser clock than `Date.now()`, and may lag behind it by this much. */
const CLOCK_LAG_MS = 20;

/** A time that any file changed from now on will have reached. */
export const fileClock = (): number => Date.now() - CLOCK_LAG_MS;

/** A missing or damaged file counts as one in which nothing is verified. */
export function readSyncState(venvFolder: string): SyncState {
  const { format, packages, ...rest } = tableAt(parseJson(textAt(join(venvFolder, FILE))));
  return format === FORMAT && isRecord(packages) ? ({ ...rest, packages } as SyncState) : { packages: {} };
}

export function writeSyncState(venvFolder: string, state: SyncState): void {
  const path = join(venvFolder, FILE);
  try {
    mkdirSync(venvFolder, { recursive: true });
    writeFileSync(`${path}.new`, JSON.stringify({ format: FORMAT, ...state }));
    renameSync(`${path}.new`, path);
  } catch (cause) {
    throw writeFailure(path, cause);
  }
}
