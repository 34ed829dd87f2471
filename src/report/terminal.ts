import picocolors from 'picocolors';
import { maskCredentials } from '../support/credentials.ts';
import type { Log } from '../support/log.ts';

export type Colors = ReturnType<typeof picocolors.createColors>;
export type Stream = 'stdout' | 'stderr';

export const PLAIN: Colors = picocolors.createColors(false);

// Control characters could move the cursor or start a line of their own; these formats could reorder what is shown.
const UNPRINTABLE = /[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;

/** One line of text from a user's file or a resolver, safe to print. */
export const safe = (text: string): string =>
  maskCredentials(text)
    .replaceAll('\t', ' ')
    .replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`)
    // GitHub's runner obeys this anywhere in a line.
    .replaceAll('##[', '##\\[');

export function colorsFor(stream: Stream): Colors {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const forced = Boolean(FORCE_COLOR) && FORCE_COLOR !== '0';
  return picocolors.createColors(!NO_COLOR && (forced || (process[stream].isTTY === true && TERM !== 'dumb')));
}

const FRAMES = '|/-\\';
let spinner: NodeJS.Timeout | undefined;

function clearProgress(): void {
  if (!spinner) return;
  clearInterval(spinner);
  spinner = undefined;
  process.stderr.write('\r\x1b[K');
}

function showProgress(message: string, since: number): void {
  clearProgress();
  let frame = 0;
  const draw = (): void => {
    const line = `${FRAMES[frame++ % FRAMES.length]} ${message} (${Math.floor((Date.now() - since) / 1000)} s)`;
    process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
  };
  draw();
  spinner = setInterval(draw, 120).unref();
}

function ignoreClosedPipe(cause: NodeJS.ErrnoException): void {
  if (cause.code !== 'EPIPE') throw cause;
}

export function write(stream: Stream, content: string | Uint8Array): void {
  clearProgress();
  if (content.length === 0) return;
  // A reader such as `head` may leave early.
  if (process[stream].listenerCount('error') === 0) process[stream].on('error', ignoreClosedPipe);
  process[stream].write(content);
}

export const print = (stream: Stream, lines: string[]): void =>
  write(stream, lines.map((line) => `${line}\n`).join(''));

/** Progress is one changing line on a terminal, and plain lines elsewhere. */
export function createLog({ quiet, verbose }: { quiet?: boolean; verbose?: boolean }): Log {
  const since = Date.now();
  const say = (message: string): void => print('stderr', [safe(message)]);
  return {
    step(message) {
      if (quiet) return;
      if (process.stderr.isTTY && process.env.TERM !== 'dumb' && !verbose) showProgress(safe(message), since);
      else say(message);
    },
    info: (message) => (quiet ? undefined : say(message)),
    debug(message) {
      if (verbose) for (const line of message.split(/\r?\n/)) say(`  | ${line}`);
    },
  };
}
