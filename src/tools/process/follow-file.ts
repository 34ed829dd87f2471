// Takes the output of a child that logs thousands of lines. Through a pipe, each line would wake this
// process and slow both down, so the child writes to a file that is read now and then.
import { closeSync, openSync, readSync, unlinkSync } from 'node:fs';

const FIRST_POLL_MS = 8;
const MAX_POLL_MS = 100;
const READ_BYTES = 65_536;

/** Passes what is written to `descriptor` on to `take`. `close` passes on the rest. */
export function followFile(path: string, take: (bytes: Buffer) => void): { descriptor: number; close(): void } {
  const descriptor = openSync(path, 'a+');
  // Output may hold secrets, so the file keeps no name on disk.
  unlinkSync(path);
  const [buffer, started] = [Buffer.allocUnsafe(READ_BYTES), Date.now()];
  let position = 0;
  function catchUp(): void {
    for (let count = READ_BYTES; count === READ_BYTES; position += count) {
      count = readSync(descriptor, buffer, 0, READ_BYTES, position);
      take(buffer.subarray(0, count));
    }
  }
  function poll(): void {
    catchUp();
    timer = setTimeout(poll, Math.min(MAX_POLL_MS, FIRST_POLL_MS + (Date.now() - started) / 20)).unref();
  }
  let timer = setTimeout(poll, FIRST_POLL_MS).unref();
  return {
    descriptor,
    close() {
      clearTimeout(timer);
      catchUp();
      closeSync(descriptor);
    },
  };
}
