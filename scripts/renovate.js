// @ts-check
// Runs the real Renovate's extraction on locks of both styles. Renovate is large, so this is not part of the suite.
// It is installed into .tools/renovate, unless RENOVATE_HOME names a folder whose node_modules has it and a Node.js.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { writeWheels } from '../test/support/wheels.js';
import { binOf } from './python.js';
import { installTools, toolsVenv } from './tools.js';

const checkout = fileURLToPath(new URL('..', import.meta.url));
const home = resolve(process.env.RENOVATE_HOME || join(checkout, '.tools/renovate'));
const renovate = join(home, 'node_modules/renovate/dist/renovate.js');
// The package `node` only fetches this one, in an install script.
const nodePackage = `node-${process.platform === 'darwin' && process.arch === 'arm64' ? 'bin-darwin' : process.platform}-${process.arch}`;
const node = join(home, 'node_modules', nodePackage, 'bin/node');

/** Each project's settings. */
const PROJECTS = {
  'pip-compile': 'lock_style = "pip-compile"',
  'pip-compile with hashes': 'lock_style = "pip-compile"\nhashes = true',
  uv: 'lock_style = "uv"',
  'uv, universal, with hashes': 'lock_style = "uv"\nhashes = true\nuniversal = true\npython_version = "3.10"',
};

/** For each input, its lock and the versions that Renovate must find there. */
const EXPECTED = {
  'requirements/prod.in': ['requirements/prod.txt', 'core==1.0', 'web==1.0'],
  'requirements/dev.in': ['requirements/dev.txt', 'core==1.0', 'lint==1.0'],
};

function install() {
  if (existsSync(renovate) && existsSync(node)) return;
  if (process.env.RENOVATE_HOME) throw new Error(`${home} lacks the package renovate or ${nodePackage}`);
  mkdirSync(home, { recursive: true });
  const flags = ['--prefix', home, '--ignore-scripts', '--no-audit', '--no-fund'];
  // npm picks the newest Renovate that suits the Node.js which runs it, so that is installed first.
  execFileSync('npm', ['install', ...flags, `${nodePackage}@24`], { stdio: 'inherit' });
  const env = { ...process.env, PATH: [dirname(node), process.env.PATH].join(delimiter) };
  execFileSync('npm', ['install', ...flags, 'renovate@latest'], { stdio: 'inherit', env });
}

/**
 * Locks a project with reqs, and returns what Renovate logs of it.
 * @param {string} folder
 * @param {string} settings
 */
function extract(folder, settings) {
  const [cwd, wheels] = [join(folder, 'project'), join(folder, 'wheels')];
  writeWheels(wheels, { 'web 1.0': ['core'], 'lint 1.0': ['core'], 'core 1.0': [] });
  const venv = '[[tool.wreck.venvs]]\nvenv_base_path = ".venv"\nreqs = ["requirements/prod", "requirements/dev"]';
  const files = {
    'pyproject.toml': `[tool.wreck]\nresolver = "uv"\nlock_suffix = ".txt"\nunlocks = false\n${settings}\n${venv}\n`,
    'requirements/prod.in': 'web\n',
    'requirements/dev.in': '-c prod.txt\nlint\n',
    '.gitignore': '.venv\n',
    'renovate.json': JSON.stringify({
      enabledManagers: ['pip-compile'],
      'pip-compile': { managerFilePatterns: ['/^requirements/.+\\.txt$/'] },
    }),
  };
  mkdirSync(join(cwd, 'requirements'), { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  const env = {
    PATH: [binOf(toolsVenv), process.env.PATH].join(delimiter),
    ...{ HOME: folder, PIP_CONFIG_FILE: '/dev/null', PIP_NO_INDEX: '1', PIP_FIND_LINKS: wheels },
    ...{
      RENOVATE_X_IGNORE_RE2: 'true',
      RENOVATE_BASE_DIR: join(folder, 'cache'),
      LOG_FORMAT: 'json',
      LOG_LEVEL: 'info',
    },
  };
  /** @type {(program: string, ...args: string[]) => string} */
  const run = (program, ...args) => execFileSync(program, args, { cwd, env, encoding: 'utf8', maxBuffer: 2 ** 26 });
  run(join(binOf(toolsVenv), 'python'), '-m', 'venv', '--without-pip', '.venv');
  run(process.execPath, join(checkout, 'bin/reqs.js'), 'fix', '--quiet');
  run('git', 'init', '--quiet');
  run('git', 'add', '.');
  const log = run(node, renovate, '--platform=local', '--dry-run=extract');
  return log.split('\n').flatMap((line) => (line.startsWith('{') ? JSON.parse(line) : []));
}

/** @typedef {{ packageFile: string, lockFiles?: string[], deps: { depName: string, lockedVersion?: string }[] }} Found */

/** @param {{ level: number, packageFiles?: Record<string, Found[]> }[]} log */
function faultsIn(log) {
  const found = log.findLast(({ packageFiles }) => packageFiles)?.packageFiles?.['pip-compile'] ?? [];
  const faults = Object.entries(EXPECTED).flatMap(([input, expected]) => {
    const { lockFiles = [], deps = [] } = found.find(({ packageFile }) => packageFile === input) ?? {};
    const seen = [...lockFiles, ...deps.map(({ depName, lockedVersion }) => `${depName}==${lockedVersion}`)];
    return expected.filter((each) => !seen.includes(each)).map((each) => `${input}: ${each} was not found`);
  });
  const warnings = log.filter(({ level }) => level >= 40).map((entry) => JSON.stringify(entry));
  return faults.length > 0 ? [...faults, ...warnings] : [];
}

install();
installTools();
execFileSync(process.execPath, [join(checkout, 'scripts/build.js')], { cwd: checkout, stdio: 'inherit' });
for (const [name, settings] of Object.entries(PROJECTS)) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'reqs-renovate-')));
  try {
    const faults = faultsIn(extract(folder, settings));
    console.log([`${name}: ${faults.length > 0 ? 'FAILED' : 'extracted'}`, ...faults].join('\n  '));
    if (faults.length > 0) process.exitCode = 1;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
