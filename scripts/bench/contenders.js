// @ts-check
import { appendFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { stringify } from 'smol-toml';
import { REQS } from '../../test/support/sandbox.js';

/** @import { Contender, Project } from './types.d.ts' */

/** @param {Project} project */
const inputs = ({ targets }) => targets.map((target) => `${target}.in`);
/** @type {(project: Project, ...args: string[]) => string[]} */
const uvCompile = (project, ...args) => [
  'uv',
  'pip',
  'compile',
  '-q',
  '--python',
  project.venv,
  ...project.uvFlags,
  ...args,
];

/** @type {(program: string, ...args: string[]) => Contender} */
export const buildOfReqs = (program, ...args) => ({
  commands: ({ venv }) => [[process.execPath, program, ...args, `--venv-relpath=${venv}`]],
  suffix: '.lock',
});

/** @param {string[]} args */
export const reqs = (...args) => buildOfReqs(REQS, ...args);

export const NODE_START = [process.execPath, '-e', '0'];

/** @param {Project} project */
const inputFolder = ({ targets: [first = ''] }) => dirname(first);

/**
 * @param {string[]} flags
 * @returns {Contender}
 */
function pipCompileMulti(...flags) {
  return {
    commands: (project) => [
      ['pip-compile-multi', '--autoresolve', '--no-upgrade', '--use-cache', '-d', inputFolder(project), ...flags],
    ],
    suffix: '.txt',
    prepare(folder, project) {
      // `--autoresolve` works only when one file includes all the others.
      const sink = inputs(project).map((input) => `-r ${basename(input)}\n`);
      writeFileSync(join(folder, inputFolder(project), 'everything.in'), sink.join(''));
      if (project.wheels)
        writeFileSync(join(folder, 'uv.toml'), `no-index = true\nfind-links = [${JSON.stringify(project.wheels)}]\n`);
    },
  };
}

/** @satisfies {Record<string, Contender>} */
export const CONTENDERS = {
  'reqs, pip-compile': reqs('fix'),
  'reqs, uv': reqs('fix', '--resolver=uv'),
  wreck: { commands: ({ venv }) => [['reqs', 'fix', `--venv-relpath=${venv}`]], suffix: '.lock' },
  'pip-compile-multi': pipCompileMulti('--no-uv'),
  'pip-compile-multi, uv': pipCompileMulti('--uv'),
  'uv loop': {
    commands: (project) => project.targets.map((target) => uvCompile(project, `${target}.in`, '-o', `${target}.lock`)),
    suffix: '.lock',
  },
  'floor, pip-compile': {
    commands: (project) => [['pip-compile', '-q', '--strip-extras', '-o', 'joint.txt', ...inputs(project)]],
  },
  'floor, uv': { commands: (project) => [NODE_START, uvCompile(project, '-o', 'joint.txt', ...inputs(project))] },
};

/**
 * wreck's work, for when wreck itself does not start.
 * @satisfies {Contender}
 */
export const SERIAL_PIP_COMPILE = {
  commands: ({ targets }) =>
    targets.map((target) => ['pip-compile', '-q', '--strip-extras', '-o', `${target}.lock`, `${target}.in`]),
  suffix: '.lock',
};

const PYTHONS = ['3.10', '3.11', '3.12', '3.13'];
const PLATFORMS = ['linux', 'macos', 'windows'];
export const MATRIX_KEYS = {
  python_version: PYTHONS,
  python_platform: PLATFORMS,
  lock_path: '{dir}/{name}-{python}-{platform}.lock',
};

/**
 * Twelve cells. The locks of one of them are judged.
 * @satisfies {Record<string, Contender>}
 */
export const MATRIX = {
  'reqs, uv': {
    ...reqs('fix', '--resolver=uv'),
    suffix: '-3.13-windows.lock',
    prepare(folder) {
      appendFileSync(join(folder, 'pyproject.toml'), `\n${stringify(MATRIX_KEYS)}`);
    },
  },
  'uv loop': {
    suffix: '-3.13-windows.lock',
    commands: (project) =>
      PYTHONS.flatMap((python) =>
        PLATFORMS.flatMap((platform) =>
          project.targets.map((target) => {
            const cell = [`--python-version=${python}`, `--python-platform=${platform}`];
            return uvCompile(project, ...cell, `${target}.in`, '-o', `${target}-${python}-${platform}.lock`);
          }),
        ),
      ),
  },
};
