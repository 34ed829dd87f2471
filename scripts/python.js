import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

export const systemPython = process.env.PYTHON ?? (process.platform === 'win32' ? 'py' : 'python3');

export const binOf = (venv) => join(venv, process.platform === 'win32' ? 'Scripts' : 'bin');

/** Runs a set-up step in plain view, and stops at a failure. */
export function run(program, args, options) {
  const { status, error } = spawnSync(program, args, { stdio: 'inherit', ...options });
  if (status !== 0) throw new Error(`\`${[program, ...args].join(' ')}\` failed${error ? `: ${error.message}` : ''}`);
}
