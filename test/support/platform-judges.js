// Real uv's word on whether a lock is whole and exact on a machine that this one is not.
import { expect } from 'vitest';
import { tool } from '../../scripts/tools.js';
import { MACHINES, pinsOn } from './platform-project.js';
import { PYTHON } from './sandbox.js';

/** uv follows each pin's own metadata there, and checks the hash of each file that it would install. */
export async function expectUvInstallsExactly(sandbox, locks, machine) {
  const args = [
    ...['pip', 'install', '--dry-run', '--no-config', '--no-index', `--find-links=${sandbox.wheels}`],
    ...[`--python=${tool('python')}`, `--target=${sandbox.tmp}/empty`, `--python-platform=${MACHINES[machine].word}`],
    ...locks.flatMap((lock) => ['-r', lock]),
  ];
  const { stderr } = await sandbox.must(tool('uv'), args);
  const installed = [...stderr.matchAll(/^ \+ (\S+)/gm)].map(([, pin]) => pin);
  const locked = new Set(locks.flatMap((lock) => pinsOn(sandbox.read(lock), machine, PYTHON)));
  expect(installed.sort(), `${locks} on ${machine}`).toEqual([...locked].sort());
}
