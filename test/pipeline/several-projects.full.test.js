import { localPackage } from '../support/local-package.js';
import { pyproject } from '../support/sandbox.js';
import { NO_PROGRAMS, scenarios } from '../support/scenario.js';

const BOTH = '--path one --path two';
const two = (files, settings) => ({
  index: { 'x 1': [], 'x 2': [], 'old 1': ['x<2'] },
  venvs: { 'one/.venv': [], 'two/.venv': [] },
  files: {
    'pyproject.toml': null,
    'one/pyproject.toml': pyproject({ '.venv': ['r/a'] }, settings),
    'two/pyproject.toml': pyproject({ './.venv': ['b'] }, { lock_suffix: '.txt' }),
    ...files,
  },
});

scenarios(
  {
    'venvs of one name are resolved as one, and each project stays valid alone': {
      ...two({ 'one/r/a.in': 'x', 'two/b.in': 'old' }),
      steps: [
        { run: 'fix --path one', pins: { 'one/r/a.lock': 'x==2' } },
        { run: 'fix --path two' },
        { run: `check ${BOTH}`, exit: 1, says: ['disagree on `x`', 'one/r/a.lock:3', 'two/b.txt:6'] },
        {
          run: `fix ${BOTH}`,
          files: { 'one/r/a.lock': /x==1\n.*\n {4}# via -r r\/a.in\n$/ },
          installs: ['one/r/a.lock', 'two/b.txt'],
        },
        { run: `check ${BOTH}` },
        { run: `why x ${BOTH} --offline`, says: ['one/r/a.in:1  x', 'two/b.in:1  old -> x'] },
        ...['one', 'two'].flatMap((path) => [
          { run: `check --path ${path}` },
          { run: `fix --path ${path}`, env: NO_PROGRAMS, unchanged: true },
        ]),
      ],
    },
    "a path counts from its own project's folder": {
      ...two({ 'one/r/a.in': '-e ./lib', 'two/b.in': '-e ../one/lib', ...localPackage('one/lib', 'lib') }),
      steps: [
        { run: `fix ${BOTH} --resolver uv`, pins: { 'one/r/a.lock': '-e ./lib', 'two/b.txt': '-e ../one/lib' } },
        { run: 'fix --path two', unchanged: true },
      ],
    },
    'a conflict names the lines of both': {
      ...two({ 'one/r/a.in': 'x>=2', 'two/b.in': 'x<2' }),
      steps: [{ run: `fix ${BOTH}`, exit: 1, says: ['one/r/a.in:1', 'two/b.in:1'] }],
    },
    'settings that shape the locks must agree': {
      ...two({}, { hashes: true, exclude: ['distribute', 'pip', 'setuptools'] }),
      steps: [
        { run: `fix ${BOTH}`, exit: 4, says: ['differ in `hashes`', 'one/pyproject.toml', 'two/pyproject.toml'] },
      ],
    },
  },
  ['pip-compile'],
);
