import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { tool } from '../../scripts/tools.js';
import { onlyIndex, serveIndex } from '../support/index-server.js';
import { CHECKOUT, RESOLVERS, Sandbox } from '../support/sandbox.js';
import { NO_PROGRAMS, scenarios, step, UV } from '../support/scenario.js';
import { inFullTier } from '../support/tiers.js';

const X = { 'x 1': [], 'x 2': [] };
const declaring = (need) => `[project]\nname = "lib"\nversion = "1"\ndependencies = ["${need}"]\n`;
const direct = (lines, exit = 1) => ({
  index: X,
  files: { 'a.in': lines.join('\n') },
  steps: [exit ? { env: NO_PROGRAMS, exit, says: ['no version of `x`', ...lines] } : { never: /conflict|no version/ }],
});

scenarios(
  {
    'a direct conflict names the venv, both lines, their routes and comments, and the ways out': {
      venvs: { '.venv': ['dev', 'docs'], '.other': ['other'] },
      files: {
        'dev.in': 'pip>=24.2  # has the fix',
        'docs.in': '\n-r pins-docs.in',
        'pins-docs.in': '-c pins.shared.in',
        'pins.shared.in': '# breaks the theme\npip<24.2',
        'other.in': '-c pins.shared.in',
      },
      steps: [
        {
          run: 'fix -e .venv',
          env: NO_PROGRAMS,
          exit: 1,
          says: `error: .venv: no version of \`pip\` satisfies these lines together
  --> dev.in:1
      | # has the fix
      | pip>=24.2
  --> pins.shared.in:2
      | # breaks the theme
      | pip<24.2
      included by docs.in:2 -r pins-docs.in:1 -c pins.shared.in
  hint: loosen or remove dev.in:1 or pins.shared.in:2
  hint: or move \`dev\` to a venv of its own
  hint: \`pins.shared.in\` is shared: an edit also affects \`.other\`
`,
        },
        { run: 'fix -e .venv --hide-unresolvables', exit: 1, says: 'failed', never: 'pip<24.2' },
      ],
    },
    'three lines that clash only together': direct(['x>=1', 'x<=1', 'x!=1']),
    'one clash among thousands of bounds': {
      files: { 'a.in': `${[...Array(3000).keys()].map((at) => `x<${at + 5}\n`).join('')}x>9999` },
      steps: [{ exit: 1, says: 'loosen or remove a.in:1 or a.in:3001' }],
    },
    'a compatible release': direct(['x~=1.4', 'x>=2']),
    wildcards: direct(['x==1.*', 'x!=1.*']),
    'arbitrary equality': direct(['x===1.0', 'x>1']),
    'one impossible line': direct(['x>2,<1']),
    'two URLs': direct(['x @ file:///a/x-1.zip', 'x @ file:///b/x-1.zip']),
    'markers that both hold': direct(['x<2 ; os_name == "posix"', 'x>=2 ; python_version >= "3"']),
    'markers that cannot both hold': direct(
      ['x<2 ; sys_platform == "win32"', 'x>=2 ; platform_system != "Windows"'],
      0,
    ),
    'all direct conflicts come in one run, without bystanders': {
      files: { 'a.in': 'x>=2\ny==1\nx>=0.5', 'b.in': 'x<2\ny==2' },
      steps: [{ env: NO_PROGRAMS, exit: 1, says: ['of `x`', 'of `y`'], never: 'x>=0.5' }],
    },
    'lines that clash only elsewhere, or over an unused package, warn': {
      index: X,
      files: { 'a.in': 'x>=2\nx<2 ; os_name == "nt"\n-c pins.in', 'pins.in': 'y<1\ny>1' },
      steps: [
        { pins: { 'a.lock': 'x==2' }, says: [/warning.*where `os_name == "nt"`/, /warning.*should anything need it/] },
        { run: 'check' },
      ],
    },
    'venvs that share no target fail independently': {
      index: X,
      venvs: { '.bad': ['bad'], '.venv': ['good'] },
      files: { 'bad.in': 'x<2\nx>=2', 'good.in': 'x' },
      steps: [
        { exit: 1, unchanged: false, pins: { 'good.lock': 'x==2' }, files: { 'bad.lock': null, 'bad.unlock': null } },
      ],
    },
  },
  UV,
);

