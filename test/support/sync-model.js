// Random changes to a project and its venv. After each `sync`, the venv must have the files that the bare installer
// puts in a new one.
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { expect } from 'vitest';
import { seededRandom } from '../../scripts/random.js';
import { tool } from '../../scripts/tools.js';
import { PYTHON, Sandbox } from './sandbox.js';
import { step } from './scenario.js';
import { localProject, packageFiles, writeWheel } from './wheels-with-files.js';

const SITE = `.venv/lib/python${PYTHON}/site-packages`;
const modulesOf = (name, version) => ({
  [`${name}/__init__.py`]: `version = ${version}\n`,
  [`${name}/only${version}/code.py`]: 'pass\n',
});
const twin = (name) => ({ files: { 'twins/__init__.py': 'same = 1\n', [`twins/${name}.py`]: 'pass\n' } });

const RELEASES = {
  'ash 1': { files: modulesOf('ash', 1), scripts: ['ash1'] },
  'ash 2': { files: modulesOf('ash', 2), scripts: ['ash2'], needs: ['oak'] },
  'oak 1': { files: modulesOf('oak', 1) },
  'oak 2': { files: modulesOf('oak', 2) },
  // Its code moves to packages that pip installs before it, and after it.
  'runner 1': { files: { 'runner/core.py': 'old\n', 'runner/ui.py': 'old\n' }, scripts: ['run'] },
  'runner 2': { needs: ['runner-ui', 'core'] },
  'core 1': { files: { 'runner/core.py': 'new\n' } },
  'runner-ui 1': { files: { 'runner/ui.py': 'new\n' }, scripts: ['run'] },
  'left 1': twin('left'),
  'left 2': twin('left2'),
  'right 1': twin('right'),
  'right 2': twin('right2'),
  'stray 1': { files: { 'stray.py': 'pass\n', 'twins/__init__.py': 'other\n', 'oak/__init__.py': 'other\n' } },
};
const NAMES = ['ash', 'oak', 'runner', 'left', 'right'];

function bareInstall(sandbox, resolver, venv, ...args) {
  const from = ['--no-deps', '--no-index', `--find-links=${sandbox.wheels}`, ...args];
  return resolver === 'uv'
    ? sandbox.must(tool('uv'), ['pip', 'install', '--no-cache', `--python=${venv}`, ...from])
    : sandbox.must(tool('python'), ['-m', 'pip', '--python', `${venv}/bin/python`, 'install', ...from]);
}

/**
 * Runs `sync` with an installer that does its work, leaves it as if cut short, and sends reqs a signal.
 * `cutShort` is a shell command, run in site-packages. Tells whether anything was installed.
 */
export async function interruptedSync(sandbox, resolver, cutShort, signal = 'INT') {
  const site = sandbox.path(SITE);
  const stop = `touch ${sandbox.path('../interrupted')}; cd ${site} && { ${cutShort}; }; kill -${signal} $PPID; exit 1`;
  rmSync(sandbox.path('../interrupted'), { force: true });
  const wrap = (program) => `${program} "$@" || exit\ncase " $* " in *" install "*) ${stop};; esac`;
  if (resolver === 'uv') {
    const bin = sandbox.script('uv', wrap(tool('uv')));
    await sandbox.reqs('sync', { env: { PATH: `${bin}:${sandbox.env.PATH}` } });
  } else {
    // reqs prefers the venv's own pip.
    const bin = sandbox.script('pip', wrap(`${tool('python')} -m pip --python ${sandbox.path('.venv/bin/python')}`));
    sandbox.write({ [`${SITE}/pip/__main__.py`]: `import os, sys; os.execv("${bin}/pip", ["pip", *sys.argv[1:]])` });
    await sandbox.reqs('sync');
    rmSync(`${site}/pip`, { recursive: true });
  }
  return existsSync(sandbox.path('../interrupted'));
}

const newest = 'info=$(ls -td *.dist-info | head -1)';
const CUTS = [
  `${newest}; rm $info/RECORD`,
  `${newest}; sed -i.old /INSTALLER/d $info/RECORD; rm $info/RECORD.old $info/INSTALLER`,
  `${newest}; : > $info/METADATA`,
  `${newest}; mv $info "~\${info#?}"`,
];

