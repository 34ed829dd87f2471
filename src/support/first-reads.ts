// What a command first saw of each file, so that the writer can tell when someone has saved one since.
// Every read is noted, so no caller can forget to ask for the check.

/** By path. `undefined` is a file that was not there. Absent outside `guardingReads`. */
let firstReads: Map<string, Buffer | undefined> | undefined;

/** Runs `work` so that `writeAll` replaces no file that has changed since `work` first read it, or found it missing. */
export async function guardingReads<T>(work: () => T | Promise<T>): Promise<T> {
  if (firstReads) return work();
  firstReads = new Map();
  try {
    return await work();
  } finally {
    firstReads = undefined;
  }
}

export function noteRead(path: string, bytes: Buffer | undefined): void {
  if (firstReads && !firstReads.has(path)) firstReads.set(path, bytes);
}

/** Nothing, for a file that was never looked at. */
export const firstReadOf = (path: string): { bytes?: Buffer } | undefined =>
  firstReads?.has(path) ? { bytes: firstReads.get(path) } : undefined;

/** After the command has written a file itself, so that this does not count as a change by someone else. */
export function forgetRead(path: string): void {
  firstReads?.delete(path);
}
