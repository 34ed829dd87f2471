// The two steps of replacing a file whole: a staged copy beside it, and a rename.
import { chmodSync, lchownSync, renameSync, type Stats, writeFileSync } from 'node:fs';

/** Only root may give a file away, but anyone may choose among their own groups. */
function keepOwner(staged: string, { uid, gid }: Stats): void {
  for (const owner of [uid, -1]) {
    try {
      lchownSync(staged, owner, gid);
      return;
    } catch {
      // Not allowed, or the file system has no owners. The file is then the writer's.
    }
  }
}

/** Writes a new file with the mode and the owner of the one that it is to replace. */
export function stage(staged: string, content: string | Uint8Array, replaced: Stats | undefined): void {
  writeFileSync(staged, content, { flag: 'wx', mode: replaced?.mode });
  if (!replaced) return;
  keepOwner(staged, replaced);
  chmodSync(staged, replaced.mode);
}

const BUSY_ON_WINDOWS = ['EPERM', 'EACCES', 'EBUSY'];
const RETRY_PAUSES_MS = [10, 20, 50, 100, 200, 400, 800, 1600];

const sleep = (ms: number): unknown => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

/** Windows refuses a rename while either file is open, as it briefly is in an editor, an indexer or a virus scanner. */
export function renamePatiently(
  from: string,
  to: string,
  { platform = process.platform, rename = renameSync, pause = sleep } = {},
): void {
  for (const ms of platform === 'win32' ? RETRY_PAUSES_MS : []) {
    try {
      rename(from, to);
      return;
    } catch (cause) {
      if (!BUSY_ON_WINDOWS.includes((cause as NodeJS.ErrnoException).code ?? '')) throw cause;
      pause(ms);
    }
  }
  rename(from, to);
}