function stepsOf(sandbox, resolver, random, project) {
  const present = () => NAMES.filter((name) => project.lines[name]);
  const absent = () => NAMES.filter((name) => !project.lines[name]);
  const set = (name, version) => {
    if (name) project.lines[name] = version && `${name}==${version}`;
  };
  const flip = (name) => set(name, project.lines[name]?.endsWith('1') ? 2 : 1);
  const installedFile = () => {
    const files = Object.entries(packageFiles(sandbox.path('.venv')));
    const modules = files.filter(([path]) => /^(?:ash|oak|runner|twins)\/.*\.py$/.test(path));
    const [path, text] = random.pick(modules) ?? [];
    return path && { path: sandbox.path(`${SITE}/${path}`), text };
  };
  return {
    add: () => set(random.pick(absent()), 1 + random.below(2)),
    remove: () => set(random.pick(present()), undefined),
    upgrade: () => flip(random.pick(present())),
    split: () => flip('runner'),
    twins() {
      if (project.lines.left && project.lines.right) return set(random.pick(['left', 'right']), undefined);
      for (const name of ['left', 'right']) set(name, 1 + random.below(2));
    },
    local() {
      const change = random.pick([
        { code: `n = ${random.below(1e6)}` },
        { scripts: [`s${random.below(99)}`] },
        { version: 2 + random.below(99) },
      ]);
      if (!project.lines.lib || random.chance(0.2)) project.lines.lib = random.pick(['./lib', '-e ./lib']);
      const files = Object.entries(localProject('lib', Object.assign(project.local, change)));
      sandbox.write(Object.fromEntries(files.filter(([path, text]) => sandbox.read(path).trim() !== text.trim())));
    },
    stray: () => bareInstall(sandbox, resolver, '.venv', 'stray'),
    damage() {
      const file = installedFile();
      if (file && random.chance(0.5)) rmSync(file.path);
      else if (file) writeFileSync(file.path, '#'.repeat(file.text.length));
    },
    async interrupt() {
      flip(random.pick(['ash', 'left', 'right', 'runner']));
      await project.lock();
      expect(await interruptedSync(sandbox, resolver, random.pick(CUTS), random.pick(['INT', 'KILL']))).toBe(true);
      if (random.chance(0.5)) set(random.pick(present()), undefined);
    },
  };
}

/** Each kind of step comes once in nine, in a random order. */
export async function runSyncModel(resolver, seed, stepCount) {
  const random = seededRandom(seed);
  const sandbox = new Sandbox({ resolver, files: { 'a.in': '', ...localProject('lib') } });
  for (const [release, content] of Object.entries(RELEASES)) writeWheel(sandbox.wheels, release, content);
  let locked;
  const project = {
    lines: { runner: 'runner==1', left: 'left==1', right: 'right==1', oak: 'oak==1' },
    local: {},
    async lock() {
      const now = JSON.stringify([project.lines, project.local]);
      const text = Object.values(project.lines).filter(Boolean).join('\n');
      if (now !== locked) await step(sandbox, { write: { 'a.in': text }, run: 'fix --resolver uv' });
      locked = now;
    },
  };
  const steps = stepsOf(sandbox, resolver, random, project);
  const order = [];
  while (order.length < stepCount) order.push(...random.sample(Object.keys(steps), Infinity));
  const history = [];
  for (const name of ['start', ...order.slice(0, stepCount)]) {
    await steps[name]?.();
    await project.lock();
    history.push(`${name}: ${Object.values(project.lines).filter(Boolean).join(' ')}`);
    await step(sandbox, { run: 'sync' });
    rmSync(sandbox.path('../fresh'), { recursive: true, force: true });
    sandbox.createVenv('../fresh');
    await bareInstall(sandbox, resolver, '../fresh', '-r', 'a.lock');
    const filesOf = (venv) =>
      Object.entries(packageFiles(sandbox.path(venv))).map(([path, text]) => [
        path,
        path.endsWith('direct_url.json') ? JSON.parse(text) : text,
      ]);
    expect(Object.fromEntries(filesOf('.venv')), history.join('\n')).toEqual(Object.fromEntries(filesOf('../fresh')));
  }
  await step(sandbox, { run: 'sync', says: 'matches its locks' });
}
