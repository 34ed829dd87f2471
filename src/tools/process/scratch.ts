// Temporary folders for child processes. They all lie in one private folder, which goes when this process ends.
import { lstatSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { onExit } from '../../support/cleanup.ts';
import { realPath, statOf, writeFailure } from '../../support/files.ts';
import { fingerprint } from '../../support/fingerprint.ts';
import { ownedName, sweepAbandoned } from '../../support/owner.ts';
import { isInside } from '../../support/paths.ts';

const PREFIX = 'reqs-scratch-';
const MAX_AGE_MS = 24 * 3_600_000;

let root: string | undefined;
let count = 0;

/** Removes what runs that were killed left behind. */
export function sweepScratch(): void {
  try {
    sweepAbandoned(tmpdir(), PREFIX, MAX_AGE_MS);
  } catch {
    // Sweeping is optional, so a temporary folder that cannot be listed is no error.
  }
}

function rootFolder(): string {
  if (root) return root;
  const folder = resolve(tmpdir(), ownedName(PREFIX));
  onExit(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  mkdirSync(folder, { mode: 0o700 });
  root = folder;
  return folder;
}

/** The same link at every call, since uv caches a folder's metadata by its path. */
function linkTo(folder: string): string {
  try {
    const link = join(rootFolder(), `link-${fingerprint(folder)}`);
    if (!statOf(link, lstatSync)) symlinkSync(folder, link, 'junction');
    return link;
  } catch (cause) {
    throw writeFailure(tmpdir(), cause);
  }
}

/** uv ends a path at `#`, even where it is percent-encoded, so such a folder is reached through a link. */
export const withoutHashSign = (path: string): string => path.replace(/^.*#[^/\\]*/s, linkTo);

/** The user's own file, for a path that leads to it through a link in a scratch folder. */
export const outOfScratch = (path: string): string => (root && isInside(root, path) ? realPath(path) : path);

/** A new private folder holding `files`. It goes when the run ends, or at the next `fix` if this one is killed. */
export function scratchFolder(files: Record<string, string> = {}): string {
  try {
    const folder = join(rootFolder(), String(count++));
    mkdirSync(folder);
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    return folder;
  } catch (cause) {
    throw writeFailure(tmpdir(), cause);
  }
}
