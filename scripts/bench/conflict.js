// @ts-check
// A conflict behind 600 releases: every `cloud` needs an `engine` of its own, and every `engine` needs `net>=2`.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { writeWheels } from '../../test/support/wheels.js';
import { run } from '../python.js';

const RELEASES = 600;
const REQS = fileURLToPath(new URL('../../bin/reqs.js', import.meta.url));

/** @type {(root: string, python: string) => void} */
function createProject(root, python) {
  const releases = Array.from({ length: RELEASES }, (_, at) => [
    [`cloud 1.${at}`, [`engine>=1.${at},<2`]],
    [`engine 1.${at}`, ['net>=2']],
  ]);
  writeWheels(join(root, 'wheels'), { ...Object.fromEntries(releases.flat()), 'net 1': [], 'net 2': [] });
  writeFileSync(join(root, 'a.in'), '--no-index\n--find-links wheels\ncloud\nnet<2\n');
  writeFileSync(join(root, 'pyproject.toml'), '[[tool.wreck.venvs]]\nvenv_base_path = ".venv"\nreqs = ["a"]\n');
  run(python, ['-m', 'venv', '--without-pip', join(root, '.venv')]);
}

/**
 * Prints the table. `root` is a folder to work in, and `env` has pip-compile and uv on its `PATH`.
 * @param {string} root
 * @param {{ python: string, env: NodeJS.ProcessEnv, runs: number }} options
 */
export function conflictTable(root, { python, env, runs }) {
  createProject(root, python);
  /** @type {(program: string, args: string[], says: RegExp, count?: number) => number} */
  function medianSeconds(program, args, says, count = runs) {
    const times = Array.from({ length: count }, () => {
      const start = performance.now();
      const { status, stdout, stderr } = spawnSync(program, args, {
        cwd: root,
        env,
        encoding: 'utf8',
        maxBuffer: 2 ** 28,
      });
      if (status !== 1 || !says.test(stdout + stderr))
        throw new Error(`${program} did not find the conflict:\n${stderr}`);
      return (performance.now() - start) / 1000;
    });
    return times.sort((a, b) => a - b)[Math.floor(count / 2)] ?? Number.NaN;
  }
  // It takes a minute or more, so it runs once.
  const bare = medianSeconds('pip-compile', ['a.in'], /ResolutionImpossible/, 1);
  console.log(
    `\n### A conflict behind ${RELEASES} releases\n\n| Tool | Seconds | Times \`pip-compile\` |\n|---|---|---|`,
  );
  console.log(`| pip-compile | ${bare.toFixed(3)} | 1.00 |`);
  for (const resolver of ['pip-compile', 'uv']) {
    const seconds = medianSeconds(
      process.execPath,
      [REQS, 'fix', `--resolver=${resolver}`],
      /no version of `net` suits/,
    );
    console.log(`| reqs, ${resolver} | ${seconds.toFixed(3)} | ${(seconds / bare).toFixed(2)} |`);
  }
}
