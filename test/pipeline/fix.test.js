import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { RESOLVERS, Sandbox } from '../support/sandbox.js';
import { NO_PROGRAMS, SETTLED, scenarios, step, UV } from '../support/scenario.js';
import { TIER_RESOLVERS } from '../support/tiers.js';

const X = { 'x 1': [], 'x 2': [] };

scenarios({
  "a later layer's bound reaches the base lock": {
    index: { ...X, 'old 1': ['x<2'] },
    files: { 'base.in': 'x', 'dev.in': '-r base.in\nold' },
    steps: [
      {
        run: 'fix --venv-relpath=.venv',
        pins: { 'base.lock': 'x==1', 'dev.lock': 'old==1 x==1' },
        files: {
          'dev.unlock': 'old\nx\n',
          'dev.lock':
            /^#.*\n# reqs: format=2 python=3\.\d+ platform=\S+ settings=\w+\nold==1\n {4}# needs x<2 \(\w{6}\)\n {4}# via -r dev.in\nx==1\n {4}# no needs \(\w{6}\)\n {4}# via\n {4}# {3}-r base.in\n {4}# {3}old\n$/,
        },
        says: [/added +old 1/, /wrote +base.lock/],
        installs: ['base.lock', 'dev.lock'],
      },
      { env: NO_PROGRAMS, unchanged: true, says: 'up to date', never: 'resolving' },
      ...SETTLED,
    ],
  },
  "one branch's constraint holds for the whole diamond": {
    index: X,
    files: {
      'base.in': 'x',
      'left.in': '-r base.in\n-c pins.in',
      'right.in': '-r base.in',
      'top.in': '-r left.in\n-r right.in',
      'pins.in': 'x<2\nunused<1',
    },
    steps: [
      {
        pins: { 'base.lock': 'x==1', 'left.lock': 'x==1', 'right.lock': 'x==1', 'top.lock': 'x==1' },
        files: { 'pins.lock': null },
      },
    ],
  },
  "an extra's packages are only where it is asked for": {
    resolvers: RESOLVERS,
    index: { ...X, 'a 1': ['b[deep] ; extra == "more"', 'b'], 'b 1': ['x ; extra == "deep"'] },
    files: { 'first.in': 'a[more]', 'second.in': 'a' },
    steps: [{ pins: { 'first.lock': 'a==1 b==1 x==2', 'second.lock': 'a==1 b==1' } }],
  },
  'spellings of a name or a version are one': {
    index: { 'My_Pkg 2022.2.0': [], 'My_Pkg 2023.1': [] },
    files: { 'a.in': 'My_Pkg==2022.02.0', 'b.in': 'my-pkg==2022.2.0', 'a.lock': 'MY.PKG==2022.02\n' },
    steps: [{ pins: { 'a.lock': 'my-pkg==2022.2.0', 'b.lock': 'my-pkg==2022.2.0' }, never: /graded|removed/ }],
  },
  'a marker stays only where every route has one': {
    resolvers: RESOLVERS,
    index: { ...X, 'a 1': ['x ; os_name == "posix"', 'win ; os_name == "nt"'], 'b 1': ['x'] },
    files: {
      'one.in': 'a\nwin ; os_name == "nt"',
      'two.in': 'a\nb',
      'three.in': 'b ; os_name == "posix"',
      'four.in': 'x\n-c pins.in',
      'pins.in': 'x>=1 ; os_name == "posix"',
    },
    steps: [
      {
        pins: {
          'one.lock': 'a==1 x==2 ; os_name == "posix"',
          'two.lock': 'a==1 b==1 x==2',
          'three.lock': 'b==1 ; os_name == "posix" x==2 ; os_name == "posix"',
          'four.lock': 'x==2',
        },
      },
      ...SETTLED,
    ],
  },
  "a line's own marker is kept as written": {
    index: X,
    files: { 'a.in': 'x ; python_version >= "3"' },
    steps: [{ pins: { 'a.lock': 'x==2 ; python_version >= "3"' } }],
  },
  "a sibling's lock is an edge, and need not exist": {
    index: { ...X, 'old 1': ['x<2'] },
    settings: { lock_suffix: '.txt' },
    files: { 'base.in': 'x', 'dev.in': '-r base.txt', 'lint.in': '-c base.txt\n-c dev.unlock' },
    steps: [
      {
        pins: { 'base.txt': 'x==2', 'dev.txt': 'x==2', 'lint.txt': '' },
        files: { 'dev.unlock': 'x\n', 'base.lock': null },
      },
      {
        write: { 'lint.in': '-c base.txt\nold' },
        pins: { 'base.txt': 'x==1', 'dev.txt': 'x==1', 'lint.txt': 'old==1 x==1' },
      },
    ],
  },
  'excluded packages are resolved but not written': {
    index: { ...X, 'a 1': ['setuptools'], 'setuptools 1': ['x<2'] },
    files: { 'a.in': 'a' },
    steps: [
      { pins: { 'a.lock': 'a==1 x==1' } },
      { configure: { exclude: ['X'] }, pins: { 'a.lock': 'a==1 setuptools==1' } },
    ],
  },
  'empty files give empty locks': {
    files: { 'empty.in': '', 'notes.in': '# nothing yet\n' },
    steps: [{ pins: { 'empty.lock': '', 'notes.lock': '' }, files: { 'notes.unlock': '' } }, { run: 'check' }],
  },
  'paths may have spaces, accents, backslashes and a leading dash': {
    index: X,
    venvs: { '-my venv': ['-é dir/-U'] },
    files: {
      '-é dir/-U.in': '-r ..\\other dir\\base.in',
      'other dir/base.in': Buffer.from('\ufeffx\r\n', 'utf16le'),
      'pyproject.toml': (text) => `\ufeff${text}`,
    },
    steps: [
      {
        run: ['fix', '--venv-relpath=./-my venv/'],
        files: { '-é dir/-U.lock': /x==2\n.*\n {4}# via -r other dir\/base.in\n$/ },
      },
    ],
  },
});

scenarios(
  {
    "another venv's lock may be included before it exists": {
      index: X,
      venvs: { '.venv-b': ['b'], '.venv': ['a'] },
      files: { 'a.in': 'x<2', 'b.in': '-c a.lock\nx' },
      steps: [{ run: 'fix --dry-run', unchanged: true }, { pins: { 'b.lock': 'x==1' } }, ...SETTLED],
    },
    'a dry run reports and writes nothing': {
      index: X,
      files: { 'a.in': 'x' },
      steps: [{ run: 'fix --dry-run', unchanged: true, says: [/added +x 2/, 'would write a.lock'] }],
    },
    'hashes are not dropped in silence': {
      index: X,
      files: { 'a.in': 'x', 'a.lock': `x==1 --hash=sha256:${'0'.repeat(64)}` },
      steps: [{ pins: { 'a.lock': 'x==1' }, says: 'set `hashes = true`' }],
    },
    'CRLF is kept': {
      index: X,
      files: { 'a.in': 'x', 'a.lock': 'x==1\r\n', 'a.unlock': 'y\r\n' },
      steps: [{ files: { 'a.lock': /^(?:[^\r\n]*\r\n){5}$/, 'a.unlock': 'x\r\n' } }, ...SETTLED],
    },
    '-r inside a constraints file constrains, with a warning': {
      index: X,
      files: { 'a.in': '-c pins.in', 'pins.in': '-r pins-more.in', 'pins-more.in': 'x' },
      steps: [{ pins: { 'a.lock': '' }, says: ['inside a constraints file', 'pins.in:1'] }],
    },
    'a lock for another Python or platform is made again': {
      index: X,
      files: { 'a.in': 'x' },
      steps: [
        { write: { '.venv/pyvenv.cfg': (text) => `${text}version = 3.9.0\n` }, files: { 'a.lock': /python=3\.9/ } },
        { write: { '.venv/pyvenv.cfg': (text) => text.replace('version = 3.9.0\n', '') }, run: 'check' },
        { says: 'resolving', files: { 'a.lock': /python=3\.\d\d/ } },
        { write: { 'a.lock': (text) => text.replace(/platform=\S+/, 'platform=win32-amd64') }, run: 'check' },
        { says: 'resolving', files: { 'a.lock': new RegExp(`platform=${process.platform}`) } },
      ],
    },
    'a lock in a newer format is left alone': {
      index: X,
      files: { 'a.in': 'x', 'a.lock': '# reqs: format=3\nx==1\n' },
      steps: [
        { exit: 1, says: 'from a newer reqs' },
        { run: 'fix --force', pins: { 'a.lock': 'x==1' } },
      ],
    },
    'quiet prints nothing, and verbose shows the commands': {
      index: X,
      files: { 'a.in': 'x' },
      steps: [
        { run: 'fix -q', never: /./ },
        { run: 'fix --force -v', says: 'pip compile requirements.in' },
      ],
    },
  },
  UV,
);

test.each(TIER_RESOLVERS)('a copy in another folder gets the same bytes (%s)', async (resolver) => {
  const sandbox = new Sandbox({ resolver, index: X, files: { 'r/a.in': '-c ../pins.in\nx', 'pins.in': 'x<2' } });
  const copy = join(sandbox.base, 'some where/else');
  cpSync(sandbox.root, copy, { recursive: true, verbatimSymlinks: true });
  await step(sandbox, { pins: { 'r/a.lock': 'x==1' } });
  await step(sandbox, { run: ['fix', '--path', join(copy, 'r')] });
  expect(sandbox.snapshot(copy)).toEqual(sandbox.snapshot());
});

test('the resolver is called once, however many targets there are', async () => {
  const files = Object.fromEntries([...Array(12).keys()].map((at) => [`t${at}.in`, 'x']));
  const { stderr } = await step(new Sandbox({ resolver: 'pip-compile', index: X, files }), { run: 'fix -v' });
  expect(stderr.match(/^ {2}\| \$ /gm)).toHaveLength(1);
});

test('a terminal gets a progress line and colour, unless NO_COLOR is set', async () => {
  const sandbox = new Sandbox({ resolver: 'uv', index: X, files: { 'a.in': 'x' } });
  expect((await sandbox.onTerminal('fix --dry-run')).stdout).toContain('\x1b[32madded');
  const { stdout } = await sandbox.onTerminal('fix --dry-run', { env: { NO_COLOR: '1' } });
  expect(stdout).toContain('\r| .venv: resolving');
  expect(stdout.replaceAll('\x1b[K', '')).not.toContain('\x1b');
});
