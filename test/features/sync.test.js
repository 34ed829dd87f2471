import { strToU8, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { tool } from '../../scripts/tools.js';
import { onlyIndex, serveIndex } from '../support/index-server.js';
import { installed, putIn } from '../support/installed.js';
import { BUILD_SYSTEM, localPackage } from '../support/local-package.js';
import { PYTHON, Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';
import { TIER_RESOLVERS } from '../support/tiers.js';

const index = {
  'web 1': ['core<2'],
  'core 1': [],
  'core 2': [],
  'tool 1': [],
  'stray 1': [],
  'uv 1': ['helper'],
  'helper 1': [],
};

test.each(TIER_RESOLVERS)(
  'sync installs, replaces and removes, but spares tools and the project (%s)',
  async (resolver) => {
    const own = localPackage('.', 'sample');
    const sandbox = new Sandbox({
      index,
      resolver,
      files: {
        'prod.in': 'web',
        'dev.in': '-r prod.in\ntool\n-e ./lib',
        ...localPackage('lib', 'lib'),
        'backend.py': own['./backend.py'],
      },
    });
    await step(sandbox, {
      write: { 'pyproject.toml': (text) => BUILD_SYSTEM + text },
      run: 'sync',
      exit: 1,
      says: 'does not exist',
    });
    await step(sandbox, { run: 'fix --resolver uv' });
    await putIn(sandbox, 'core==2', 'stray', 'uv', '-e', '.');
    await step(sandbox, {
      run: 'sync --dry-run',
      says: ['5 packages would be changed', /removed +stray 1/, /downgraded core 2 -> 1/],
    });
    expect(installed(sandbox)).toBe('core-2 helper-1 sample-1 stray-1 uv-1');
    await step(sandbox, { run: 'sync' });
    expect(installed(sandbox)).toBe('core-1 helper-1 lib-1 sample-1 tool-1 uv-1 web-1');
    await step(sandbox, { run: 'sync', says: 'matches its locks' });
    await step(sandbox, { run: 'sync prod' });
    expect(installed(sandbox)).toBe('core-1 helper-1 sample-1 uv-1 web-1');
    await step(sandbox, { write: { 'prod.in': 'web\nstray' }, run: 'sync', exit: 1, says: 'reqs fix' });
  },
);

test.each(TIER_RESOLVERS)(
  'a package that cannot be had, or has other bytes than its hash, changes nothing (%s)',
  async (resolver) => {
    const { url, state } = await serveIndex(index);
    const sandbox = new Sandbox({ index, resolver, files: { 'a.in': 'tool' }, settings: { hashes: true } });
    await step(sandbox, { run: 'fix --resolver uv', env: onlyIndex(url) });
    await putIn(sandbox, 'stray');
    state.fault = 503;
    await step(sandbox, { run: 'sync', env: { ...onlyIndex(url), UV_NO_CACHE: '1' }, exit: 10, says: '503' });
    state.fault = 401;
    await step(sandbox, {
      run: 'sync',
      env: { ...onlyIndex(url), UV_NO_CACHE: '1' },
      exit: 10,
      says: 'refused access',
    });
    await step(sandbox, { release: { 'tool 1': ['core'] }, run: 'sync', exit: 1, says: /hash/i });
    expect(installed(sandbox)).toBe('stray-1');
    await step(sandbox, { release: index, run: 'sync' });
    expect(installed(sandbox)).toBe('tool-1');
  },
);

test('pip is refused when its configuration would install outside the venv', async () => {
  const sandbox = new Sandbox({
    resolver: 'pip-compile',
    index,
    files: { 'a.in': 'tool', 'pip.conf': '[install]\ntarget = elsewhere' },
  });
  await step(sandbox, { run: 'fix --resolver uv' });
  await step(sandbox, {
    run: 'sync',
    env: { PIP_CONFIG_FILE: sandbox.path('pip.conf') },
    exit: 1,
    says: 'sets `target`',
  });
});

test('a package keeps the files that it shares with the stray that it replaces', async () => {
  const sandbox = new Sandbox({ index: { 'old 1': [] }, resolver: 'uv', files: { 'a.in': 'old' } });
  const wheelOf = (name) => {
    const info = `${name}-1.dist-info`;
    const files = {
      'shared.py': name,
      [`${info}/METADATA`]: `Metadata-Version: 2.1\nName: ${name}\nVersion: 1\n`,
      [`${info}/WHEEL`]: 'Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n',
      [`${info}/RECORD`]: ['shared.py', `${info}/METADATA`, `${info}/WHEEL`, `${info}/RECORD`]
        .map((path) => `${path},,\n`)
        .join(''),
    };
    return zipSync(Object.fromEntries(Object.entries(files).map(([path, text]) => [path, strToU8(text)])));
  };
  for (const name of ['old', 'new']) {
    await step(sandbox, { write: { 'a.in': name, [`../wheels/${name}-1-py3-none-any.whl`]: wheelOf(name) } });
    await step(sandbox, { run: 'sync' });
    expect(sandbox.read(`.venv/lib/python${PYTHON}/site-packages/shared.py`)).toBe(name);
  }
});

test("of a matrix's cells, sync takes the one for this processor, C library and patch release", async () => {
  const sandbox = new Sandbox({ resolver: 'uv', index: { 'x 1': [], 'x 2': [] }, files: { 'a.in': 'x' } });
  const script = 'import platform; print(platform.python_version(), platform.machine())';
  const [release, machine] = (await sandbox.must(tool('python'), ['-c', script])).stdout.trim().split(' ');
  const [own, other] = machine === 'x86_64' ? ['x86_64', 'aarch64'] : ['aarch64', 'x86_64'];
  const system = process.platform === 'darwin' ? 'apple-darwin' : 'unknown-linux-gnu';
  await step(sandbox, {
    configure: {
      python_version: [PYTHON, release],
      python_platform: [`${other}-${system}`, `${own}-unknown-linux-musl`, `${own}-${system}`],
    },
  });
  await step(sandbox, { run: `fix -P x==1 --python-version ${release} --python-platform ${own}-${system}` });
  await step(sandbox, { run: 'sync' });
  expect(installed(sandbox)).toBe('x-1');
});
