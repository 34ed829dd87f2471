import { spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { execa } from 'execa';
import pLimit from 'p-limit';
import { onExit } from '../../support/cleanup.ts';
import type { Log } from '../../support/log.ts';
import { shellWord } from '../../support/words.ts';
import type { Secrets } from '../sources/secrets.ts';
import { scratchFolder } from './scratch.ts';

export interface Finished {
  ok: boolean;
  /** Absent when the program could not start or was killed. */
  exitCode?: number;
  /** Data for the caller, which may hold secrets. */
  stdout: string;
  /** Fit to show. */
  stderr: string;
}

export interface Launch {
  /** The scratch folder to work in, a new one by default. There no file of the project is taken for a module or for settings. */
  folder?: string;
  /** For a launcher that picks its Python by the folder, as pyenv does. */
  inUsersFolder?: boolean;
  env?: NodeJS.ProcessEnv;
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

export function createRunner(baseEnv: NodeJS.ProcessEnv, secrets: Secrets, log: Log): Run {
  return (program, args, { folder, inUsersFolder, env } = {}) =>
    inTurn(async () => {
      const temporary = folder ?? scratchFolder();
      log.debug(secrets.scrub(`$ ${[program, ...args].map(shellWord).join(' ')}`));
      const child = execa(program, args, {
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
        extendEnv: false,
        stdin: 'ignore',
        reject: false,
        // A process group of its own lets one signal reach the build back ends and git that it starts.
        detached: !isWindows,
        cleanup: false,
      });
      const withdraw = onExit(() => killTree(child.pid));
      const result = await child;
      withdraw();
      const ending = result.signal
        ? `killed by ${result.signal}`
        : result.exitCode === undefined
          ? result.originalMessage
          : '';
      const stderr = secrets.scrub([result.stderr, ending].filter(Boolean).join('\n'));
      if (stderr) log.debug(stderr);
      return { ok: !result.failed, exitCode: result.exitCode, stdout: result.stdout ?? '', stderr };
    });
}

/** The end of a program's complaint, without Python's tracebacks. */
export function lastWords(stderr: string, count = 12): string[] {
  return stderr
    .replace(/^( *)Traceback \(most recent call last\):\r?\n(?:\1 +.*\r?\n)*/gm, '')
    .split(/\r?\n/)
    .filter((line) => line.trim() && !/^\s*(?:The above exception|During handling of)/.test(line))
    .map((line) => line.trim().replace(/^pip\._[\w.]+: | \(from -[rc] \w+\.\w+ \(line \d+\)\)/g, ''))
    .slice(-count);
}
