import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import pLimit from 'p-limit';
import { onExit } from '../../support/cleanup.ts';
import type { Log } from '../../support/log.ts';
import { shellWord } from '../../support/words.ts';
import type { Secrets } from '../index/secrets.ts';
import { type ChildOutput, throughFiles, throughPipes } from './child-output.ts';
import { commandLine } from './command-line.ts';
import { scratchFolder } from './scratch.ts';

export interface Finished {
  ok: boolean;
  /** Absent when the program could not start or was killed. */
  exitCode?: number;
  /** Data for the caller, which may hold secrets. */
  stdout: string;
  /** Fit to show. */
  stderr: string;
  /** The lines of standard error that `logLine` set apart. Data for the caller, which may hold secrets. */
  log: string[];
}

export interface Launch {
  /** The scratch folder to work in, a new one by default. There no file of the project is taken for a module or for settings. */
  folder?: string;
  /** For a launcher that picks its Python by the folder, as pyenv does. */
  inUsersFolder?: boolean;
  env?: NodeJS.ProcessEnv;
  /** Matches the lines of standard error that are a debug log, and no message. */
  logLine?: RegExp;
  /** Matches the lines of that log which `--verbose` shows. Its group `name` is the package being worked on. */
  progressLine?: RegExp;
  /** Is called at each such line, while the program runs. */
  onProgress?: () => void;
}

export type Run = (program: string, args: string[], launch?: Launch) => Promise<Finished>;

// One more than the cores, since a resolver often waits for the network.
const inTurn = pLimit(Math.max(3, availableParallelism() + 1));
const isWindows = process.platform === 'win32';

function killTree(pid: number | undefined): void {
  try {
    if (pid && isWindows) spawnSync('taskkill', ['/pid', String(pid), '/t', '/f']);
    else if (pid) process.kill(-pid, 'SIGKILL');
  } catch {
    // It has ended already.
  }
}

/** Waits for a child, passing on each line of standard error as it comes. The last may tell why it has no exit code. */
async function outputOf(
  child: ChildProcess,
  output: ChildOutput,
  onLine: (line: string) => void,
): Promise<{ exitCode?: number; stdout: string }> {
  const finish = output.follow(child, onLine);
  const [exitCode, ending] = await new Promise<[number?, string?]>((resolve) => {
    child.once('error', ({ message }) => resolve([undefined, message]));
    child.once('close', (code, signal) => resolve([code ?? undefined, signal ? `killed by ${signal}` : undefined]));
  });
  const stdout = finish().replace(/\r?\n$/, '');
  if (ending) onLine(ending);
  return { exitCode, stdout };
}

export function createRunner(baseEnv: NodeJS.ProcessEnv, secrets: Secrets, log: Log, onSpawn?: () => void): Run {
  return (program, args, { folder, inUsersFolder, env, logLine, progressLine, onProgress } = {}) =>
    inTurn(async () => {
      const temporary = folder ?? scratchFolder();
      log.debug(secrets.scrub(`$ ${[program, ...args].map(shellWord).join(' ')}`));
      const output = logLine && !isWindows ? throughFiles(temporary) : throughPipes;
      const command = commandLine(program, args, baseEnv);
      const child = spawn(command.program, command.args, {
        windowsVerbatimArguments: command.isQuoted,
        cwd: inUsersFolder ? process.cwd() : temporary,
        env: {
          ...baseEnv,
          ...env,
          TMPDIR: temporary,
          TEMP: temporary,
          TMP: temporary,
          NO_COLOR: '1',
          FORCE_COLOR: undefined,
        },
        stdio: ['ignore', ...output.targets],
        windowsHide: true,
        // A process group of its own lets one signal reach the build back ends and git that it starts.
        detached: !isWindows,
      });
      const withdraw = onExit(() => killTree(child.pid));
      onSpawn?.();
      const [messages, logged]: [string[], string[]] = [[], []];
      const { exitCode, stdout } = await outputOf(child, output, (line) => {
        const isLog = logLine?.test(line);
        if (isLog) logged.push(line);
        const progress = isLog ? progressLine?.exec(line) : undefined;
        if (isLog && !progress) return;
        if (progress?.groups?.name) log.progress(`working on ${progress.groups.name}`);
        if (progress) onProgress?.();
        if (isLog && !log.isVerbose) return;
        const shown = secrets.scrub(line);
        if (!isLog) messages.push(shown);
        if (shown) log.debug(shown);
      });
      withdraw();
      return { ok: exitCode === 0, exitCode, stdout, stderr: messages.join('\n'), log: logged };
    });
}

/** The end of a program's complaint, without Python's tracebacks. */
export function lastWords(stderr: string, count = 12): string[] {
  return stderr
    .replace(/^( *)Traceback \(most recent call last\):\r?\n(?:\1 +.*\r?\n)*/gm, '')
    .split(/\r?\n/)
    .filter((line) => line.trim() && !/^\s*(?:The above exception|During handling of|Traceback:)/.test(line))
    .map((line) => line.trim().replace(/^pip\._[\w.]+: | \(from -[rc] \w+\.\w+ \(line \d+\)\)/g, ''))
    .slice(-count);
}
