// No output of a run is read before it is remade.
import { wheelhouse } from '../../scripts/tools.js';
import { SETTLED, scenarios, UV } from '../support/scenario.js';

const CORE = { 'core 1': [] };
const NEW_CORE = { 'core 2': [] };

/** A real setuptools project whose dependencies are in `file`. */
const publishing = (file, files, venvs = { '.venv': ['prod', 'dev'] }) => ({
  index: CORE,
  venvs,
  files: {
    'dev.in': '-e .',
    ...files,
    'pyproject.toml': (text) => `${text}
[project]
name = "sample"
version = "1"
dynamic = ["dependencies"]
[tool.setuptools]
py-modules = []
dynamic.dependencies = { file = ["${file}"] }
[build-system]
requires = ["setuptools"]
build-backend = "setuptools.build_meta"
`,
  },
  env: { PIP_FIND_LINKS: `../wheels ${wheelhouse}` },
});

scenarios({
  "the project's old unlock does not constrain its replacement": {
    ...publishing('prod.unlock', { 'prod.in': 'core>=2', 'prod.unlock': 'core<2\n', 'prod.lock': 'core==1\n' }),
    steps: [{ release: NEW_CORE, pins: { 'prod.lock': 'core==2', 'dev.lock': 'core==2 -e .' } }, { run: 'check' }],
  },
});

scenarios(
  {
    'a project that publishes its lock can be upgraded, and a failure changes nothing': {
      ...publishing('prod.lock', { 'prod.in': 'core' }),
      steps: [
        { pins: { 'dev.lock': 'core==1 -e .' } },
        {
          release: NEW_CORE,
          run: 'fix -U',
          pins: { 'prod.lock': 'core==2', 'dev.lock': 'core==2 -e .' },
          installs: ['prod.lock'],
        },
        ...SETTLED,
        { write: { 'prod.in': 'core\nlost' }, exit: 1, says: '`lost` was not found', never: 'reqs-scratch' },
      ],
    },
    'a venv that installs the project has the pins that it publishes': {
      ...publishing(
        'prod.lock',
        { 'prod.in': 'core\nold', 'dev.in': '-e .', 'cap.in': 'core<2' },
        { '.dev': ['dev'], '.venv': ['prod', 'cap'] },
      ),
      steps: [{ release: { ...NEW_CORE, 'old 1': [] }, pins: { 'dev.lock': 'core==1 old==1 -e .' } }, ...SETTLED],
    },
    'check notices that what the project publishes has changed under another venv': {
      ...publishing('prod.unlock', { 'prod.in': 'core' }, { '.venv': ['prod'], '.dev': ['dev'] }),
      steps: [
        { release: NEW_CORE },
        { write: { 'prod.in': 'core<2' }, run: 'fix -e .venv' },
        { run: 'check', exit: 1, says: 'dependencies of `sample`' },
        { pins: { 'dev.lock': 'core==1 -e .' } },
        { run: 'check' },
      ],
    },
    "check notices a local package's version that no longer fits": {
      index: { 'user 1': ['lib<2'] },
      env: { PIP_FIND_LINKS: `../wheels ${wheelhouse}` },
      files: { 'a.in': './lib\nuser', 'lib/pyproject.toml': '[project]\nname = "lib"\nversion = "1"\n' },
      steps: [
        {},
        { write: { 'lib/pyproject.toml': (text) => text.replace('"1"', '"1.5"') }, run: 'check' },
        {
          write: { 'lib/pyproject.toml': (text) => text.replace('"1.5"', '"2"') },
          run: 'check',
          exit: 1,
          says: 'user 1 needs lib<2',
        },
      ],
    },
    'a chain of included locks settles in one run': {
      index: { ...CORE, ...NEW_CORE },
      venvs: { '.c': ['prod', 'c'], '.b': ['prod', 'b'], '.a': ['prod', 'a'] },
      files: { 'prod.in': '', 'a.in': 'core<2', 'b.in': '-c a.lock\ncore', 'c.in': '-c b.lock\ncore' },
      steps: [{ pins: { 'b.lock': 'core==1', 'c.lock': 'core==1' } }, ...SETTLED],
    },
    "a required lock gives its pins, and moves with its maker's": {
      index: { ...CORE, 'web 1': ['core'] },
      venvs: { '.venv': ['a'], '.b': ['b'] },
      files: { 'a.in': 'web', 'b.in': '-r a.lock' },
      steps: [
        {
          run: 'fix -e .b',
          pins: { 'a.lock': 'core==1 web==1', 'b.lock': 'core==1 web==1' },
          files: { 'b.unlock': 'core==1\nweb==1\n' },
        },
        { release: NEW_CORE, run: 'fix -e .b -U', unchanged: true },
        {
          run: 'fix -e .venv -P core',
          pins: { 'b.lock': 'core==2 web==1' },
          files: { 'b.unlock': 'core==2\nweb==1\n' },
          says: 'ties it to another',
        },
        ...SETTLED,
        {
          write: { 'a.in': 'web\ncore>=2', 'b.in': '-r a.lock\n-c pins.in', 'pins.in': 'core<2' },
          exit: 1,
          says: ['a.in:2', 'pins.in:1'],
        },
      ],
    },
    'an included lock gives way when its reader cannot take it, or says whose lines collide': {
      index: { ...CORE, ...NEW_CORE, 'theme 1': ['core<2'] },
      venvs: { '.venv': ['a'], '.b': ['b'] },
      files: { 'a.in': 'core', 'b.in': '-c a.lock\ntheme' },
      steps: [
        { pins: { 'a.lock': 'core==1' } },
        { write: { 'a.in': 'core>=2' }, exit: 1, says: ['a.in:1 (venv .venv)', 'b.in:2 (venv .b)', 'stop including'] },
      ],
    },
    'a support file has one unlock, whichever venv derives it': {
      index: { ...CORE, 'tool 1': [] },
      venvs: { '.venv': ['base', 'dev'], '.docs': ['docs'] },
      files: {
        'base.in': 'core',
        'dev.in': '-r common.in',
        'docs.in': '-r common.in',
        'common.in': '-c base.lock\ntool',
      },
      steps: [
        { files: { 'common.unlock': 'tool\n', 'docs.unlock': 'tool\n' } },
        { run: 'fix -e .docs', unchanged: true },
        ...SETTLED,
      ],
    },
  },
  UV,
);

scenarios({
  'an included lock does not hold back its own upgrade': {
    index: CORE,
    venvs: { '.venv': ['prod', 'dev'], '.docs': ['prod', 'docs'] },
    files: { 'prod.in': 'core', 'dev.in': '-r prod.in', 'docs.in': '-c dev.lock' },
    steps: [
      {},
      {
        release: NEW_CORE,
        run: 'fix -U',
        pins: { 'prod.lock': 'core==2', 'dev.lock': 'core==2' },
        files: { 'docs.unlock': '' },
      },
      { run: 'check' },
    ],
  },
});
