import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { stringify } from 'smol-toml';
import { binOf } from '../../scripts/python.js';
import { otherPythonVenv, tool, toolsVenv } from '../../scripts/tools.js';
import { writeWheels } from './wheels.js';

export const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));
/** `REQS_TEST_BINARY` points the tests at another build's `bin/reqs.js`, such as a release's. */
export const REQS = resolve(process.env.REQS_TEST_BINARY || join(CHECKOUT, 'bin/reqs.js'));
/** Whether this is the full tier, in which tests try both resolvers and more seeds. */
export const IS_FULL = Boolean(process.env.REQS_TEST_FULL);
export const RESOLVERS = ['pip-compile', 'uv'];
const SYSTEM_PATH = '/usr/bin:/bin';

const versionOf = (venv) => /^version = (\d+\.\d+)/m.exec(readFileSync(join(venv, 'pyvenv.cfg'), 'utf8'))[1];
export const PYTHON = versionOf(toolsVenv);
/** The version of a second real Python. `undefined` on a machine that has only one, where only uv can play another. */
export const OTHER_PYTHON = existsSync(otherPythonVenv) ? versionOf(otherPythonVenv) : undefined;

export const pyproject = (venvs, settings = {}) =>
  stringify({
    tool: {
      wreck: { ...settings, venvs: Object.entries(venvs).map(([name, reqs]) => ({ venv_base_path: name, reqs })) },
    },
  });

/**
 * A project, a wheel folder, a home and a temporary folder, with none of the machine's settings.
 * Without `venvs`, every `.in` file but the pins files is a target of `.venv`.
 */
export class Sandbox {
  constructor({ index = {}, files = {}, venvs, settings, resolver, env } = {}) {
    this.base = mkdtempSync(join(process.env.REQS_TEST_FOLDER, 'case-'));
    [this.root, this.wheels, this.home, this.tmp] = ['project', 'wheels', 'home', 'tmp'].map((name) =>
      join(this.base, name),
    );
    for (const folder of [this.root, this.home, this.tmp]) mkdirSync(folder);
    this.env = {
      PATH: [binOf(toolsVenv), SYSTEM_PATH].join(delimiter),
      HOME: this.home,
      TMPDIR: this.tmp,
      XDG_CONFIG_DIRS: this.home,
      XDG_DATA_DIRS: join(this.home, 'system'),
      PIP_CONFIG_FILE: '/dev/null',
      PIP_NO_INDEX: '1',
      PIP_FIND_LINKS: this.wheels,
      PIP_DISABLE_PIP_VERSION_CHECK: '1',
      GIT_AUTHOR_NAME: 'tests',
      GIT_COMMITTER_NAME: 'tests',
      EMAIL: 'tests@example.invalid',
      ...env,
    };
    this.release(index);
    const stems = Object.keys(files).filter((path) => /^(?!.*pins).*\.in$/.test(path));
    this.venvs = venvs ?? { '.venv': stems.map((path) => path.slice(0, -3)) };
    this.settings = { ...settings, ...(resolver && { resolver }) };
    this.configure({});
    for (const name of Object.keys(this.venvs)) this.createVenv(name);
    this.write(files);
  }

  path = (name) => join(this.root, name);
  exists = (name) => existsSync(this.path(name));
  read = (name) => readFileSync(this.path(name), 'utf8');
  release = (index) => writeWheels(this.wheels, index);
  createVenv = (name) =>
    cpSync(realpathSync(join(toolsVenv, '../bare-venv')), this.path(name), { recursive: true, verbatimSymlinks: true });

  /** Makes the venv's folder one that has the second real Python, with pip-tools. */
  useOtherPython(name) {
    rmSync(this.path(name), { recursive: true, force: true });
    symlinkSync(otherPythonVenv, this.path(name));
  }

  configure(settings) {
    Object.assign(this.settings, settings);
    this.write({ 'pyproject.toml': pyproject(this.venvs, this.settings) });
  }

  /** `null` removes a file, and a function edits it. */
  write(files) {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true });
      if (content === null) rmSync(this.path(name), { recursive: true });
      else writeFileSync(this.path(name), typeof content === 'function' ? content(this.read(name)) : content);
    }
  }

  /** Makes these the only folders on `PATH`. */
  onPath(...folders) {
    this.env.PATH = folders.join(delimiter);
    return this;
  }

  /** Writes a shell script, and returns its folder for `PATH`. */
  script(name, body) {
    this.write({ [`../bin/${name}`]: `#!/bin/sh\n${body}\n` });
    chmodSync(this.path(`../bin/${name}`), 0o755);
    return this.path('../bin');
  }

  exec(program, args, { env, ...options } = {}) {
    const input = options.input === undefined ? { stdin: 'ignore' } : {};
    const defaults = { cwd: this.root, extendEnv: false, reject: false, all: true, stripFinalNewline: false, ...input };
    return execa(program, args, { ...defaults, env: { ...this.env, ...env }, ...options });
  }

  /** Like `exec`, for set-up that must work. */
  must = (program, args, options) => this.exec(program, args, { ...options, reject: true });

  reqs(args, options) {
    return this.exec(process.execPath, [REQS, ...(typeof args === 'string' ? args.split(' ') : args)], options);
  }

  onTerminal(args, options) {
    const script = 'import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))';
    return this.exec(tool('python'), ['-c', script, process.execPath, REQS, ...args.split(' ')], options);
  }

  /** A lock's requirement lines, joined by spaces. */
  pins(name) {
    const lines = this.read(name).split(/\r?\n/);
    return lines
      .filter((line) => /^[^\s#]/.test(line))
      .map((line) => line.replace(/ \\$|\s+#.*/, ''))
      .join(' ');
  }

  snapshot(folder = this.root) {
    const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    const paths = files
      .map((entry) => join(entry.parentPath ?? entry.path, entry.name))
      .filter((path) => !path.includes('.venv') && !path.includes('/.git/'));
    return Object.fromEntries(paths.map((path) => [path.slice(folder.length + 1), readFileSync(path, 'latin1')]));
  }

  /** What real pip would install from these files, as sorted `name==version`. It throws if pip refuses. */
  async pipWouldInstall(names, flags = [], options = {}) {
    const args = ['install', '--dry-run', '--ignore-installed', '--quiet', '--report=-', ...flags];
    const { stdout } = await this.must(
      tool('python'),
      ['-m', 'pip', ...args, ...names.flatMap((name) => ['-r', name])],
      options,
    );
    return JSON.parse(stdout)
      .install.map(({ metadata }) => `${metadata.name}==${metadata.version}`)
      .sort();
  }
}
