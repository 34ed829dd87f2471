import { expect, test } from 'vitest';
import { mergedAnswers } from '../../src/project/back-end-answer.ts';
import { BUILD_SYSTEM, localPackage } from '../support/local-package.js';
import { OTHER_PYTHON, PYTHON, pyproject, Sandbox } from '../support/sandbox.js';
import { scenarios, step, UV } from '../support/scenario.js';

const index = {
  'core 1': [],
  'core 2': [],
  'web 1': ['core<2'],
  'new 1': ['core>=2'],
  'plug 1': ['me'],
  'me 0.5': [],
  'setuptools 1': [],
};
const project = (head, table, settings) => ({
  'pyproject.toml': `${head}\n${pyproject({ '.venv': ['p'] }, { resolver: 'uv', ...settings })}\n[tool.wreck.targets.p]\n${table}\n`,
});
const me = (lines) => `[project]\nname = "me"\nversion = "1"\n${lines}`;
const venvs = { '.venv': ['p'] };
const SETUPTOOLS = '[build-system]\nrequires = ["setuptools"]';

scenarios(
  {
    'no lock is written over a file that a key names as an input': {
      index,
      files: { 'p.in': 'web', 'p.txt': 'core==1\nnew==1\n' },
      settings: { lock_suffix: '.txt', overrides: ['p.txt'] },
      steps: [
        { run: 'fix --force', exit: 1, says: 'through `overrides`' },
        {
          write: project('', 'constraints = ["p.txt"]', { lock_suffix: '.txt' }),
          exit: 1,
          says: 'through `constraints`',
        },
        {
          write: {
            ...project('', '', { lock_suffix: '.txt' }),
            'p.txt': '--trusted-host private\ncore==1\n    # via web\n',
          },
          says: ['loses 1 hand-written line', '--trusted-host private'],
        },
        {
          write: project('', 'constraints = ["p.txt"]', { lock_suffix: '.txt' }),
          run: 'fix --force',
          never: 'warning',
        },
      ],
    },
    'new Pythons start from the nearest lock of the old ones, and `why` folds the cells': {
      index,
      files: { 'p.in': 'core', 'l/3.9/p.txt': 'core==2', 'l/3.11/p.txt': 'core==1', 'p-py3.10.lock': 'core==1' },
      settings: { python_version: ['3.12', '3.13'] },
      steps: [
        { pins: { 'p-py3.12.lock': 'core==1', 'p-py3.13.lock': 'core==1' } },
        { run: 'why core', says: /^\.venv \(both cells\): core 1\n.*\n.*3\.12\.lock\n.*3\.13\.lock/ },
        {
          write: { 'p-py3.12.lock': null, 'p-py3.13.lock': null, 'p-py3.10.lock': null },
          configure: { lock_path: 'l/{python}/{name}.txt' },
          pins: { 'l/3.13/p.txt': 'core==1' },
        },
      ],
    },
    'an override is named when it fails, removes a need or beats a line': {
      index,
      venvs,
      files: { 'p.in': 'web', 'o.in': 'core>=3' },
      settings: { overrides: ['o.in'] },
      steps: [
        { exit: 1, says: 'loosen or remove o.in:1', never: 'web 1 needs' },
        {
          write: { 'o.in': 'core>=2; python_version<"3"\nnew; python_version<"3"' },
          says: 'removes `core`, a dependency of `web`',
          never: '`new`',
          pins: { 'p.lock': 'web==1' },
        },
        { run: 'check' },
        { write: { 'p.in': 'web\nnew' }, says: 'removes `new`, which you ask for' },
        { write: { 'o.in': 'core>=2', 'p.in': 'web\ncore<2' }, says: ['your own bound on `core`', 'p.in:2'] },
      ],
    },
    'what a table asks for and does not get': {
      index,
      venvs,
      steps: [
        { write: project(me('dependencies = ["plug"]'), 'project = true'), says: '`me 0.5` is locked from the index' },
        {
          write: project(me('requires-python = ">=3.12"'), 'project = true', { python_version: ['3.10', '3.12'] }),
          says: 'is for Python 3.10, but',
          never: 'is for Python 3.12',
        },
        { write: project(SETUPTOOLS, 'build = true'), says: 'the default `exclude`' },
        { write: project(SETUPTOOLS, 'build = true', { exclude: ['setuptools'] }), never: 'warning' },
        { write: project(me('[project.optional-dependencies]\nw = ["core; os_name == \'nt\'"]'), 'extras = ["w"]') },
        { run: 'why core', exit: 1, says: 'only where `os_name == "nt"`', never: 'reqs fix' },
        {
          write: project(
            me('dependencies = ["core<2"]\n[project.optional-dependencies]\nw = ["me; os_name != \'nt\'"]'),
            'extras = ["w"]\nproject = true',
          ),
        },
        { run: 'why core', says: 'core<2', never: [/core<2.*core<2/s, /:\d+ {2}core.*:\d+ {2}core/s] },
      ],
    },
    'locks that pip would refuse, and errors that name their line': {
      index,
      files: {
        'p.in': 'lib @ ./lib',
        ...localPackage('lib', 'lib', ['web']),
        'lib/pyproject.toml': `[project]\nname = "lib"\nversion = "1"\nrequires-python = "<3.9"\ndependencies = ["web"]\n${BUILD_SYSTEM}`,
      },
      steps: [
        { says: ['pip will refuse `lib`', 'lib/pyproject.toml:4'] },
        { write: { 'p.in': 'lib @ ./lib\nnew' }, exit: 1, says: 'lib/pyproject.toml:5' },
        {
          write: { 'p.in': 'web' },
          configure: { hashes: true, exclude: ['core'] },
          says: 'leaves out `core`, which `web` needs',
        },
        { configure: { python_platform: 'darwin' }, exit: 4, says: 'python_platform = "darwin"' },
      ],
    },
  },
  UV,
);

