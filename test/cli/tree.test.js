import { expect, test } from 'vitest';
import { Sandbox } from '../support/sandbox.js';
import { NO_PROGRAMS } from '../support/scenario.js';
import { TIER_RESOLVERS } from '../support/tiers.js';

const INDEX = {
  'web 1': [
    'core>=1,<3',
    'fast>=1 ; extra == "speed"',
    'colors ; sys_platform == "win32"',
    'old ; python_version < "3.11"',
  ],
  'core 2': ['leaf'],
  'fast 1': ['core>1'],
  'leaf 1': [],
  'colors 1': [],
  'old 1': [],
  'hen 1': ['egg==1'],
  'egg 1': ['hen'],
  'builder 1': ['setuptools'],
  'setuptools 1': [],
};

async function locked(files, settings, project) {
  const sandbox = new Sandbox({ index: INDEX, files, settings: { python_version: '3.12', ...settings }, ...project });
  expect(await sandbox.reqs('fix')).toMatchObject({ exitCode: 0 });
  const run = (flags) => sandbox.reqs(`tree ${flags}`.trim(), { env: NO_PROGRAMS });
  async function tree(flags = '') {
    const result = await run(flags);
    expect(result).toMatchObject({ exitCode: 0, stderr: '' });
    return `\n${result.stdout}`;
  }
  return { sandbox, run, tree };
}

const ON_LINUX = { python_platform: 'linux' };

test('each target has a tree of versions, bounds, extras, cycles and repeats', async () => {
  const files = { 'prod.in': 'web<2\n', 'dev.in': '-r prod.in\nweb[speed]\nhen\nbuilder\n' };
  const { tree, run } = await locked(files, ON_LINUX);
  expect(await tree()).toMatchInlineSnapshot(`
    "
    .venv: prod
    └── web 1  <2
        └── core 2  <3,>=1
            └── leaf 1  any
    .venv: dev
    ├── builder 1  any
    │   └── setuptools 1 (excluded)  any
    ├── hen 1  any
    │   └── egg 1  ==1
    │       └── hen 1  any (cycle)
    ├── web 1  [speed] any
    │   ├── core 2  <3,>=1
    │   │   └── leaf 1  any
    │   └── fast 1  >=1; for extra speed
    │       └── core 2  >1 (*)
    └── web 1  <2 (*)
    (*) is unfolded elsewhere in the same tree
    "
  `);
  expect(await tree('prod --depth 2')).toMatchInlineSnapshot(`
    "
    .venv: prod
    └── web 1  <2
        └── core 2  <3,>=1 ...
    "
  `);
  expect(await tree('--invert Core')).toMatchInlineSnapshot(`
    "
    .venv: prod
    └── core 2
        └── web 1  <3,>=1
            └── prod.in:1  <2
    .venv: dev
    └── core 2
        ├── fast 1  >1
        │   └── web 1  >=1; for extra speed (*)
        └── web 1  <3,>=1
            ├── dev.in:2  [speed] any
            └── prod.in:1  <2
    (*) is unfolded elsewhere in the same tree
    "
  `);
  expect(await tree('--invert fast --depth 1 --format dot')).toMatchInlineSnapshot(`
    "
    digraph packages {
      rankdir=LR;
      node [shape=box];
      t0 [label=".venv: dev", shape=ellipse];
      t0p0 [label="fast 1"];
      t0p1 [label="web 1"];
      t0p1 -> t0p0 [label=">=1; for extra speed"];
    }
    "
  `);
  expect(await tree('prod --format mermaid')).toMatchInlineSnapshot(`
    "
    flowchart LR
      t0([".venv: prod"])
      t0p0["web 1"]
      t0p1["core 2"]
      t0p2["leaf 1"]
      t0 -->|"#60;2"| t0p0
      t0p0 -->|"#60;3,#62;#61;1"| t0p1
      t0p1 -->|"any"| t0p2
    "
  `);
  const venvs = ['.venv'];
  const plain = { override: null, extras: [], for_extra: null, marker: null, venvs };
  expect(JSON.parse(await tree('prod --depth 1 --format json'))).toEqual({
    version: 1,
    command: 'tree',
    trees: [
      {
        target: 'prod',
        locks: ['prod.lock'],
        venvs,
        packages: [{ id: 'web 1', name: 'web', version: '1', source: null, state: 'locked', venvs }],
        dependencies: [{ from: null, to: 'web 1', line: 'prod.in:1', bound: '<2', ...plain }],
      },
    ],
  });
  for (const [flags, exitCode, words] of [
    ['--invert cor', 1, 'did you mean `core`?'],
    ['prod --invert hen', 1, 'none of these locks has `hen`'],
    ['prd', 2, 'did you mean `prod`?'],
    ['--depth 0', 2, 'from 1'],
  ])
    expect(await run(flags)).toMatchObject({ exitCode, stdout: '', stderr: expect.stringContaining(words) });
});

