import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onExit } from '../../support/cleanup.ts';
import { writeFailure } from '../../support/files.ts';
import { ownedName, sweepAbandoned } from '../../support/owner.ts';

const PREFIX = 'reqs-scratch-';
const MAX_AGE_MS = 24 * 3_600_000;

let root: string | undefined;
let count = 0;

/** Removes what runs that were killed left behind. */
export function sweepScratch(): void {
  try {
    sweepAbandoned(tmpdir(), PREFIX, MAX_AGE_MS);
  } catch {
    // A temporary folder that cannot be listed holds nothing that could be removed.
  }
}

function createRoot(): string {
  const folder = join(tmpdir(), ownedName(PREFIX));
  onExit(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  mkdirSync(folder, { mode: 0o700 });
  return folder;
}

/** A new private folder holding `files`. It is removed when the run ends, or by the next `fix` if this one is killed. */
export function scratchFolder(files: Record<string, string> = {}): string {
  try {
    root ??= createRoot();
    const folder = join(root, String(count++));
    mkdirSync(folder);
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    return folder;
  } catch (cause) {
    throw writeFailure(tmpdir(), cause);
  }
}
