import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { parsePins } from '../../src/lockfile/parse-pins.ts';
import { areSameMarker } from '../../src/standards/marker-logic.ts';
import { onlyIndex, serveIndex } from '../support/index-server.js';
import { BUILD_SYSTEM, commit, localPackage } from '../support/local-package.js';
import { OLDEST_UV } from '../support/open-resolver.js';
import { Sandbox } from '../support/sandbox.js';
import { NO_PROGRAMS, SETTLED, step } from '../support/scenario.js';
import { IS_FULL, inFullTier } from '../support/tiers.js';
import { member, monorepo, serveLocalVersions } from '../support/uv-projects.js';

const PUBLIC = { 'lib 9': [], 'core 9': [], 'oak 1': [], 'tensor 2.0': [], 'tensor 3.0': [], 'vision 1': ['tensor'] };
const WORKSPACE = { members: ['libs/*'] };
const LINUX = 'sys_platform == "linux"';

/** `describeProject` gets `{ index, origin, root }`: the explicit indexes, a server of wheels, and the project's URL. */
async function setUp(describeProject, settings = {}) {
  const general = await serveIndex(PUBLIC);
  const own = await serveLocalVersions({ 'tensor 2.0+cpu': ['oak'], 'oak 5': [], 'core 4': [] });
  const gpu = await serveLocalVersions({ 'tensor 2.0+gpu': [] });
  const index = Object.entries({ own, gpu }).map(([name, { url }]) => ({ name, url, explicit: true }));
  const env = { ...onlyIndex(general.url), UV_DEFAULT_INDEX: general.url };
  const sandbox = new Sandbox({ venvs: { '.venv': ['a'] }, env, settings });
  const {
    files = {},
    bare = ['pyproject.toml'],
    ...project
  } = describeProject({ index, origin: own.origin, root: pathToFileURL(sandbox.root) });
  sandbox.write({ ...files, 'pyproject.toml': monorepo(project) });
  if (sandbox.exists('repo')) await commit(sandbox, 'repo');
  return { sandbox, bare, warns: project.warns, general, index };
}

function releasesIn(text, root) {
  const placeOf = ({ location }) => (location.startsWith('file:') ? resolve(fileURLToPath(location)) : location);
  return parsePins(text, 'lock', root)
    .pins.map(({ name, version, source, marker }) => ({
      release: source ? `${source.editable ? '-e ' : ''}${placeOf(source)}` : `${name} ${version}`,
      marker,
    }))
    .sort((a, b) => a.release.localeCompare(b.release));
}

const PROJECTS = [
  [
    "a workspace, whose members take the root's sources",
    ({ index }) => ({
      dependencies: ['lib>=1'],
      uv: {
        workspace: WORKSPACE,
        index,
        sources: { lib: { workspace: true }, core: { workspace: true }, tensor: { index: 'own' } },
      },
      files: { ...member('libs/a', 'lib', ['core', 'tensor']), ...member('libs/b', 'core') },
    }),
  ],
  [
    'an index for each platform',
    ({ index }) => ({
      dependencies: ['tensor', 'vision'],
      uv: {
        index,
        sources: {
          tensor: [
            { index: 'own', marker: LINUX },
            { index: 'gpu', marker: 'sys_platform == "win32"' },
          ],
        },
      },
      bare: ['pyproject.toml', '--universal'],
    }),
    { universal: true },
  ],
  ...inFullTier(
    [
      "a member whose version another's bound does not allow",
      () => ({
        dependencies: ['lib'],
        uv: { workspace: WORKSPACE, sources: { lib: { workspace: true }, core: { workspace: true } } },
        files: { ...member('libs/a', 'lib', ['core>4']), ...member('libs/b', 'core') },
        warns: 'lib needs core>4, and its source has 1',
      }),
    ],
    [
      'a path, whose version the bound does not allow',
      () => ({
        dependencies: ['lib>=5'],
        uv: { sources: { lib: { path: 'x/lib' } } },
        files: member('x/lib', 'lib', ['oak']),
      }),
    ],
    [
      'a path on one platform',
      () => ({
        dependencies: ['lib'],
        uv: { sources: { lib: { path: 'x/lib', marker: LINUX } } },
        files: member('x/lib', 'lib', ['oak']),
        bare: ['pyproject.toml', '--universal'],
      }),
      { universal: true },
    ],
    [
      'a path for another platform',
      () => ({
        dependencies: ['lib'],
        uv: { sources: { lib: { path: 'x/lib', marker: 'os_name == "nt"' } } },
        files: member('x/lib', 'lib'),
      }),
    ],
    [
      'a branch with a subdirectory, and a URL',
      ({ origin, root }) => ({
        dependencies: ['lib', 'core'],
        uv: {
          sources: {
            lib: { git: `${root}/repo`, branch: 'main', subdirectory: 'sub' },
            core: { url: `${origin}/files/core-4-py3-none-any.whl` },
          },
        },
        files: member('repo/sub', 'lib', ['oak']),
      }),
    ],
    [
      'the sources and the index of a package that an `.in` file names',
      ({ index }) => ({
        target: null,
        files: {
          'a.in': '-e ./app[ml]',
          ...member('app', 'app', ['lib'], {
            extras: { ml: ['tensor'] },
            uv: { index, sources: { lib: { path: '../x/lib', editable: true }, tensor: { index: 'gpu' } } },
          }),
          ...member('x/lib', 'lib'),
        },
        bare: ['a.in'],
      }),
    ],
    [
      'a member with dynamic dependencies',
      ({ index }) => ({
        dependencies: ['lib'],
        uv: {
          workspace: WORKSPACE,
          index,
          sources: { lib: { workspace: true }, core: { workspace: true }, tensor: { index: 'own' } },
        },
        files: { ...member('libs/a', 'lib', ['core', 'tensor'], { dynamic: true }), ...member('libs/b', 'core') },
      }),
    ],
    [
      'a source for one extra',
      ({ index }) => ({
        extras: { cpu: ['tensor'], gpu: ['tensor'], all: ['mono[gpu]'] },
        uv: {
          index,
          sources: {
            tensor: [
              { index: 'own', extra: 'cpu' },
              { index: 'gpu', extra: 'gpu' },
            ],
          },
        },
        target: { project: true, extras: ['all'] },
        bare: ['pyproject.toml', '--extra=all'],
      }),
    ],
    ...['dev', 'outer'].map((group) => [
      `a source for one group, from the group ${group}`,
      ({ index }) => ({
        groups: { dev: ['tensor'], outer: [{ 'include-group': 'dev' }] },
        uv: { index, sources: { tensor: { index: 'own', group: 'dev' } } },
        target: { groups: [group] },
        bare: [`--group=${group}`],
      }),
    ]),
    [
      'a source for a package that only a dependency needs, which uv passes over',
      ({ index }) => ({
        warns: '`tensor 3.0` comes from a general index',
        dependencies: ['vision'],
        uv: { index, sources: { tensor: { index: 'own' } } },
      }),
    ],
    [
      'a member that is no package',
      () => ({
        dependencies: ['lib'],
        uv: { workspace: WORKSPACE, sources: { lib: { workspace: true } } },
        files: member('libs/a', 'lib', ['oak'], { uv: { package: false } }),
      }),
    ],
  ),
];