scenarios({
  'a transitive conflict is narrowed to the lines that cause it': {
    index: { ...X, 'top 1': ['mid'], 'mid 1': ['x<2'], 'free 1': ['x'], 'other 1': [] },
    files: {
      'a.in': 'free\ntop\nother',
      'b.in': 'other>=1\n-c pins.in',
      'pins.in': '# a security fix\nx>=2',
      'a.lock': 'other==1\n',
    },
    steps: [
      {
        exit: 1,
        says: [
          'cannot be installed together: no version of `x`',
          'a.in:2',
          'pins.in:2',
          '# a security fix',
          '= top 1 needs mid; mid 1 needs x<2\n',
          'narrowing',
        ],
        never: ['a.in:1', 'a.in:3', 'b.in:1\n', '| free'],
      },
    ],
  },
  'an unknown package': {
    index: X,
    files: { 'a.in': 'x\nreqeusts' },
    steps: [{ exit: 1, says: ['`reqeusts` was not found in the index', 'a.in:2'], never: 'a.in:1' }],
  },
  'an unknown dependency': {
    resolvers: RESOLVERS,
    index: { ...X, 'top 1': ['lost'] },
    files: { 'a.in': 'x\ntop' },
    steps: [
      {
        exit: 1,
        says: ['`lost` was not found in the index', 'a.in:2', 'another package needs it'],
        never: ['a.in:1', 'spelling'],
      },
    ],
  },
  "an unknown dependency of a local project may be misspelt there, unlike one of the index's packages": {
    // pip would have to build the project, and this index has no back end.
    resolvers: ['uv'],
    index: { 'top 1': ['lost'] },
    files: { 'a.in': './lib', 'lib/pyproject.toml': declaring('reqeusts') },
    steps: [
      { exit: 1, says: ['`reqeusts` was not found in the index', 'check the spelling'] },
      {
        write: { 'lib/pyproject.toml': declaring('top') },
        exit: 1,
        says: 'another package needs it',
        never: 'spelling',
      },
    ],
  },
  'a version that was never released': {
    index: X,
    files: { 'a.in': 'x>5' },
    steps: [{ exit: 1, says: ['no available version of `x` fits', 'a.in:1'] }],
  },
  'a release for another Python': {
    index: { 'x 1': ['python>=4'] },
    files: { 'a.in': 'x' },
    steps: [{ exit: 1, says: ['no available version of `x` fits', /Python ?>=4/] }],
  },
  'a version too large to hold is not dropped': {
    resolvers: ['pip-compile'],
    index: { 'x 99999999999999999999': [] },
    files: { 'a.in': 'x' },
    steps: [{ exit: 1, says: ['a lock cannot hold', 'x==99999999999999999999'] }],
  },
  'a package that does not build': {
    resolvers: RESOLVERS,
    index: X,
    files: {
      'a.in': 'x\nlib @ ./lib',
      'lib/pyproject.toml': '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]',
      'lib/backend.py': 'raise OSError("no compiler")',
    },
    steps: [
      {
        exit: 1,
        unchanged: false,
        says: ['the resolver failed', 'a.in:2', 'no compiler'],
        never: 'a.in:1',
        files: { 'a.lock': null },
      },
    ],
  },
});

/** Every `cloud` needs its own `engine`, and every `engine` from the second on needs a recent `net`. */
const CLOUD = Object.fromEntries([
  ...Array.from({ length: 30 }, (_, at) => [
    [`cloud 1.${at}`, [`engine>=1.${at},<1.${at + 1}`]],
    [`engine 1.${at}`, at === 0 ? [] : [`net>=2.${at % 3},!=2.5,<4`]],
  ]).flat(),
  ...['net 1', 'net 3', 'other 1', 'other 2b1'].map((release) => [release, []]),
]);
const REASON = '= every cloud from 1.5 to 1.29 needs engine<1.30,>=1.5\n';
const triedByPip = ({ all }) => all.match(/reading engine 1/g)?.length ?? 0;

