import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { wheelhouse } from '../../scripts/tools.js';
import { localPackage } from '../support/local-package.js';
import { Sandbox } from '../support/sandbox.js';
import { scenarios, step, UV } from '../support/scenario.js';

const index = { 'web 1': ['core<2'], 'core 1': [], 'core 2': [], 'tool 1': [], 'theme 1': ['core>=2'], 'cli 1': [] };
const CHECKED = { run: 'check', unchanged: true };

scenarios({
  'add and remove edit the file and lock it, or change nothing': {
    index,
    files: { 'a.in': '# mine\r\ntool  # kept' },
    steps: [
      {
        run: ['add', 'web', '--why', 'the site'],
        says: [/added +web 1/, /wrote +a\.in/],
        files: { 'a.in': '# mine\r\ntool  # kept\r\nweb  # the site\r\n' },
        pins: { 'a.lock': 'core==1 tool==1 web==1' },
      },
      {
        run: 'add cli core>=2',
        exit: 1,
        says: ['the site', 'line numbers in `a.in` include the edit, which was not saved'],
      },
      { run: 'remove Web', files: { 'a.in': '# mine\r\ntool  # kept\r\n' }, pins: { 'a.lock': 'tool==1' } },
      CHECKED,
    ],
  },
});

const TABLES = `[tool.wreck]
resolver = "uv"
[[tool.wreck.venvs]]
venv_base_path = ".venv"
reqs = ["prod", "dev"]
[tool.wreck.targets.prod]
project = true
extras = ["cli"]
[tool.wreck.targets.dev]
project = true
extras = ["cli"]
groups = ["test", "docs"]
`;
const project = (dependencies, cli, tests) => `[project]
name = "sample"
version = "1"
dependencies = [${dependencies}]
optional-dependencies.cli = [${cli}]
[dependency-groups]
test = [${tests}]
docs = []
${TABLES}`;