test.each([
  [
    'a matrix',
    { ...ON_LINUX, python_version: ['3.10', '3.12'] },
    '└── old 1  any; if python_version < "3.11"; only py3.10',
  ],
  ['several platforms', { platforms: ['linux', 'windows'] }, /├── colors 1 {2}any; (?:if .*; )?only windows/],
  ['a universal lock', { universal: true }, /├── colors 1 {2}any; if sys_platform == .win32.\n/],
])('%s gives one tree, which says where a branch applies', async (_, settings, branch) => {
  const text = await (await locked({ 'a.in': 'web\n' }, settings)).tree();
  expect(text).toMatch(branch);
  expect(text.match(/web 1|leaf 1 .*/g)).toEqual(['web 1', 'leaf 1  any']);
});

test.each(TIER_RESOLVERS)('a lock in the style of %s has bounds from the cache, or else none', async (resolver) => {
  const { sandbox, tree } = await locked(
    { 'a.in': 'fast\n' },
    { resolver, lock_style: resolver, python_version: undefined },
  );
  expect(await tree()).toBe('\n.venv: a\n└── fast 1  any\n    └── core 2  >1\n        └── leaf 1  any\n');
  sandbox.env.HOME = sandbox.tmp;
  expect(await tree()).toBe('\n.venv: a\n└── fast 1  any\n    └── core 2\n        └── leaf 1\n');
});

test('an override is shown beside the bound that it replaces', async () => {
  const settings = { ...ON_LINUX, overrides: ['overrides.txt'] };
  const { tree } = await locked({ 'a.in': 'fast\n', 'overrides.txt': 'core==2\n' }, settings);
  expect(await tree()).toContain('core 2  >1; overridden by ==2\n');
});

test('a lock that is out of date or missing is told of, and no pin is left out', async () => {
  const { sandbox, run } = await locked({ 'a.in': 'core\n', 'b.in': 'leaf\n' }, ON_LINUX);
  sandbox.write({ 'a.in': 'hen\n', 'b.lock': null });
  expect(await run('')).toMatchObject({
    exitCode: 1,
    stdout: '.venv: a\n├── core 2\n│   └── leaf 1  any\n└── hen (not locked)  any\n',
    stderr: expect.stringMatching(/`a.lock` lacks a package.*`b.lock` does not exist/s),
  });
});

test("users' text stays text in diagrams", async () => {
  const { tree } = await locked({ 'a.in': 'leaf\n' }, ON_LINUX, { venvs: { 'v"]) <b>&`': ['a'] } });
  expect(await tree('--format mermaid')).toContain('t0(["v#34;]#41; #60;b#62;#38;#96;: a"])');
  expect(await tree('--format dot')).toContain('t0 [label="v\\"]) <b>&amp;`: a", shape=ellipse];');
});

test('a need of an extra is only on the routes that ask for that extra', async () => {
  const index = {
    ...{ 'oak 1': ['kit[a]'], 'elm 1': ['kit[b]'], 'ash 1': ['kit[all]'], 'nut 1': [], 'sap 1': [] },
    'kit 1': ['nut ; extra == "a"', 'sap ; extra == "b"', 'kit[a,b] ; extra == "all"'],
  };
  const { sandbox, tree } = await locked({ 'a.in': 'oak\nelm\n', 'b.in': 'ash\noak\n' }, ON_LINUX, { index });
  expect(await tree('a')).toBe(`
.venv: a
├── elm 1  any
│   └── kit 1  [b] any
│       └── sap 1  any; for extra b
└── oak 1  any
    └── kit 1  [a] any
        └── nut 1  any; for extra a
`);
  expect(await tree('a --invert sap')).toBe(`
.venv: a
└── sap 1
    └── kit 1  any; for extra b
        └── elm 1  [b] any
            └── a.in:2  any
`);
  expect(await tree('b')).toContain(`
    └── kit 1  [a] any
        └── nut 1  any; for extra a
`);
  const [{ chains }] = JSON.parse((await sandbox.reqs('why sap --format json')).stdout).venvs;
  expect(chains.map(({ packages }) => packages.join(' ')).sort()).toEqual(['ash kit sap', 'elm kit sap']);
});

test("a folder has its name in `tree` and `why`, though a lock in uv's style gives it none", async () => {
  const files = {
    'a.in': './lib\n',
    'lib/pyproject.toml': '[project]\nname = "mine"\nversion = "1"\ndependencies = ["leaf"]\n',
  };
  const { sandbox, tree, run } = await locked(files, { lock_style: 'uv' });
  expect(await tree()).toMatch(/^\n\.venv: a\n└── mine \.\/lib {2}any\n {4}└── leaf 1/);
  expect(await tree('--invert ./lib')).toBe(await tree('--invert mine'));
  expect(await run('--invert=')).toMatchObject({ exitCode: 2, stdout: '' });
  expect((await sandbox.reqs('why leaf --offline')).stdout).toContain('mine -> leaf');
  expect(await sandbox.reqs('why mine --offline')).toMatchObject({ exitCode: 0 });
});
