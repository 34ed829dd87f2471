import { PYTHON } from '../support/sandbox.js';
import { NO_PROGRAMS, SETTLED, scenarios, UV } from '../support/scenario.js';

const X = { 'x 1': [], 'x 2': [], 'x 3': [] };
const venvs = { '.venv': ['prod', 'dev'], '.docs': ['prod', 'docs'] };
const files = (dev, docs, prod = 'x') => ({ 'prod.in': prod, 'dev.in': dev, 'docs.in': docs });
const inOrder = (first, second) => ({
  index: { ...X, 'theme 1': ['x<3'], 'tool 1': ['x!=2'], 'y 1': [], 'y 2': [] },
  venvs,
  files: files('tool\ny<2', 'theme\ny>=2'),
  steps: [
    { run: `fix -e ${first}`, pins: { 'prod.lock': 'x==1' } },
    {
      run: `fix -e ${second}`,
      pins: { 'prod.lock': 'x==1', 'dev.lock': 'tool==1 x==1 y==1', 'docs.lock': 'theme==1 x==1 y==2' },
    },
    { run: `fix -e ${first}`, unchanged: true, env: NO_PROGRAMS },
    { run: `fix -e ${second}`, unchanged: true, env: NO_PROGRAMS },
    { run: 'check' },
  ],
});

scenarios({
  'one lock suits both venvs, which may differ in the rest': inOrder('.venv', '.docs'),
  'the reason says what brings the package into the shared lock': {
    index: { ...X, 'theme 1': ['x<2'], 'tool 1': ['x>=2'], 'web 1': ['x'] },
    venvs,
    files: { ...files('tool', 'theme'), 'prod.in': 'web' },
    steps: [{ exit: 1, says: '`prod` has it through web -> x' }],
  },
  'no version suits both': {
    index: { ...X, 'theme 1': ['x<2'], 'tool 1': ['x>=2'], 'y 1': [] },
    venvs,
    files: files('y\ntool', 'y\ntheme'),
    steps: [
      {
        exit: 1,
        says: [
          'no version of `x` suits `.venv` and `.docs`, which share `prod`',
          'dev.in:2 (venv .venv)',
          'docs.in:2 (venv .docs)',
        ],
        never: '| y',
      },
    ],
  },
});