scenarios(
  {
    'with several targets and venvs': {
      index,
      files: {
        'r/prod.in': 'core',
        'r/dev.in': '-r prod.in\n-c pins.in',
        'r/pins.in': 'web<9',
        'docs.in': 'theme',
        'x.in': 'cli',
      },
      venvs: { '.venv': ['r/prod', 'r/dev'], '.docs': ['r/prod', 'docs'], '.x': ['x'] },
      steps: [
        { run: 'add tool', exit: 2, says: '`r/prod`, `r/dev`, `docs` or `x`' },
        { run: 'add tool --to deb', exit: 2, says: 'did you mean `dev`?' },
        // `.x` could be locked, but is not when another venv fails.
        { run: 'add web --to prod', exit: 1, never: 'written' },
        { run: 'add nothing --to dev', exit: 1 },
        { run: 'add tool --to dev --dry-run', unchanged: true, says: /would write +r\/dev\.in/ },
        { write: { '.x': null }, run: 'add tool --to r/prod.in', pins: { 'r/dev.lock': 'core==2 tool==1' } },
        { run: 'add tool --to prod', unchanged: true, says: 'up to date' },
        { run: 'add tool --to dev' },
        { run: 'remove tool --from dev', says: '`tool` stays in `r/dev.lock`', files: { 'r/prod.in': 'core\ntool\n' } },
        { run: 'remove tool --from dev', exit: 1, says: /shares with `(r\/)?prod`/ },
        { run: 'remove core tol', exit: 1, says: 'did you mean `tool`?' },
        { run: 'remove web', exit: 1, says: 'no line asks for `web`' },
        { run: 'remove core tool', says: '`core` stays in `docs.lock`', files: { 'r/prod.in': '' } },
        { run: 'remove core', exit: 1, says: '`reqs why core`' },
      ],
    },
    '--from edits an included file only for the target that the other readers are built on': {
      index,
      files: { 'base.in': 'web\ncli\n', 'prod.in': '-r base.in', 'dev.in': '-r prod.in\nweb\n', 'docs.in': 'tool' },
      venvs: { '.venv': ['prod', 'dev'], '.docs': ['docs'] },
      steps: [
        {
          run: 'remove web --from dev',
          says: '--> base.in:1',
          files: { 'base.in': 'web\ncli\n', 'dev.in': '-r prod.in\n' },
        },
        { run: 'remove web --from prod', files: { 'base.in': 'cli\n' } },
        { write: { 'docs.in': '-r base.in' }, run: 'remove cli --from prod', exit: 1, says: 'shares with `docs`' },
        { run: 'add tool --to docs -e .venv', exit: 2, says: '`docs` is a target of `.docs`, not of `.venv`' },
      ],
    },
    'a target that is made from a hand-written file has that file edited': {
      index,
      files: {
        'pyproject.toml': `${TABLES.replace(/project = .*/s, '')}files = ["all.txt"]\n[tool.wreck.targets.dev]\nfiles = ["all.txt", "more.txt"]\n`,
        'all.txt': 'core<2\n',
        'more.txt': '',
      },
      steps: [
        { run: 'add core>=2 cli --to prod', files: { 'all.txt': 'core>=2\ncli\n', 'prod.in': null } },
        { run: 'add tool --to dev', files: { 'more.txt': 'tool\n', 'dev.in': null } },
        { run: 'remove cli --from dev', exit: 1, says: 'shares with `prod`' },
      ],
    },
    'one command keeps all the bounds of a name, and remove takes what add took': {
      index,
      files: { 'a.in': '', ...localPackage('My_lib', 'lib') },
      steps: [
        { run: 'add core<2 Core>=1 ./My_lib', files: { 'a.in': 'core<2,>=1\n./My_lib\n' } },
        { run: 'add lib>=1 lib@file:///lib.whl', exit: 2, says: 'cannot be one line' },
        { run: 'remove ./No_lib', exit: 1, says: 'no line asks for `./No_lib`' },
        { run: 'remove My_lib/ core<2', files: { 'a.in': '' } },
      ],
    },
    'the lists of pyproject.toml': {
      index,
      files: { 'pyproject.toml': project("'core'", '"cli"', '\n') },
      steps: [
        { run: 'add web cli>=1 --to prod', pins: { 'prod.lock': 'cli==1 core==1 web==1' } },
        { run: 'add tool --to dev', exit: 2, says: '`--group test` or `--group docs`' },
        { run: 'add tool --group tset', exit: 2, says: 'did you mean `test`?' },
        { run: 'add ./lib --project', exit: 2, says: 'cannot hold' },
        { run: 'remove web --from dev', exit: 1, says: /shares with `(r\/)?prod`/ },
        { run: 'add theme --group test', exit: 1 },
        {
          run: 'add tool --group test --why fast',
          files: { 'pyproject.toml': project("'core', 'web'", '"cli>=1"', '\n    "tool",  # fast\n'), 'dev.in': null },
        },
        CHECKED,
        {
          run: 'remove web tool cli',
          files: { 'pyproject.toml': project("'core'", '', '\n') },
          pins: { 'dev.lock': 'core==1' },
        },
        CHECKED,
      ],
    },
  },
  UV,
);

test('`-e .` has the dependency that is being added, though it is not on disk yet', async () => {
  const files = { 'pyproject.toml': project('"core"', '', '').replace(/dev\]\n.*/s, 'dev]\n'), 'dev.in': '-e .' };
  const sandbox = new Sandbox({ index, files });
  sandbox.env.PIP_FIND_LINKS += ` ${wheelhouse}`;
  await step(sandbox, { run: 'add web --project', files: { 'dev.lock': /^core==1$.*^web==1$/ms } });
  await step(sandbox, CHECKED);
});

test('a file keeps its encoding', async () => {
  const encodings = {
    'a.in': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
    'b.in': (text) => Buffer.from(text, 'latin1'),
  };
  const files = Object.fromEntries(
    Object.entries(encodings).map(([name, encode]) => [name, encode('# café\n\ncore\n')]),
  );
  const sandbox = new Sandbox({ index, files, resolver: 'uv' });
  await step(sandbox, { run: 'add tool --to b --why é', exit: 1, says: 'only ASCII' });
  for (const [name, encode] of Object.entries(encodings)) {
    await step(sandbox, { run: `add tool --to ${name}` });
    expect(readFileSync(sandbox.path(name))).toEqual(encode('# café\n\ncore\ntool\n'));
  }
});