test('answers that differ between Pythons are merged under markers', () => {
  const answer = (python, ...needs) => ({ python, metadata: needs.map((each) => `Requires-Dist: ${each}`).join('\n') });
  const merged = mergedAnswers([
    answer('3.12', 'all', 'ends'),
    answer('3.9', 'all', 'ends'),
    answer('3.10', 'all', 'mid; extra == "x"'),
  ]);
  expect(merged.match(/(?<=Requires-Dist: ).*/g)).toEqual([
    'all',
    'ends ; python_version < "3.10"',
    'ends ; python_version >= "3.12"',
    'mid ; (extra == "x") and python_version >= "3.10" and python_version < "3.12"',
  ]);
});

test(`a back end is asked on each Python (${OTHER_PYTHON ? 'two real ones' : 'one real one'}), and leaves nothing behind`, async () => {
  const before = 'import os, sys\nfor each in ["build/lib", "src/me.egg-info"]: os.makedirs(each, exist_ok=True)';
  const backend = localPackage('.', 'me', [], { before })['./backend.py'].replace(
    '    name, version',
    `    metadata += "Requires-Dist: " + ("web" if "%d.%d" % sys.version_info[:2] == "${PYTHON}" else "new") + "\\n"\n$&`,
  );
  const python_version = [PYTHON, OTHER_PYTHON ?? [], '3.40'].flat();
  const files = {
    'backend.py': backend,
    'src/old.egg-info/kept': '',
    ...project(BUILD_SYSTEM, 'project = true', { python_version }),
  };
  const sandbox = new Sandbox({ index, venvs, files });
  if (OTHER_PYTHON) sandbox.useOtherPython('.venv');
  await step(sandbox, { says: 'Python 3.40 was not found', never: `Python ${PYTHON} was not found` });
  expect(sandbox.pins(`p-py${PYTHON}.lock`)).toMatch(/^core==1.* web==1/);
  if (OTHER_PYTHON) expect(sandbox.pins(`p-py${OTHER_PYTHON}.lock`)).toMatch(/^core==2.* new==1/);
  expect(['build', 'src/me.egg-info', 'src/old.egg-info/kept'].map(sandbox.exists)).toEqual([false, false, true]);
  await step(sandbox, { run: `fix --python-version ${PYTHON}`, unchanged: true });
  await step(sandbox, { run: 'why web', says: /brought in by\n.* web/ });
});
