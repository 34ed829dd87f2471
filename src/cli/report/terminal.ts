import ansiStyles from 'ansi-styles';
import { maskCredentials } from '../../support/credentials.ts';
import type { Log } from '../../support/log.ts';
import { isTerminal, type Stream, writeTo } from './streams.ts';

const STYLES = ['bold', 'dim', 'red', 'green', 'yellow', 'blue', 'cyan'] as const;
export type Colors = Record<(typeof STYLES)[number], (text: string) => string>;

function createColors(enabled: boolean): Colors {
  const painters = STYLES.map((name) => [
    name,
    (text: string) => (enabled ? ansiStyles[name].open + text + ansiStyles[name].close : text),
  ]);
  return Object.fromEntries(painters);
}

export const PLAIN = createColors(false);

// Control characters could move the cursor or start a line of their own; bidirectional marks could reorder the text.
const UNPRINTABLE = /[^ -~\u00a0-\uffff]|[\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

export const escapeCharacter = (character: string): string =>
  `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** One line of text from a user's file or a resolver, safe to print. */
export const safe = (text: string): string =>
  maskCredentials(text)
    .replaceAll('\t', ' ')
    .replace(UNPRINTABLE, escapeCharacter)
    // GitHub's runner takes `##[` for a command, anywhere in a line.
    .replaceAll('##[', '##\\[');

export function colorsFor(stream: Stream): Colors {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const forced = Boolean(FORCE_COLOR) && FORCE_COLOR !== '0';
  return createColors(!NO_COLOR && (forced || (isTerminal(stream) && TERM !== 'dumb')));
}

const FRAMES = '|/-\\';
const FRAME_MS = 120;
const REMINDER_MS = 10_000;

let status = '';
let spinner: NodeJS.Timeout | undefined;
let reminder: NodeJS.Timeout | undefined;

function clearProgress(): void {
  clearTimeout(reminder);
  reminder = undefined;
  if (!spinner) return;
  clearInterval(spinner);
  spinner = undefined;
  process.stderr.write('\r\x1b[K');
}

const statusAfter = (since: number): string => `${safe(status)} (${Math.floor((Date.now() - since) / 1000)} s)`;

function spin(since: number): void {
  let frame = 0;
  const draw = (): void => {
    const line = `${FRAMES[frame++ % FRAMES.length]} ${statusAfter(since)}`;
    process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
  };
  if (spinner) return;
  draw();
  spinner = setInterval(draw, FRAME_MS).unref();
}

/** Prints the status once nothing has been printed for a while, so that a log does not look like a hang. */
function remind(since: number): void {
  reminder ??= setTimeout(() => {
    print('stderr', [statusAfter(since)]);
    remind(since);
  }, REMINDER_MS).unref();
}

export function write(stream: Stream, content: string | Uint8Array): void {
  clearProgress();
  if (content.length > 0) writeTo(stream, content);
}

export const print = (stream: Stream, lines: string[]): void =>
  write(stream, lines.map((line) => `${line}\n`).join(''));

/** Progress is one changing line on a terminal, and plain lines elsewhere. */
export function createLog({ quiet, verbose }: { quiet?: boolean; verbose?: boolean }): Log {
  const since = Date.now();
  const say = (message: string): void => print('stderr', [safe(message)]);
  let spins: boolean | undefined;
  function show(message: string, isStep: boolean): void {
    if (quiet) return;
    spins ??= isTerminal('stderr') && process.env.TERM !== 'dumb' && !verbose;
    status = message;
    // A step is drawn at once, and a detail with the next frame.
    if (isStep) spins ? clearProgress() : say(message);
    (spins ? spin : remind)(since);
  }
  return {
    step: (message) => show(message, true),
    progress: (message) => show(message, false),
    info: (message) => (quiet ? undefined : say(message)),
    isVerbose: verbose,
    debug(message) {
      if (verbose) for (const line of message.split(/\r?\n/)) say(`  | ${line}`);
    },
  };
}
