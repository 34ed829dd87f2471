// @ts-check
import { existsSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { binOf, otherPython, run, systemPython } from './python.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const list = join(root, 'scripts/tools.txt');
/** It may be a link, so that several checkouts share one copy. */
const home = existsSync(join(root, '.tools')) ? realpathSync(join(root, '.tools')) : join(root, '.tools');

export const toolsVenv = join(home, 'venv');
/** The same tools as wheels, so that tests can install them with no index. */
export const wheelhouse = join(home, 'wheels');
/** The oldest uv that reqs supports. */
const OLDEST_UV = 'uv==0.9.0';
export const oldestUvFolder = join(home, 'oldest-uv/bin');
/** A venv with pip-tools on a second version of Python. It does not exist on a machine that has only one. */
export const otherPythonVenv = join(home, 'other-python');
/** @param {string} name */
export const tool = (name) => join(binOf(toolsVenv), name);

/** Installs the Python programs that the checks and tests run, unless this very list is installed already. */
export function installTools() {
  const stamp = join(home, 'installed');
  const wanted = `${home}\n${OLDEST_UV}\n${readFileSync(list, 'utf8')}`;
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted) return;
  console.log('Installing the Python tools in .tools/');
  rmSync(home, { recursive: true, force: true });
  run(systemPython, ['-m', 'venv', toolsVenv]);
  run(tool('python'), ['-m', 'pip', 'download', '--quiet', '--dest', wheelhouse, '-r', list]);
  run(tool('python'), ['-m', 'pip', 'install', '--quiet', '--no-index', '--find-links', wheelhouse, '-r', list]);
  // Made here so that a test can have a venv by copying a few links.
  run(tool('python'), ['-m', 'venv', '--without-pip', join(home, 'bare-venv')]);
  run(tool('python'), ['-m', 'pip', 'install', '--quiet', '--target', join(home, 'oldest-uv'), OLDEST_UV]);
  const other = otherPython();
  if (other) {
    run(other, ['-m', 'venv', '--without-pip', otherPythonVenv]);
    const into = ['--python', join(binOf(otherPythonVenv), 'python')];
    run(tool('python'), ['-m', 'pip', ...into, 'install', '--quiet', '--constraint', list, 'pip', 'pip-tools']);
  }
  writeFileSync(stamp, wanted);
}
