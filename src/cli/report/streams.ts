// Node takes milliseconds to set up `process.stdout`, so it is used only where it is needed: on a terminal.
import { fstatSync, statSync, writeSync } from 'node:fs';

export type Stream = 'stdout' | 'stderr';

const DESCRIPTORS = { stdout: 1, stderr: 2 };
const PAUSE = new Int32Array(new SharedArrayBuffer(4));

function mayBeTerminal(stream: Stream): boolean {
  // Windows has no device numbers, and `fstat` may fail on an inherited handle.
  if (process.platform === 'win32') return true;
  const { rdev } = fstatSync(DESCRIPTORS[stream]);
  return rdev !== 0 && rdev !== statSync('/dev/null').rdev;
}

export const isTerminal = (stream: Stream): boolean => mayBeTerminal(stream) && process[stream].isTTY === true;

export function writeTo(stream: Stream, content: string | Uint8Array): void {
  if (isTerminal(stream)) {
    process[stream].write(content);
    return;
  }
  const bytes = Buffer.from(content);
  for (let at = 0; at < bytes.length; ) {
    try {
      at += writeSync(DESCRIPTORS[stream], bytes, at);
    } catch (cause) {
      const { code } = cause as NodeJS.ErrnoException;
      // A reader such as `head` may leave early, and a slow one may let its pipe fill.
      if (code === 'EPIPE') return;
      if (code !== 'EAGAIN') throw cause;
      Atomics.wait(PAUSE, 0, 0, 5);
    }
  }
}