scenarios(
  {
    'the other order ends the same': inOrder('.docs', '.venv'),
    'lines of two venvs that clash need no resolver': {
      venvs,
      files: files('x>=2', 'x<2'),
      steps: [
        { run: 'fix -e .docs', env: NO_PROGRAMS, exit: 1, says: ['dev.in:1 (venv .venv)', 'docs.in:1 (venv .docs)'] },
      ],
    },
    'a shared pin that must move takes the other venv along': {
      index: X,
      venvs,
      files: files('-r prod.in', '-r prod.in'),
      steps: [
        {},
        {
          write: { 'docs.in': 'x<3' },
          run: 'fix -e .docs',
          pins: { 'prod.lock': 'x==2', 'dev.lock': 'x==2' },
          says: 'resolved again too',
        },
        {
          write: { 'docs.in': 'x<2' },
          run: 'fix -e .docs --hide-resolvable-shared',
          pins: { 'dev.lock': 'x==1' },
          never: 'resolved again',
        },
        { write: { 'docs.in': 'x!=3' }, run: 'fix -e .docs', pins: { 'dev.lock': 'x==1' }, never: '.venv' },
        { run: 'fix -e .docs -P x', pins: { 'prod.lock': 'x==2', 'dev.lock': 'x==2', 'docs.lock': 'x==2' } },
        ...SETTLED,
      ],
    },
    '-U in one venv leaves what only the other has': {
      index: { ...X, 'y 1': [], 'y 2': [] },
      venvs,
      files: { ...files('y', 'y'), 'prod.lock': 'x==1', 'dev.lock': 'y==1', 'docs.lock': 'y==1' },
      steps: [{}, { run: 'fix -e .docs -U', pins: { 'prod.lock': 'x==3', 'dev.lock': 'y==1', 'docs.lock': 'y==2' } }],
    },
    'a package new to the shared lock takes the version that the other venv has': {
      index: X,
      venvs,
      files: { ...files('', 'x', ''), 'docs.lock': 'x==1' },
      steps: [
        {},
        { write: { 'prod.in': 'x' }, run: 'fix -e .venv', pins: { 'prod.lock': 'x==1', 'docs.lock': 'x==1' } },
      ],
    },
    "the other venv's missing folder does not matter": {
      index: X,
      venvs,
      files: { ...files('', 'x<2'), '.docs': null },
      steps: [{ run: 'fix -e .venv', pins: { 'prod.lock': 'x==1' }, files: { 'docs.lock': null }, says: 'stood in' }],
    },
    'locks for another Python are not rewritten by a stand-in': {
      index: X,
      venvs,
      files: files('', 'x'),
      steps: [
        {},
        {
          write: { '.docs': null, 'docs.lock': (text) => text.replace(/python=\S+/, 'python=3.1'), 'dev.in': 'x<3' },
          run: 'fix -e .venv',
          pins: { 'prod.lock': 'x==2', 'docs.lock': 'x==3' },
          says: 'for Python 3.1, not',
        },
      ],
    },
    'a venv that installs the locks of two others makes them agree': {
      index: { ...X, 'cap 1': ['x<3'] },
      venvs: { '.a': ['one'], '.b': ['two', 'cap'], '.c': ['one', 'two'] },
      files: { 'one.in': 'x', 'two.in': 'x', 'cap.in': 'cap' },
      steps: [{ pins: { 'one.lock': 'x==2', 'two.lock': 'x==2' } }, ...SETTLED],
    },
    'a dependency too new for the other Python is held back, not its parent': {
      index: { 'x 1': [], 'x 2': ['dep'], 'x 3': ['dep'], 'dep 1': [], 'dep 2': ['python>=3.9'] },
      venvs,
      files: { ...files('', ''), 'pyproject.toml': (text) => `${text}\npython_version = "3.8"` },
      steps: [
        { pins: { 'prod.lock': 'dep==1 x==3' } },
        {
          write: { 'dev.in': 'dep>=2' },
          pins: {
            'prod.lock': 'dep==1 ; python_version < "PY" dep==2 ; python_version >= "PY" x==3'.replaceAll('PY', PYTHON),
          },
        },
      ],
    },
    'a venv may include a lock of one that it shares a target with': {
      index: { ...X, 'y 1': [], 'y 2': [] },
      venvs,
      files: files('y<2', '-c dev.lock\ny'),
      steps: [{ pins: { 'dev.lock': 'y==1', 'docs.lock': 'y==1' } }, ...SETTLED],
    },
    'versions that are rejected only in pairs': {
      index: {
        'x 1': [],
        'x 2': [],
        'y 1': [],
        'y 2': [],
        'either 1': ['x<2', 'y>=2'],
        'either 2': ['x>=2', 'y<2'],
        'floor 1': ['y>=2'],
      },
      venvs,
      files: files('floor', 'either', 'x\ny'),
      steps: [{ pins: { 'prod.lock': 'x==1 y==2', 'docs.lock': 'either==1 x==1 y==2' } }],
    },
    "one venv's URL reaches the shared lock": {
      index: X,
      venvs,
      files: files('', '../wheels/x-2-py3-none-any.whl'),
      steps: [
        { pins: { 'prod.lock': '../wheels/x-2-py3-none-any.whl' }, installs: ['prod.lock', 'docs.lock'] },
        ...SETTLED,
      ],
    },
  },
  UV,
);

scenarios(
  {
    'no package stays low for the sake of a version that was given up too': {
      index: { 'app 1': ['db'], 'db 1': [], 'db 2': ['net<3'], 'net 2': [], 'net 3': [] },
      venvs: { '.venv': ['prod', 'dev'], '.docs': ['prod', 'docs'] },
      files: { 'prod.in': 'app', 'dev.in': '-c docs.lock', 'docs.in': 'net' },
      steps: [{ pins: { 'prod.lock': 'app==1 db==2 net==2', 'docs.lock': 'net==2' } }, ...SETTLED],
    },
  },
  UV,
);
