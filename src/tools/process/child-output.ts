// How a child's output gets here: standard error a line at a time, and standard output whole.
import type { ChildProcess } from 'node:child_process';
import { closeSync, openSync, readSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { StringDecoder } from 'node:string_decoder';

export interface ChildOutput {
  /** For the child's `stdio`: its standard output and standard error. */
  targets: (number | 'pipe')[];
  /** Passes on lines as they come. Once the child has ended, the function that it returns does the rest and gives standard output. */
  follow(child: ChildProcess, onLine: (line: string) => void): () => string;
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

export const throughPipes: ChildOutput = {
  targets: ['pipe', 'pipe'],
  follow(child, onLine) {
    const [lines, chunks] = [lineSplitter(onLine), [] as Buffer[]];
    child.stdout?.on('data', (chunk) => chunks.push(chunk));
    child.stderr?.on('data', lines.add);
    return () => {
      lines.end();
      return Buffer.concat(chunks).toString();
    };
  },
};

const buffer = Buffer.allocUnsafe(READ_BYTES);

/** A file that loses its name at once, since output may hold secrets. `catchUp` gives what was added, in parts. */
function namelessFile(path: string): { descriptor: number; catchUp(take: (bytes: Buffer) => void): void } {
  const descriptor = openSync(path, 'a+');
  unlinkSync(path);
  let position = 0;
  return {
    descriptor,
    catchUp(take) {
      for (let count = READ_BYTES; count === READ_BYTES; position += count) {
        count = readSync(descriptor, buffer, 0, READ_BYTES, position);
        if (count > 0) take(buffer.subarray(0, count));
      }
    },
  };
}

/** For a child that logs thousands of lines: through a pipe each would wake this process, and slow both down. */
export function throughFiles(folder: string): ChildOutput {
  const [stdout, stderr] = [namelessFile(join(folder, 'stdout')), namelessFile(join(folder, 'stderr'))];
  return {
    targets: [stdout.descriptor, stderr.descriptor],
    follow(_, onLine) {
      const lines = lineSplitter(onLine);
      const started = Date.now();
      function poll(): void {
        stderr.catchUp(lines.add);
        timer = setTimeout(poll, Math.min(MAX_POLL_MS, FIRST_POLL_MS + (Date.now() - started) / 20));
      }
      let timer = setTimeout(poll, FIRST_POLL_MS);
      return () => {
        clearTimeout(timer);
        stderr.catchUp(lines.add);
        lines.end();
        const chunks: Buffer[] = [];
        stdout.catchUp((bytes) => chunks.push(Buffer.from(bytes)));
        for (const { descriptor } of [stdout, stderr]) closeSync(descriptor);
        return Buffer.concat(chunks).toString();
      };
    },
  };
}
