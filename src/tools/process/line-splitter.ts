// Splits a child's output into lines as it comes. execa can too, but it takes a promise for each, which is slow.
import { StringDecoder } from 'node:string_decoder';

/** Far above uv's longest explanation. Patterns would stall on a line with no bound. */
const MAX_LINE_LENGTH = 1_000_000;

/** At a space, since half of a secret would not be recognised and masked. */
const cutShort = (line: string): string =>
  line.length > MAX_LINE_LENGTH ? `${line.slice(0, line.lastIndexOf(' ', MAX_LINE_LENGTH) + 1)}...` : line;

/** `end` passes on a last line that has no line break. */
export function lineSplitter(onLine: (line: string) => void): { take(bytes: Buffer): void; end(): void } {
  const decoder = new StringDecoder();
  let unfinished = '';
  return {
    take(bytes) {
      const text = decoder.write(bytes);
      if (unfinished.length > MAX_LINE_LENGTH && !text.includes('\n')) return;
      const lines = (unfinished + text).split(/\r?\n/);
      unfinished = lines.pop() ?? '';
      for (const line of lines) onLine(cutShort(line));
    },
    end() {
      if (unfinished) onLine(cutShort(unfinished));
    },
  };
}