describe.each(['reqs', ...inFullTier('uv', 'pip-compile')])('in the style of %s, as bare uv', (lock_style) => {
  test.each(PROJECTS.map(([name, project, settings]) => ({ name, project, settings })))(
    '$name',
    async ({ project, settings }) => {
      const { sandbox, bare, warns } = await setUp(project, { ...settings, lock_style });
      const { stdout } = await sandbox.must('uv', ['pip', 'compile', ...bare]);
      await step(sandbox, warns ? { says: warns } : { never: /warning: (?!.*PEP 508 form)/ });
      // uv copies the path of a local package's source, though it counts from that package's folder.
      const printed = stdout.replace('-e ../', '-e ./');
      // pip-compile's style keeps a branch.
      const expected = lock_style === 'pip-compile' ? printed.replace(/@[0-9a-f]{40}/, '@main') : printed;
      const [theirs, ours] = [expected, sandbox.read('a.lock')].map((text) => releasesIn(text, sandbox.root));
      expect(ours.map(({ release }) => release)).toEqual(theirs.map(({ release }) => release));
      if (settings?.universal)
        expect(ours.filter(({ marker }, at) => !areSameMarker(marker, theirs[at].marker))).toEqual([]);
      await step(sandbox, { run: 'check', env: NO_PROGRAMS });
      if (IS_FULL) await step(sandbox, SETTLED[1]);
    },
  );
});

const [[, workspaceProject]] = PROJECTS;
const edit = (file, from, to) => ({ [file]: (text) => text.replace(from, to) });

test('`check`, `why`, `export`, `sync` and the unlock follow the sources', async () => {
  const { sandbox, general, index } = await setUp(workspaceProject);
  await step(sandbox, { files: { 'a.unlock': 'lib>=1\n' } });
  await step(sandbox, { run: 'why tensor', says: ['2.0+cpu', 'lib'] });
  await step(sandbox, {
    run: 'export',
    files: { 'pylock.a.toml': new RegExp(`${new URL(index[0].url).port}/files/tensor`) },
  });
  await step(sandbox, { run: 'sync' });
  const { stdout } = await sandbox.must('uv', ['pip', 'freeze', '--python=.venv']);
  expect(stdout).toMatch(/libs\/b\n.*libs\/a\noak==1\ntensor==2.0\+cpu/s);
  expect(general.state.requests.filter((path) => /tensor|lib|core/.test(path))).toEqual([]);

  await step(sandbox, {
    write: edit('pyproject.toml', 'index = "own"', 'index = "gpu"'),
    run: 'check',
    exit: 1,
    unchanged: false,
  });
  await step(sandbox, { pins: { 'a.lock': '-e ./libs/b -e ./libs/a tensor==2.0+gpu' } });
});

