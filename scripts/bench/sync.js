// @ts-check
// Times a `sync` that has nothing to do, beside pip-sync and `uv pip sync`.
// Usage: node scripts/bench/sync.js [--runs N] [--project FOLDER]
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { parse } from 'smol-toml';
import { REQS } from '../../test/support/sandbox.js';
import { writeWheel } from '../../test/support/wheels-with-files.js';
import { binOf } from '../python.js';
import { tool, toolsVenv, wheelhouse } from '../tools.js';

const PACKAGES = 150;
/** About the mean of real packages, among which a few have thousands. */
const FILES_PER_PACKAGE = 150;
const MEASURE = fileURLToPath(new URL('measure.py', import.meta.url));

/** @param {string} root */
function generateProject(root) {
  const names = Array.from({ length: PACKAGES }, (_, at) => `pkg${at}`);
  for (const [at, name] of names.entries()) {
    const modules = Array.from({ length: FILES_PER_PACKAGE }, (_, n) => [
      `${name}/part${n % 15}/m${n}.py`,
      `n = ${n}\n`,
    ]);
    const optional = Array.from({ length: 8 }, (_, n) => `other${n}>=1 ; extra == "more"`);
    const needs = [...names.slice(at + 1, at + 3).map((need) => `${need}>=1`), ...optional];
    writeWheel(join(root, 'wheels'), `${name} 1`, { files: Object.fromEntries(modules), needs });
  }
  writeFileSync(join(root, 'prod.in'), 'pkg0\n');
  writeFileSync(join(root, 'pyproject.toml'), '[[tool.wreck.venvs]]\nvenv_base_path = ".venv"\nreqs = ["prod"]\n');
  return {
    PIP_NO_INDEX: '1',
    PIP_FIND_LINKS: join(root, 'wheels'),
    UV_FIND_LINKS: join(root, 'wheels'),
    UV_OFFLINE: '1',
  };
}

/**
 * The folder and the locks of a project's first venv, which must be no matrix.
 * @param {string} root
 */
function firstVenv(root) {
  /** @typedef {{ venv_base_path: string, reqs: string[], lock_suffix?: string }} Table */
  const { tool } = parse(readFileSync(join(root, 'pyproject.toml'), 'utf8'));
  const { wreck } = /** @type {{ wreck: { lock_suffix?: string, venvs: [Table] } }} */ (tool);
  const [{ venv_base_path: venv, reqs, lock_suffix = wreck.lock_suffix ?? '.lock' }] = wreck.venvs;
  return { venv, locks: reqs.map((target) => target + lock_suffix) };
}

/**
 * A table in Markdown. Each tool has a venv of its own, in a copy of `project`, or else of a generated one.
 * @param {string} folder an empty folder to work in
 * @param {{ runs: number, project?: string, bin?: string }} options `bin` has the uv to use
 */
export function syncTable(folder, { runs, project, bin = binOf(toolsVenv) }) {
  const root = join(folder, 'sync-project');
  mkdirSync(root);
  if (project) cpSync(project, root, { recursive: true, filter: (path) => !existsSync(join(path, 'pyvenv.cfg')) });
  const env = {
    ...process.env,
    ...(!project && generateProject(root)),
    PATH: [bin, process.env.PATH].join(delimiter),
    PIP_DISABLE_PIP_VERSION_CHECK: '1',
    UV_CACHE_DIR: join(folder, 'uv-cache'),
  };
  /** @param {string[]} command */
  const run = ([program = '', ...args]) =>
    execFileSync(program, args, { cwd: root, env, encoding: 'utf8', stdio: 'pipe' });
  const { venv, locks } = firstVenv(root);
  const reqs = [process.execPath, REQS];
  const flags = ['--resolver=uv', `--venv-relpath=${venv}`];
  if (!locks.every((lock) => existsSync(join(root, lock)))) {
    run([tool('python'), '-m', 'venv', '--without-pip', venv]);
    run([...reqs, 'fix', ...flags]);
  }
  run([...reqs, 'sync', ...flags]);

  const [forPip, forUv] = [join(folder, 'pip-sync-venv'), join(folder, 'uv-sync-venv')];
  for (const each of [forPip, forUv])
    run([join(binOf(resolve(root, venv)), 'python'), '-m', 'venv', '--without-pip', each]);
  // pip-sync is quickest from inside the venv. uv fills that, since pip would take minutes.
  run([
    'uv',
    'pip',
    'install',
    `--python=${forPip}`,
    '--compile-bytecode',
    '--no-index',
    `--find-links=${wheelhouse}`,
    'pip-tools',
  ]);
  run(['uv', 'pip', 'install', `--python=${forPip}`, '--no-deps', ...locks.flatMap((lock) => ['-r', lock])]);
  const contenders = [
    { name: 'reqs sync', command: [...reqs, 'sync', ...flags], idle: /matches its locks/ },
    { name: 'pip-sync', command: [join(binOf(forPip), 'pip-sync'), ...locks], idle: /Everything up-to-date/ },
    { name: 'uv pip sync', command: ['uv', 'pip', 'sync', `--python=${forUv}`, ...locks], idle: /^$/ },
  ];
  // Linking the same files into the other venvs has changed their times, so reqs hashes them once more.
  for (const { command } of contenders.toReversed()) run(command);
  for (const { name, command, idle } of contenders)
    if (!idle.test(run(command))) throw new Error(`${name} still has work to do`);

  const rounds = Array.from({ length: runs }, () =>
    contenders.map(({ command }) => {
      const { seconds, failure } = JSON.parse(run([tool('python'), MEASURE, JSON.stringify([command])]));
      if (failure) throw new Error(failure);
      return Number(seconds);
    }),
  );
  /** @param {number} at */
  const median = (at) => rounds.map((round) => round[at] ?? NaN).sort((a, b) => a - b)[Math.floor(runs / 2)] ?? NaN;
  const paths = readdirSync(join(forUv, 'lib'), { recursive: true, encoding: 'utf8' });
  const packages = paths.filter((path) => /site-packages.[^/\\]+\.dist-info$/.test(path)).length;
  return [
    `| Nothing to do: ${packages} packages, ${paths.length} files and folders | Seconds | Of pip-sync's time |`,
    '| --- | --- | --- |',
    ...contenders.map(
      ({ name }, at) => `| ${name} | ${median(at).toFixed(2)} | ${(median(at) / median(1)).toFixed(2)} |`,
    ),
  ].join('\n');
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const { values } = parseArgs({ options: { runs: { type: 'string', default: '9' }, project: { type: 'string' } } });
  const folder = mkdtempSync(join(tmpdir(), 'reqs-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  console.log(syncTable(folder, { runs: Number(values.runs), project: values.project && resolve(values.project) }));
}