describe('a conflict behind many releases', () => {
  const files = { 'a.in': 'other\ncloud>=1.5\nnet<2' };

  test.each(RESOLVERS)('is told in a few lines (%s)', async (resolver) => {
    const says = ['no version of `net` suits', REASON, '>=2.0', 'a.in:2', 'a.in:3'];
    const { all } = await step(new Sandbox({ resolver, index: CLOUD, files }), {
      exit: 1,
      says,
      never: ['a.in:1', /Because|one of|all of|\(1\)/],
    });
    expect(all.trimEnd().split('\n').length).toBeLessThanOrEqual(20);
    expect(all.includes('uv proved this')).toBe(resolver === 'pip-compile');
  });

  test("is left to uv after one start of pip, with none of uv's own settings", async () => {
    const sandbox = new Sandbox({
      resolver: 'pip-compile',
      index: CLOUD,
      files: { ...files, 'uv.toml': 'find-links = ["absent"]' },
    });
    const result = await step(sandbox, { run: 'fix -v', exit: 1, says: 'uv proved this' });
    expect(result.all.match(/\$ .*observe_pip_compile/g)).toHaveLength(1);
    expect(triedByPip(result)).toBeLessThanOrEqual(3);
  });

  test('is proved once, whatever other lines and pins there are', async () => {
    const sandbox = new Sandbox({ resolver: 'uv', index: CLOUD, files: { ...files, 'a.lock': 'other==1' } });
    const { all } = await step(sandbox, { run: 'fix -v', exit: 1, says: REASON });
    expect(all.match(/No solution found/g)).toHaveLength(1);
  });

  test('that overflows the stack of uv is a clear error there, and is left to pip otherwise', async () => {
    const sandbox = new Sandbox({ resolver: 'pip-compile', index: CLOUD, files: { 'a.in': 'cloud>=1.25\nnet<2' } });
    const crash = `echo "thread 'uv-resolver' has overflowed its stack" >&2; kill -ABRT $$`;
    sandbox.env.PATH = `${sandbox.script('uv', crash)}:${sandbox.env.PATH}`;
    await step(sandbox, { run: 'fix --resolver uv', exit: 1, says: 'uv ran out of stack', never: 'installing' });
    await step(sandbox, { exit: 1, says: 'no version of `net` suits', never: /\buv\b/ });
  });

  test('that has a way out is locked by pip-compile, from where uv found it', async () => {
    const sandbox = new Sandbox({ resolver: 'pip-compile', index: CLOUD, files: { 'a.in': 'other\ncloud\nnet<2' } });
    const result = await step(sandbox, { run: 'fix -v', pins: { 'a.lock': 'cloud==1.0 engine==1.0 net==1 other==1' } });
    expect(triedByPip(result)).toBeLessThanOrEqual(4);
    expect(result.all).toMatch('reading engine 1.0');
  });

  test('is not taken for proved when only pip would take a yanked release', async () => {
    const { url } = await serveIndex({ ...CLOUD, 'cloud 1.0': ['engine==1.0'] }, { yanked: { 'engine 1.0': 'old' } });
    const sandbox = new Sandbox({ resolver: 'pip-compile', env: onlyIndex(url), files: { 'a.in': 'cloud\nnet<2' } });
    await step(sandbox, { pins: { 'a.lock': 'cloud==1.0 engine==1.0 net==1' } });
  });

  test.each([
    ['missing', (sandbox) => sandbox.path('../bin')],
    ...inFullTier(['broken', (sandbox) => sandbox.script('uv', 'exit 70')]),
  ])('is found by pip alone when uv is %s', async (_, folderOf) => {
    const sandbox = new Sandbox({ resolver: 'pip-compile', index: CLOUD, files: { 'a.in': 'cloud>=1.5\nnet<2' } });
    sandbox.onPath(sandbox.script('pip-compile', `exec ${tool('pip-compile')} "$@"`), folderOf(sandbox));
    await step(sandbox, { run: 'fix --no-provision', exit: 1, says: REASON, never: 'uv proved' });
  });
});

test('an ordinary run of pip-compile starts no uv', () =>
  step(new Sandbox({ resolver: null, index: CLOUD, files: { 'a.in': 'cloud' } }), {
    run: 'fix -v',
    never: /\$ \S*uv /,
  }));

test("a build's long output is cut to its end", async () => {
  const index = { 'x 1': { before: 'raise SystemExit("\\n".join(f"line {n}: ImportError" for n in range(99)))' } };
  const { all } = await step(new Sandbox({ resolver: 'uv', index, files: { 'a.in': 'x' } }), {
    exit: 1,
    says: ['line 98', 'more lines with `--verbose`'],
  });
  expect(all.trimEnd().split('\n').length).toBeLessThanOrEqual(20);
});

test('with no terminal, progress is printed only during a long wait', async () => {
  const script = `
    const timers = []; globalThis.setTimeout = (run) => { timers.push(run); return { unref() { return this; } }; };
    const log = createLog({});
    log.step('resolving'); log.progress('working on oak'); log.progress('working on elm');
    timers.pop()(); timers.pop()();`;
  const contents = `import { createLog } from './src/cli/report/terminal.ts'; ${script}`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: CHECKOUT },
    bundle: true,
    platform: 'node',
    write: false,
  });
  const { stderr } = await new Sandbox().must(process.execPath, [], { input: outputFiles[0].text });
  expect(stderr).toMatch(/^resolving\n(?:working on elm \(\d+ s\)\n){2}$/);
});
