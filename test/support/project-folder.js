import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { stringify } from 'smol-toml';

export const pyproject = (venvs, settings = {}) =>
  stringify({
    tool: {
      wreck: { ...settings, venvs: Object.entries(venvs).map(([name, reqs]) => ({ venv_base_path: name, reqs })) },
    },
  });

/**
 * A project and a home in a temporary folder. It needs no build and no Python, so unit tests can use it.
 * Without `venvs`, every `.in` file but the pins files is a target of `.venv`.
 */
export class ProjectFolder {
  constructor({ files = {}, venvs, settings } = {}) {
    this.base = mkdtempSync(join(process.env.REQS_TEST_FOLDER, 'case-'));
    [this.root, this.home] = ['project', 'home'].map((name) => join(this.base, name));
    for (const folder of [this.root, this.home]) mkdirSync(folder);
    const stems = Object.keys(files).filter((path) => /^(?!.*pins).*\.in$/.test(path));
    this.venvs = venvs ?? { '.venv': stems.map((path) => path.slice(0, -3)) };
    this.settings = { ...settings };
    this.configure({});
    for (const name of Object.keys(this.venvs)) this.createVenv(name);
    this.write(files);
  }

  path = (name) => join(this.root, name);
  exists = (name) => existsSync(this.path(name));
  read = (name) => readFileSync(this.path(name), 'utf8');

  createVenv(name) {
    mkdirSync(this.path(name), { recursive: true });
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
      .map((entry) => join(entry.parentPath ?? entry.path, entry.name).replaceAll(sep, '/'))
      .filter((path) => !path.includes('.venv') && !path.includes('/.git/'));
    return Object.fromEntries(paths.map((path) => [path.slice(folder.length + 1), readFileSync(path, 'latin1')]));
  }
}
