import { readdirSync } from 'node:fs';
import { tool } from '../../scripts/tools.js';
import { PYTHON } from './sandbox.js';

export function installed(sandbox, venv = '.venv', python = PYTHON) {
  const folders = readdirSync(sandbox.path(`${venv}/lib/python${python}/site-packages`));
  return folders
    .flatMap((name) => /^(.*)\.dist-info$/.exec(name)?.[1] ?? [])
    .sort()
    .join(' ');
}

export const putIn = (sandbox, ...args) =>
  sandbox.must(tool('uv'), [
    'pip',
    'install',
    '--python=.venv',
    '--no-index',
    `--find-links=${sandbox.wheels}`,
    ...args,
  ]);
