// Runs a program through execa: in a scratch folder, with secrets kept out of what is shown, and so that it ends
// with this process, together with everything that it started.

import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import type { Options } from 'execa';
import pLimit from 'p-limit';
import { onExit } from '../../support/cleanup.ts';
import type { Log } from '../../support/log.ts';
import { shellWord } from '../../support/words.ts';
import type { Secrets } from '../index/secrets.ts';
import { launchEnvironment } from './environment.ts';
import { followFile } from './follow-file.ts';
import { lineSplitter } from './line-splitter.ts';
import { scratchFolder } from './scratch.ts';

export interface Finished {
  ok: boolean;
  /** Absent when the program could not start or was killed. */
  exitCode?: number;
  /** Data for the caller, which may hold secrets. */
  stdout: string;
  /** With secrets masked. */
  stderr: string;
  /** The lines of standard error that `logLine` set apart. Data for the caller, which may hold secrets. */
  log: string[];
}

export interface LaunchOptions {
  /** The scratch folder to work in, a new one by default. No file of the project can shadow a module there. */
  folder?: string;
  /** For a launcher that picks its Python by the folder, as pyenv does. */
  inUsersFolder?: boolean;
  env?: NodeJS.ProcessEnv;
  /** Matches the lines of standard error that are a debug log, and no message. */
  logLine?: RegExp;
  /** Matches the lines of that log which `--verbose` shows. Its group `name` is the package being worked on. */
  progressLine?: RegExp;
}

export type RunProgram = (program: string, args: string[], launch?: LaunchOptions) => Promise<Finished>;

// One more than the cores, since a resolver often waits for the network.
const inTurn = pLimit(Math.max(3, availableParallelism() + 1));
const isWindows = process.platform === 'win32';

/** Except on Windows, a child leads a process group, so one signal also reaches the builds that it starts. */
function killTree(pid: number | undefined, execaSync: typeof import('execa').execaSync): void {
  try {
    if (pid && isWindows) execaSync('taskkill', ['/pid', String(pid), '/t', '/f']);
    else if (pid) process.kill(-pid, 'SIGKILL');
  } catch {
    // It has ended already.
  }
}

/**
 * Passes on each line of standard error as it comes. The last may tell why there is no exit code.
 * With `logFolder`, the output goes through files there instead of pipes.
 */
async function execute(
  program: string,
  args: string[],
  { logFolder, ...options }: Pick<Options, 'cwd' | 'env'> & { logFolder?: string },
  onLine: (line: string) => void,
): Promise<Pick<Finished, 'exitCode' | 'stdout'>> {
  const { execa, execaSync } = await import('execa');
  const errors = lineSplitter(onLine);
  const chunks: Buffer[] = [];
  const takeOutput = (bytes: Buffer): unknown => chunks.push(Buffer.from(bytes));
  const files =
    logFolder && !isWindows
      ? [followFile(join(logFolder, 'stdout'), takeOutput), followFile(join(logFolder, 'stderr'), errors.take)]
      : [];
  // execa takes any descriptor, though its types stop at 9.
  const [stdout, stderr] = files.map(({ descriptor }) => descriptor as 9);
  const child = execa(program, args, {
    ...options,
    extendEnv: false,
    stdio: ['ignore', stdout ?? 'pipe', stderr ?? 'pipe'],
    buffer: false,
    reject: false,
    cleanup: false,
    detached: !isWindows,
  });
  const withdraw = onExit(() => killTree(child.pid, execaSync));
  child.stdout?.on('data', takeOutput);
  child.stderr?.on('data', errors.take);
  const { exitCode, signal, originalMessage } = await child;
  withdraw();
  for (const file of files) file.close();
  errors.end();
  const reason = signal ? `killed by ${signal}` : originalMessage;
  if (reason) onLine(reason);
  const output = Buffer.concat(chunks).toString();
  return { exitCode, stdout: output.replace(/\r?\n$/, '') };
}

export function createRunner(baseEnv: NodeJS.ProcessEnv, secrets: Secrets, log: Log): RunProgram {
  return (program, args, { folder, inUsersFolder, env, logLine, progressLine } = {}) =>
    inTurn(async () => {
      const temporary = folder ?? scratchFolder();
      log.debug(secrets.scrub(`$ ${[program, ...args].map(shellWord).join(' ')}`));
      const options = {
        cwd: inUsersFolder ? process.cwd() : temporary,
        env: launchEnvironment(baseEnv, env, temporary),
        logFolder: logLine && temporary,
      };
      const [messages, logged]: [string[], string[]] = [[], []];
      function takeMessage(line: string): void {
        const shown = secrets.scrub(line);
        messages.push(shown);
        if (shown) log.debug(shown);
      }
      function takeLogLine(line: string): void {
        logged.push(line);
        const progress = progressLine?.exec(line);
        if (progress?.groups?.name) log.progress(`working on ${progress.groups.name}`);
        if (progress && log.isVerbose) log.debug(secrets.scrub(line));
      }
      const takeLine = (line: string): void => (logLine?.test(line) ? takeLogLine(line) : takeMessage(line));
      const { exitCode, stdout } = await execute(program, args, options, takeLine);
      return { ok: exitCode === 0, exitCode, stdout, stderr: messages.join('\n'), log: logged };
    });
}

const MAX_QUOTED_LENGTH = 2000;

/** The last lines of a program's error output, without Python's tracebacks. */
export function lastErrorLines(stderr: string, count = 12): string[] {
  return stderr
    .replace(/^( *)Traceback \(most recent call last\):\r?\n(?:\1 +.*\r?\n)*/gm, '')
    .split(/\r?\n/)
    .filter((line) => line.trim() && !/^\s*(?:The above exception|During handling of|Traceback:)/.test(line))
    .map((line) => line.trim().replace(/^pip\._[\w.]+: | \(from -[rc] \w+\.\w+ \(line \d+\)\)/g, ''))
    .slice(-count)
    .map((line) => (line.length > MAX_QUOTED_LENGTH ? `${line.slice(0, MAX_QUOTED_LENGTH)}...` : line));
}
