// Reads files with clear errors, and writes a set of files so that none is ever left half written.
import {
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  rmSync,
  type Stats,
  statSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { interruptibly, onExit } from './cleanup.ts';
import { groupBy, memoize, unique } from './collections.ts';
import { error, fail, failOnErrors, ReqsError } from './diagnostics.ts';
import { firstReadOf, forgetRead, noteRead } from './first-reads.ts';
import { MAX_FILE_BYTES } from './limits.ts';
import { ownedName, sweepAbandoned } from './owner.ts';
import { pathKey } from './paths.ts';
import { renamePatiently, stage } from './replace-file.ts';

export interface Output {
  path: string;
  /** The path as messages show it. */
  label: string;
  content: string | Uint8Array;
}

const STAGED = '.reqs-staged-';
const STAGED_MAX_AGE_MS = 3_600_000;

/** The system's reason, without the call and the path that Node adds. */
const reasonOf = (cause: unknown): string => (cause as Error).message.replace(/^[A-Z]+: ([^,]*),.*$/s, '$1');

export function statOf(path: string, stat = statSync): Stats | undefined {
  try {
    const stats = stat(path, { throwIfNoEntry: false });
    if (!stats) noteRead(path, undefined);
    return stats;
  } catch {
    return undefined;
  }
}

export const isFile = (path: string): boolean => statOf(path)?.isFile() ?? false;
export const isFolder = (path: string): boolean => statOf(path)?.isDirectory() ?? false;

/** A regular file's bytes, or `undefined` when nothing is there. */
export function readBytes(path: string, label = path, stats = statOf(path)): Buffer | undefined {
  if (!stats) return undefined;
  const sites = [{ file: label }];
  if (!stats.isFile()) fail('unreadable-file', `\`${label}\` is not a regular file`, { sites });
  if (stats.size > MAX_FILE_BYTES) {
    fail('limit-exceeded', `\`${label}\` is larger than 10 MB`, { sites, hints: ['split it into smaller files'] });
  }
  try {
    const bytes = readFileSync(path);
    noteRead(path, bytes);
    return bytes;
  } catch (cause) {
    return fail('unreadable-file', `cannot read \`${label}\`: ${reasonOf(cause)}`, { sites });
  }
}

/** Follows symbolic links, also to a file that does not exist yet. */
export function realPath(path: string, linksLeft = 40): string {
  // Checking first is much faster than letting `realpathSync` throw.
  if (dirname(path) !== path && !statOf(path, lstatSync))
    return join(realPath(dirname(path), linksLeft), basename(path));
  try {
    return realpathSync.native(path);
  } catch {
    const folder = dirname(path) === path ? path : realPath(dirname(path), linksLeft);
    try {
      if (linksLeft > 0) return realPath(resolve(folder, readlinkSync(path)), linksLeft - 1);
    } catch {
      // No link: the file is simply not there.
    }
    return join(folder, basename(path));
  }
}

/** Where a write to a path would land. */
export interface WriteDestination {
  real: string;
  /** Of the file that it would replace. */
  stats?: Stats;
  /**
   * The same text for all paths at which a write would replace one file. For a file that exists the file system
   * says whether case matters. Hard links count as separate files, since a rename replaces only one of them.
   */
  identity: string;
}

/** Looks each path and each folder up once, so it is good only while no file changes. */
export function placeFinder(platform = process.platform): (path: string) => WriteDestination {
  const realFolder = memoize((folder: string) => realPath(folder));
  return memoize((path: string) => {
    const own = statOf(path, lstatSync);
    // On macOS and Windows the real path may also differ in case.
    const mayDiffer = own && (own.isSymbolicLink() || platform !== 'linux');
    const real = mayDiffer ? realPath(path) : join(realFolder(dirname(path)), basename(path));
    const stats = own?.isSymbolicLink() ? statOf(real) : own;
    const identity = stats
      ? `${stats.dev}:${stats.ino}:${real.normalize('NFC').toLowerCase()}`
      : pathKey(real, platform);
    return { real, stats, identity };
  });
}

export function writeFailure(label: string, cause: unknown): ReqsError {
  return new ReqsError(
    error('write-failed', `cannot write \`${label}\`: ${reasonOf(cause)}`, {
      sites: [{ file: label }],
      hints: ['check the free space and the permissions, then run the command again'],
    }),
  );
}

/** A rename would replace a device or a pipe, and of two outputs that are one file only the last would be left. */
function requireOwnPlaces(outputs: Output[], placeOf: (path: string) => WriteDestination): void {
  for (const [first, ...others] of groupBy(outputs, ({ path }) => placeOf(path).identity).values()) {
    const sites = [{ file: first.label }];
    if (placeOf(first.path).stats?.isFile() === false) {
      const hints = ['remove it, or write to another path'];
      fail('write-failed', `cannot write \`${first.label}\`: it is not a regular file`, { sites, hints });
    }
    const twin = others.find(({ content }) => !Buffer.from(content).equals(Buffer.from(first.content)));
    if (twin) {
      const hints = ['give each a file of its own'];
      fail('foreign-file', `\`${first.label}\` and \`${twin.label}\` are the same file`, { sites, hints });
    }
  }
}

/** Whether someone has changed the file since this command read it, and to something other than `content`. */
export function hasChanged({ path, label, content }: Pick<Output, 'path' | 'label'> & Partial<Output>): boolean {
  const first = firstReadOf(path);
  if (!first) return false;
  const now = readBytes(path, label);
  if (!now) return first.bytes !== undefined;
  return !first.bytes?.equals(now) && (content === undefined || !now.equals(Buffer.from(content)));
}

function requireUnchanged(outputs: Output[]): void {
  const errors = outputs.filter(hasChanged).map(({ label }) =>
    error('file-changed', `\`${label}\` changed while reqs was working, and was not overwritten`, {
      sites: [{ file: label }],
      hints: ['run the command again, to start from the file as it is now'],
    }),
  );
  failOnErrors(errors);
}

/**
 * Stages every output, then renames them all: each file is whole, old or new. Modes, owners and links survive.
 * Within `guardingReads`, none is written if one has changed since it was read.
 */
export function writeAll(outputs: Output[]): void {
  if (outputs.length === 0) return;
  const placeOf = placeFinder();
  requireOwnPlaces(outputs, placeOf);
  const moves = outputs.map((output) => {
    const { real: destination, stats } = placeOf(output.path);
    return { ...output, destination, stats, staged: join(dirname(destination), ownedName(STAGED)) };
  });
  const waiting = () => moves.filter(({ staged }) => isFile(staged));
  let current = '';
  let isRenaming = false;
  // Ctrl-C may strike between any two steps, and must leave all the files old or all of them new.
  const withdraw = onExit(() => {
    for (const { staged, destination } of waiting()) {
      if (isRenaming) renamePatiently(staged, destination);
      else rmSync(staged);
    }
  });
  const makeFolder = memoize((folder: string) => mkdirSync(folder, { recursive: true }));
  function stageAndRename(): void {
    for (const { label, content, destination, stats, staged } of moves) {
      current = label;
      makeFolder(dirname(destination));
      stage(staged, content, stats);
    }
    // Checked just before the renames, since an editor takes no lock.
    requireUnchanged(outputs);
    isRenaming = true;
    for (const { label, destination, staged } of moves) {
      current = label;
      renamePatiently(staged, destination);
    }
  }
  try {
    interruptibly(stageAndRename);
    for (const { path, destination } of moves) for (const each of [path, destination]) forgetRead(each);
    for (const folder of unique(moves.map(({ destination }) => dirname(destination)))) {
      sweepAbandoned(folder, STAGED, STAGED_MAX_AGE_MS);
    }
  } catch (cause) {
    for (const { staged } of waiting()) rmSync(staged);
    throw cause instanceof ReqsError ? cause : writeFailure(current, cause);
  } finally {
    withdraw();
  }
}

/** The names in a folder, or none if it cannot be read. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}
