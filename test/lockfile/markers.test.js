import { stringify } from 'smol-toml';
import { expect, test } from 'vitest';
import { OTHER_PYTHON, PYTHON, Sandbox } from '../support/sandbox.js';
import { NO_PROGRAMS, SETTLED, scenarios, step, UV } from '../support/scenario.js';
import { IS_FULL } from '../support/tiers.js';

const on = (pythons, settings) => ({
  'pyproject.toml': stringify({
    tool: {
      wreck: {
        resolver: 'uv',
        ...settings,
        venvs: Object.entries(pythons).map(([name, python_version]) => ({
          venv_base_path: `.${name}`,
          reqs: ['prod', name],
          python_version,
        })),
      },
    },
  }),
});
const empty = { 'old.in': '', 'new.in': '' };
const FOR_EACH_PYTHON = 'lib==1 ; python_version < "3.13" lib==2 ; python_version >= "3.13" other==1';
const COMPAT = { 'compat 1': [], 'compat 2': [] };

scenarios(
  {
    'each Python may have its own version of an excluded package': {
      index: { 'web 1': ['setuptools'], 'setuptools 1': [], 'setuptools 2': ['python>=3.12'] },
      files: { ...empty, 'prod.in': 'web', ...on({ old: '3.10', new: '3.13' }) },
      steps: [
        { files: { 'prod.lock': /setuptools==1 .*for: \.old[\s\S]*setuptools==2|setuptools==2 .*for: \.new/ } },
        ...SETTLED,
      ],
    },
    'neither agreement nor an old pin makes uv take a release whose Requires-Python shuts the venv out': {
      index: { 'lib 1': ['python>=3.8,<3.12'], 'lib 2': ['python>=3.12'], 'other 1': [] },
      files: { ...empty, 'prod.in': 'lib\nother', ...on({ old: '3.10', new: '3.13' }) },
      steps: [
        { pins: { 'prod.lock': FOR_EACH_PYTHON }, never: 'refuse' },
        ...SETTLED,
        { write: { 'prod.lock': null, ...on({ old: '3.10' }) }, pins: { 'prod.lock': 'lib==1 other==1' } },
        { release: { 'other 2': [] }, write: on({ old: '3.10', new: '3.13' }), pins: { 'prod.lock': FOR_EACH_PYTHON } },
        { write: on({ new: '3.13' }), run: 'fix -P lib==1', pins: { 'prod.lock': 'lib==1 other==1' }, says: 'refuse' },
        { run: 'fix --force', pins: { 'prod.lock': 'lib==2 other==1' }, never: 'refuse' },
      ],
    },
    'a line for Pythons that no longer need the package is removed, not downgraded': {
      index: { 'num 2': [], 'num 4': ['python>=3.12'] },
      files: { 'prod.in': 'num' },
      settings: { universal: true, python_version: '3.10' },
      steps: [{}, { write: { 'prod.in': 'num; python_version<"3.12"' }, says: /removed +num 4/, never: 'downgraded' }],
    },
    'a shared lock is exact on each Python, whichever venv is first': {
      index: {
        'web 1': ['shim ; python_version >= "3.13"', 'port ; python_version < "3.11"'],
        'shim 1': [],
        'port 1': [],
      },
      files: { ...empty, 'prod.in': 'web', ...on({ old: '3.10', new: '3.13' }) },
      steps: [
        {
          run: 'fix -e .old',
          pins: { 'prod.lock': 'port==1 ; python_version < "3.11" shim==1 ; python_version >= "3.13" web==1' },
        },
        {},
        { write: on({ new: '3.13', old: '3.10' }), run: 'fix --force', unchanged: true },
        {
          write: { 'prod.lock': (text) => text.replace(/^shim.*\n.*\n.*\n/m, '') },
          run: 'check',
          exit: 1,
          says: 'web 1 needs shim',
        },
      ],
    },
    'lines that collide only across Pythons each get their version': {
      index: COMPAT,
      files: { ...empty, ...on({ old: '3.9', new: '3.12' }) },
      steps: [
        { 'prod.in': 'compat<2 ; python_version < "3.12"\ncompat>=2 ; python_version >= "3.12"' },
        { 'prod.in': 'compat', 'old.in': 'compat<2', 'new.in': 'compat>=2' },
      ].flatMap((write) => [
        { write, pins: { 'prod.lock': 'compat==1 ; python_version < "3.12" compat==2 ; python_version >= "3.12"' } },
        ...SETTLED,
      ]),
    },
    'a pin binds only where its marker holds': {
      index: { ...COMPAT, 'core 1': ['compat<2 ; python_version < "3.10"'] },
      files: { 'old.in': '', 'new.in': 'compat>=2', 'prod.in': 'core', ...on({ old: '3.9', new: '3.11' }) },
      steps: [
        { pins: { 'prod.lock': 'compat==1 ; python_version < "3.10" core==1', 'new.lock': 'compat==2' } },
        ...SETTLED,
      ],
    },
    'a shared lock has a line for each Python rather than an older parent': {
      index: {
        ...COMPAT,
        'core 1': [],
        'core 2': ['compat<2 ; python_version < "3.10"', 'compat>=2 ; python_version >= "3.10"'],
      },
      files: { ...empty, 'prod.in': 'core', ...on({ old: '3.9', new: '3.11' }) },
      steps: [
        { pins: { 'prod.lock': 'compat==1 ; python_version < "3.10" compat==2 ; python_version >= "3.10" core==2' } },
        ...SETTLED,
      ],
    },
    'an extra that only one Python asks for is not taken as known for the other': {
      index: { ...COMPAT, 'core 1': ['compat ; extra == "more" and python_version >= "3.11"'] },
      files: {
        ...empty,
        'prod.in': 'core\ncore[more] ; python_version < "3.10"',
        ...on({ old: '3.9', new: '3.11' }, { unlocks: false }),
      },
      steps: [
        { pins: { 'prod.lock': 'core==1' } },
        { write: { 'prod.in': 'core[more]' }, run: 'check', exit: 1, says: '`core[more]` needs' },
        { pins: { 'prod.lock': 'compat==2 ; python_version >= "3.11" core==1' } },
      ],
    },
    'universal solves what bare uv solves, and is stable': {
      index: { 'core 1': [], 'core 2': [], 'app 1': ['core==1 ; sys_platform != "linux"'] },
      settings: { universal: true },
      files: {
        'a.in': 'core<2 ; sys_platform == "linux"\ncore>=2 ; sys_platform != "linux"',
        'b.in': 'app ; sys_platform == "linux"',
      },
      steps: [
        {
          pins: {
            'a.lock': 'core==2 ; sys_platform != "linux" core==1 ; sys_platform == "linux"',
            'b.lock': 'app==1 ; sys_platform == "linux"',
          },
        },
        { release: { 'core 3': [] }, run: 'check --resolve' },
        ...SETTLED,
        { write: { 'b.in': 'app' }, run: 'check', exit: 1, says: 'on every platform' },
        { exit: 1, says: 'no version of `core`' },
      ],
    },
    'a universal lock that the locks answered is what uv would give, and forks are reported each for itself': {
      index: { ...COMPAT, 'oak 1': ['compat<2 ; python_version < "3.11"', 'compat>=2 ; python_version >= "3.11"'] },
      settings: { universal: true, python_version: '3.9' },
      files: { 'a.in': 'oak' },
      steps: [
        {},
        {
          release: { 'compat 1.5': [], 'compat 3': [] },
          run: 'fix -P compat',
          says: ['compat 1 -> 1.5', 'compat 2 -> 3'],
        },
        { write: { 'a.in': 'oak ; python_version >= "3.11"' }, env: NO_PROGRAMS },
        ...SETTLED,
      ],
    },
    'a venv that joins a shared lock makes it out of date': {
      index: COMPAT,
      venvs: { '.venv': ['a'] },
      files: { 'a.in': 'compat' },
      steps: [
        {},
        {
          write: { 'pyproject.toml': (text) => `${text}\n[[tool.wreck.venvs]]\nvenv_base_path = ".new"\nreqs = ["a"]` },
          run: 'check',
          exit: 1,
        },
      ],
    },
    '-P names the Python of another venv that holds a package back': {
      index: { 'elm 1': [], 'elm 2': ['python>=3.12'] },
      files: { ...empty, 'prod.in': 'elm', ...on({ old: '3.9', new: '3.13' }) },
      steps: [{}, { run: 'fix -P elm', says: [/= .old: .*needs Python >=3.12/, '-P elm==2 -e .new'] }],
    },
    'a marker that the header cannot decide is recorded': {
      index: COMPAT,
      settings: { unlocks: false },
      files: { 'a.in': 'compat ; implementation_name == "cpython"' },
      steps: [
        { files: { 'a.lock': /^# true here: implementation_name == "cpython"$/m } },
        {
          write: { 'a.in': (text) => `${text}\nlost ; implementation_name == "none"` },
          run: 'check',
          exit: 1,
          says: 'a.in:2',
        },
        { files: { 'a.lock': /^# false here: implementation_name == "none"$/m } },
        ...SETTLED,
        { write: { 'a.in': 'lost ; implementation_name == "none"' }, env: NO_PROGRAMS, pins: { 'a.lock': '' } },
      ],
    },
    'changing the resolver rewrites nothing': {
      index: {
        ...COMPAT,
        'b 1': [],
        'core 1': ['compat>0.5,>=1 ; python_version > "3.7"', 'b~=1.0,!=1.5.* ; platform_system != "Windows"'],
      },
      files: { 'a.in': 'core' },
      steps: [
        {},
        { run: 'check --resolve --resolver pip-compile' },
        { run: 'fix --force --resolver pip-compile', unchanged: true },
        { write: { 'a.lock': null }, run: 'fix --resolver pip-compile' },
        { run: 'fix --force', unchanged: true },
      ],
    },
  },
  UV,
);

const OAK = { 'oak 1.0': [], 'oak 1.0+gpu': [] };

scenarios({
  'a local version that a line shuts out is not what pip installs': {
    index: OAK,
    files: { 'a.in': 'oak!=1.0+gpu', 'b.in': 'oak' },
    steps: [{ pins: { 'a.lock': 'oak===1.0', 'b.lock': 'oak===1.0' }, installs: ['b.lock'] }, ...SETTLED],
  },
  'arbitrary equality stays in the lock': {
    index: OAK,
    files: { 'a.in': 'oak===1.0' },
    steps: [{ pins: { 'a.lock': 'oak===1.0' } }, { run: 'check' }],
  },
});

if (IS_FULL)
  test(`real pip installs a shared lock exactly on Python ${PYTHON}${OTHER_PYTHON ? ` and ${OTHER_PYTHON}` : ', the only one here'}`, async () => {
    const marker = `python_version != "${PYTHON}"`;
    const sandbox = new Sandbox({
      resolver: 'pip-compile',
      index: { 'web 1': [`shim ; ${marker}`], 'shim 1': [] },
      venvs: { '.venv': ['prod'], '.other': ['prod'] },
      files: { 'prod.in': 'web' },
    });
    if (OTHER_PYTHON) sandbox.useOtherPython('.other');
    await step(sandbox, {
      pins: { 'prod.lock': OTHER_PYTHON ? `shim==1 ; ${marker} web==1` : 'web==1' },
      installs: ['prod.lock'],
    });
    if (!OTHER_PYTHON) return;
    const args = ['-m', 'pip', 'install', '--dry-run', '--ignore-installed', '--no-deps', '-r', 'prod.lock'];
    expect((await sandbox.must(sandbox.path('.other/bin/python'), args)).stdout).toContain(
      'Would install shim-1 web-1',
    );
  });
