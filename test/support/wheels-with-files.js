// Wheels and local packages that have real files, and a way to compare what two venvs made of them.
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { BUILD_SYSTEM } from './local-package.js';

const rowOf = ([path, text]) =>
  `"${path.replaceAll('"', '""')}",sha256=${createHash('sha256').update(text).digest('base64url')},${Buffer.byteLength(text)}\n`;

/**
 * `claims` are files as RECORD is to list them, for a wheel whose RECORD is wrong.
 * @param {string} folder
 * @param {string} release
 * @param {{ files?: object, needs?: string[], scripts?: string[], claims?: object, tag?: string }} content
 */
export function writeWheel(
  folder,
  release,
  { files = {}, needs = [], scripts = [], claims = {}, tag = 'py3-none-any' },
) {
  const [name, version] = release.split(' ');
  const stem = `${name.replaceAll('-', '_')}-${version}`;
  const info = `${stem}.dist-info`;
  const fields = ['Metadata-Version: 2.1', `Name: ${name}`, `Version: ${version}`, 'Provides-Extra: more'];
  const all = {
    ...files,
    [`${info}/METADATA`]: [...fields, ...needs.map((need) => `Requires-Dist: ${need}`), ''].join('\n'),
    [`${info}/WHEEL`]: `Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: ${tag}\n`,
    ...(scripts.length > 0 && {
      [`${info}/entry_points.txt`]: `[console_scripts]\n${scripts.map((script) => `${script} = os:getcwd\n`).join('')}`,
    }),
  };
  all[`${info}/RECORD`] = `${Object.entries({ ...all, ...claims })
    .map(rowOf)
    .join('')}${info}/RECORD,,\n`;
  const zipped = Object.fromEntries(Object.entries(all).map(([path, text]) => [path, strToU8(text)]));
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, `${stem}-${tag}.whl`), zipSync(zipped, { mtime: new Date(2020, 0, 1) }));
}

const BACKEND = `import glob, os, re, zipfile

def build(directory, files):
    project = open("pyproject.toml").read()
    name, version = (re.search(f'^{key} = "(.*)"', project, re.M)[1] for key in ("name", "version"))
    needs = eval(re.search("^dependencies = (.*)", project, re.M)[1])
    info = f"{name}-{version}.dist-info"
    fields = ["Metadata-Version: 2.1", f"Name: {name}", f"Version: {version}"] + [f"Requires-Dist: {each}" for each in needs]
    files[f"{info}/METADATA"] = "\\n".join(fields) + "\\n"
    files[f"{info}/WHEEL"] = "Wheel-Version: 1.0\\nRoot-Is-Purelib: true\\nTag: py3-none-any\\n"
    files[f"{info}/entry_points.txt"] = "[console_scripts]\\n" + project.split("[project.scripts]\\n")[1].replace('"', "")
    files[f"{info}/RECORD"] = "".join(f"{path},,\\n" for path in [*files, f"{info}/RECORD"])
    with zipfile.ZipFile(os.path.join(directory, f"{name}-{version}-py3-none-any.whl"), "w") as wheel:
        for path, text in files.items():
            wheel.writestr(path, text)
    return f"{name}-{version}-py3-none-any.whl"

def build_wheel(directory, config_settings=None, metadata_directory=None):
    return build(directory, {path[4:]: open(path).read() for path in glob.glob("src/**/*.py", recursive=True)})

def build_editable(directory, config_settings=None, metadata_directory=None):
    return build(directory, {f"_{os.path.basename(os.getcwd())}.pth": os.path.abspath("src")})
`;

/** The files of a package with static metadata, whose build packs what is in its `src`. */
export const localProject = (name, { version = 1, needs = [], scripts = [], code = '' } = {}) => ({
  [`${name}/pyproject.toml`]: [
    `${BUILD_SYSTEM}[project]`,
    `name = "${name}"`,
    `version = "${version}"`,
    `dependencies = ${JSON.stringify(needs)}`,
    '[project.scripts]',
    ...scripts.map((script) => `${script} = "os:getcwd"`),
    '',
  ].join('\n'),
  [`${name}/backend.py`]: BACKEND,
  [`${name}/src/${name}/__init__.py`]: code,
});

/** These say when and by what a package was installed. */
const BOOKKEEPING = /__pycache__|\.dist-info\/(?:RECORD|INSTALLER|REQUESTED|uv_\w+\.json)$/;

/** The texts of a venv's packages by their paths, with its folders and the names of its scripts. */
export function packageFiles(venv) {
  const site = join(venv, 'lib', readdirSync(join(venv, 'lib'))[0], 'site-packages');
  const paths = readdirSync(site, { recursive: true }).filter((path) => !BOOKKEEPING.test(path));
  const textOf = (path) => (statSync(path).isDirectory() ? 'a folder' : readFileSync(path, 'utf8'));
  const scripts = readdirSync(join(venv, 'bin')).filter((name) => !/^(?:python|activate)/i.test(name));
  return Object.fromEntries([
    ...paths.map((path) => [path, textOf(join(site, path))]),
    ...scripts.map((name) => [`bin/${name}`, 'a script']),
  ]);
}
