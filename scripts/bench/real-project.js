// @ts-check
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'smol-toml';

/** @import { Project } from './types.d.ts' */
/** @typedef {{ venv_base_path: string, reqs: string[] }} VenvTable */

const LEFT_OUT = /^(?:pip|setuptools)==/;
/** @param {string} name */
export const normalized = (name) => name.toLowerCase().replace(/[-_.]+/g, '-');

/** @type {(from: string, to: string) => void} */
export const copyProject = (from, to) =>
  cpSync(from, to, { recursive: true, filter: (path) => !/[/\\]\.(?:git|venv|tox)$/.test(path) });

/**
 * A copy of a project's first venv, without its locks, resolved against the index that the machine is set up for.
 * @param {string} source
 * @param {string} folder
 * @param {string} python
 * @returns {Project}
 */
export function realProject(source, folder, python) {
  const root = join(folder, 'project');
  copyProject(source, root);
  const { tool } = parse(readFileSync(join(root, 'pyproject.toml'), 'utf8'));
  const { venvs } = /** @type {{ wreck: { venvs: [VenvTable, ...VenvTable[]] } }} */ (tool).wreck;
  const [{ venv_base_path: venv, reqs: targets }] = venvs;
  // wreck stops unless every venv has a folder.
  for (const each of venvs) mkdirSync(join(root, each.venv_base_path), { recursive: true });
  for (const target of targets)
    for (const suffix of ['.lock', '.txt']) rmSync(join(root, target + suffix), { force: true });

  /**
   * Real pip judges: under all the locks' pins together, each `.in` file must install as exactly its lock.
   * @param {string[][]} locks
   */
  function countWrong(locks) {
    const input = [...new Set(locks.flat())].join('\n');
    /** @param {string[]} pins */
    const versioned = (pins) =>
      pins
        .filter((pin) => !LEFT_OUT.test(pin))
        .sort()
        .join(' ');
    return targets.filter((target, at) => {
      const args = [
        '-m',
        'pip',
        'install',
        '--dry-run',
        '--ignore-installed',
        '-q',
        '--report=-',
        '-c',
        join(folder, 'pins.txt'),
        '-r',
        `${target}.in`,
      ];
      writeFileSync(join(folder, 'pins.txt'), input);
      const { status, stdout } = spawnSync(python, args, { cwd: root, maxBuffer: 1e9, encoding: 'utf8' });
      if (status !== 0) return true;
      /** @type {{ install: { metadata: { name: string, version: string } }[] }} */
      const { install } = JSON.parse(stdout);
      const installed = install.map(({ metadata }) => `${normalized(metadata.name)}==${metadata.version}`);
      return versioned(installed) !== versioned(locks[at] ?? []);
    }).length;
  }
  return { root, targets, venv, env: process.env, uvFlags: [], countWrong };
}
