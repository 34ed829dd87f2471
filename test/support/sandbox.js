import { chmodSync, cpSync, existsSync, mkdirSync, readFileSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { basename, delimiter, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { binOf } from '../../scripts/python.js';
import { otherPythonVenv, tool, toolsVenv } from '../../scripts/tools.js';
import { ProjectFolder } from './project-folder.js';
import { writeWheels } from './wheels.js';

export { pyproject } from './project-folder.js';

export const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));
/** `REQS_TEST_BINARY` points the tests at another build's `bin/reqs.js`, such as a release's. */
export const REQS = resolve(process.env.REQS_TEST_BINARY || join(CHECKOUT, 'bin/reqs.js'));
export const RESOLVERS = ['pip-compile', 'uv'];
const BARE_VENV = realpathSync(join(toolsVenv, '../bare-venv'));
const isNeededInVenv = (path) => !/^(?:activate|include$)/i.test(basename(path));
const IS_WINDOWS = process.platform === 'win32';
const SYSTEM_PATH = IS_WINDOWS ? join(process.env.SystemRoot, 'System32') : '/usr/bin:/bin';

/** What programs on Windows cannot start without, and where they look for a home and a temporary folder. */
function windowsEnvironment(home, tmp) {
  const { SystemRoot, ComSpec, PATHEXT, PROCESSOR_ARCHITECTURE } = process.env;
  const folders = { USERPROFILE: home, APPDATA: join(home, 'Roaming'), LOCALAPPDATA: join(home, 'Local') };
  return { SystemRoot, ComSpec, PATHEXT, PROCESSOR_ARCHITECTURE, ...folders, TEMP: tmp, TMP: tmp };
}

const versionOf = (venv) => /^version = (\d+\.\d+)/m.exec(readFileSync(join(venv, 'pyvenv.cfg'), 'utf8'))[1];
export const PYTHON = versionOf(toolsVenv);
/** The version of a second real Python. `undefined` on a machine that has only one, where only uv can play another. */
export const OTHER_PYTHON = existsSync(otherPythonVenv) ? versionOf(otherPythonVenv) : undefined;

/**
 * A project with real venvs, a wheel folder, a home and a temporary folder, with none of the machine's settings.
 * With `resolver: null` the project names none, and so gets the product's default.
 */
export class Sandbox extends ProjectFolder {
  constructor({ index = {}, env, settings, resolver = settings?.resolver ?? 'uv', ...project } = {}) {
    super({ ...project, settings: { ...settings, ...(resolver && { resolver }) } });
    [this.wheels, this.tmp] = ['wheels', 'tmp'].map((name) => join(this.base, name));
    mkdirSync(this.tmp);
    this.env = {
      PATH: [binOf(toolsVenv), SYSTEM_PATH].join(delimiter),
      HOME: this.home,
      TMPDIR: this.tmp,
      XDG_CONFIG_DIRS: this.home,
      XDG_DATA_DIRS: join(this.home, 'system'),
      ...(IS_WINDOWS && windowsEnvironment(this.home, this.tmp)),
      PIP_CONFIG_FILE: IS_WINDOWS ? 'nul' : '/dev/null',
      PIP_NO_INDEX: '1',
      PIP_FIND_LINKS: this.wheels,
      PIP_DISABLE_PIP_VERSION_CHECK: '1',
      GIT_AUTHOR_NAME: 'tests',
      GIT_COMMITTER_NAME: 'tests',
      EMAIL: 'tests@example.invalid',
      ...env,
    };
    this.release(index);
  }

  release = (index) => writeWheels(this.wheels, index);

  createVenv(name) {
    cpSync(BARE_VENV, this.path(name), { recursive: true, verbatimSymlinks: true, filter: isNeededInVenv });
  }

  /** Makes the venv's folder one that has the second real Python, with pip-tools. */
  useOtherPython(name) {
    rmSync(this.path(name), { recursive: true, force: true });
    symlinkSync(otherPythonVenv, this.path(name));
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
