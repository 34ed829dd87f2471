// A child's standard error, a line at a time.
import type { ChildProcess } from 'node:child_process';
import { closeSync, openSync, readSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { StringDecoder } from 'node:string_decoder';

export interface ErrorStream {
  /** For the child's `stdio`. */
  target: number | 'pipe';
  /** Passes on lines as they come. The function that it returns passes on the rest, once the child has ended. */
  follow(child: ChildProcess, onLine: (line: string) => void): () => void;
}

const FIRST_POLL_MS = 8;
const MAX_POLL_MS = 100;
const READ_BYTES = 65_536;

function lineSplitter(onLine: (line: string) => void): { add(bytes: Buffer): void; end(): void } {
  const decoder = new StringDecoder();
  let unfinished = '';
  return {
    add(bytes) {
      const lines = (unfinished + decoder.write(bytes)).split(/\r?\n/);
      unfinished = lines.pop() ?? '';
      for (const line of lines) onLine(line);
    },
    end: () => (unfinished ? onLine(unfinished) : undefined),
  };
}

export const throughPipe: ErrorStream = {
  target: 'pipe',
  follow(child, onLine) {
    const lines = lineSplitter(onLine);
    child.stderr?.on('data', lines.add);
    return lines.end;
  },
};

/**
 * For a child that logs thousands of lines: through a pipe each would wake this process, and slow both down.
 * The file loses its name at once, since a log may hold secrets.
 */
export function throughFile(folder: string): ErrorStream {
  const path = join(folder, 'stderr');
  const descriptor = openSync(path, 'a+');
  unlinkSync(path);
  return {
    target: descriptor,
    follow(_, onLine) {
      const lines = lineSplitter(onLine);
      const buffer = Buffer.allocUnsafe(READ_BYTES);
      const started = Date.now();
      let position = 0;
      function catchUp(): void {
        for (let count = READ_BYTES; count === READ_BYTES; position += count) {
          count = readSync(descriptor, buffer, 0, READ_BYTES, position);
          lines.add(buffer.subarray(0, count));
        }
      }
      function poll(): void {
        catchUp();
        timer = setTimeout(poll, Math.min(MAX_POLL_MS, FIRST_POLL_MS + (Date.now() - started) / 20));
      }
      let timer = setTimeout(poll, FIRST_POLL_MS);
      return () => {
        clearTimeout(timer);
        catchUp();
        lines.end();
        closeSync(descriptor);
      };
    },
  };
}
