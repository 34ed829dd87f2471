// @ts-check
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

export const systemPython = process.env.PYTHON ?? (process.platform === 'win32' ? 'py' : 'python3');

/** @param {string} venv */
export const binOf = (venv) => join(venv, process.platform === 'win32' ? 'Scripts' : 'bin');

/**
 * Runs a set-up step in plain view, and stops at a failure.
 * @param {string} program
 * @param {string[]} args
 * @param {import('node:child_process').SpawnSyncOptions} [options]
 */
export function run(program, args, options) {
  const { status, error } = spawnSync(program, args, { stdio: 'inherit', ...options });
  if (status !== 0) throw new Error(`\`${[program, ...args].join(' ')}\` failed${error ? `: ${error.message}` : ''}`);
}

/**
 * The minor version of a Python that starts, or `undefined`.
 * @param {string} python
 */
function minorOf(python) {
  const { status, stdout } = spawnSync(python, ['-c', 'import sys, venv; print(sys.version_info[1])']);
  return status === 0 ? Number(stdout) : undefined;
}

/** The newest Python on the machine, from 3.10 on, that is not of `systemPython`'s version. */
export function otherPython() {
  const homes = [
    join(process.env.PYENV_ROOT ?? join(homedir(), '.pyenv'), 'versions'),
    join(homedir(), '.local/share/uv/python'),
  ];
  const installed = homes
    .filter(existsSync)
    .flatMap((home) => readdirSync(home).map((name) => join(home, name, 'bin/python3')));
  const own = minorOf(systemPython);
  return [...[10, 11, 12, 13, 14].map((minor) => `python3.${minor}`), ...installed]
    .map((python) => ({ python, minor: minorOf(python) ?? 0 }))
    .filter(({ minor }) => minor >= 10 && minor !== own)
    .sort((a, b) => b.minor - a.minor)[0]?.python;
}