describe.each(['reqs', ...inFullTier('uv', 'pip-compile')])('a lock in the style of %s', (lock_style) => {
  const check = lock_style === 'reqs' ? 'check' : 'check --resolve';
  const withPath = () => ({
    target: null,
    files: {
      'a.in': './app',
      ...member('app', 'app', ['lib'], { uv: { sources: { lib: { path: '../x/lib' } } } }),
      ...member('x/lib', 'lib'),
      ...member('y/lib', 'lib'),
    },
  });

  test("follows a local package's source as it is edited, and not a change of resolver", async () => {
    const { sandbox } = await setUp(withPath, { lock_style });
    await step(sandbox, { files: { 'a.lock': /x\/lib/ } });
    if (IS_FULL)
      await step(sandbox, {
        run: 'fix --force --resolver pip-compile',
        exit: 1,
        unchanged: false,
        says: ['is locked from `./x/lib`', 'resolver = "uv"'],
      });
    await step(sandbox, {
      write: edit('app/pyproject.toml', '../x', '../y'),
      run: check,
      exit: 1,
    });
    await step(sandbox, { files: { 'a.lock': /y\/lib/ } });
    sandbox.write(member('app', 'app', ['lib']));
    await step(sandbox, { run: check, exit: 1 });
    await step(sandbox, { files: { 'a.lock': /^lib==9/m } });
  });

  test.runIf(IS_FULL)('takes the release of the index when a path is removed from a line or a table', async () => {
    const project = () => ({
      dependencies: ['core'],
      uv: { sources: { core: { path: 'x/core' } } },
      files: { 'a.in': './x/lib', ...member('x/lib', 'lib'), ...member('x/core', 'core') },
    });
    const { sandbox } = await setUp(project, { lock_style });
    await step(sandbox);
    await step(sandbox, { write: { 'a.in': 'lib' }, files: { 'a.lock': /^lib==9/m } });
    await step(sandbox, { write: { 'pyproject.toml': monorepo({ dependencies: ['core'] }) }, run: check, exit: 1 });
    await step(sandbox, { pins: { 'a.lock': 'core==9 lib==9' } });
  });
});

test.runIf(IS_FULL)("a dependency's URL that goes with its new release does not go unnoticed", async () => {
  const { sandbox } = await setUp(({ root }) => ({
    target: null,
    files: {
      'a.in': `app @ git+${root}/repo`,
      ...member('x/lib', 'lib'),
      ...member('repo', 'app', [`lib @ ${root}/x/lib`]),
    },
  }));
  await step(sandbox, { files: { 'a.lock': /source: indirect/ } });
  sandbox.write(member('repo', 'app', ['lib']));
  await commit(sandbox, 'repo');
  await step(sandbox, { run: 'fix -U', exit: 1, says: "would become an index's `lib 9`" });
});

test.runIf(IS_FULL)('an index that is not declared is an error, unless a variable names it', async () => {
  const { sandbox, index } = await setUp(() => ({
    dependencies: ['tensor'],
    uv: { sources: { tensor: { index: 'gpu' } } },
  }));
  await step(sandbox, { exit: 4, says: 'the index `gpu`, which is not declared' });
  await step(sandbox, { env: { UV_INDEX: `gpu=${index[1].url}` }, pins: { 'a.lock': 'tensor==2.0+gpu' } });
});

test.runIf(IS_FULL).each([
  ['a workspace', workspaceProject],
  [
    'a path',
    () => ({
      dependencies: ['lib'],
      uv: { sources: { lib: { path: 'x/lib' } } },
      files: member('x/lib', 'lib', ['oak']),
    }),
  ],
])('the lock that uv made of %s is adopted as it is', async (_, project) => {
  const { sandbox } = await setUp(project);
  sandbox.write({ 'pyproject.toml': (text) => text.replace(/\[+tool\.wreck.*/s, '') });
  await sandbox.must('uv', ['pip', 'compile', 'pyproject.toml', '-o', 'requirements.txt']);
  const files = { 'requirements.txt': sandbox.read('requirements.txt') };
  for (const run of ['init', 'fix', 'check', 'check --resolve']) await step(sandbox, { run, files });
});

test.runIf(IS_FULL)('the oldest uv follows the sources too', async () => {
  const { sandbox } = await setUp(workspaceProject);
  await step(sandbox, { env: OLDEST_UV, pins: { 'a.lock': '-e ./libs/b -e ./libs/a oak==1 tensor==2.0+cpu' } });
});

test.runIf(IS_FULL)('a package that publishes its unlock keeps its sources outside its folder', async () => {
  const app = `${BUILD_SYSTEM}[project]
name = "app"
version = "1"
dynamic = ["dependencies"]
[tool.setuptools.dynamic]
dependencies = { file = ["b.unlock"] }
[tool.uv.sources]
lib = { path = "../x/lib" }
`;
  const files = { ...localPackage('app', 'app', ['lib']), 'app/pyproject.toml': app, ...member('x/lib', 'lib') };
  const index = { 'lib 9': [] };
  const sandbox = new Sandbox({
    index,
    venvs: { '.venv': ['a', 'app/b'] },
    files: { ...files, 'a.in': './app', 'app/b.in': 'lib' },
  });
  await step(sandbox, { pins: { 'a.lock': './app ./x/lib' }, files: { 'app/b.unlock': 'lib\n' } });
});
