// A lock that keeps several platforms, on the real resolvers.
import { on } from 'node:events';
import { parse } from 'smol-toml';
import { expect, test } from 'vitest';
import { tool } from '../../scripts/tools.js';
import { withFolderLock } from '../../src/support/mutex.ts';
import { commitAll, git } from '../support/git.js';
import { onlyIndex, serveIndex } from '../support/index-server.js';
import { expectUvInstallsExactly } from '../support/platform-judges.js';
import { ARM_LINUX, LINUX, MAC, MACHINES, playing, WINDOWS } from '../support/platform-project.js';
import { Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';
import { TIER_RESOLVERS } from '../support/tiers.js';
import { buildWheels } from '../support/wheels.js';

const THREE = [LINUX, MAC, WINDOWS];
const platforms = ['linux', 'macos', 'windows'];
const wheel = (release, machine) => `${release} py3-none-${MACHINES[machine].tag}`;
const native = (release, machines, needs = []) =>
  Object.fromEntries(machines.map((each) => [wheel(release, each), needs]));

const INDEX = {
  'shell 1': [
    'nap>=1.0.0 ; platform_system == "Darwin"',
    'tint~=1.0 ; os_name == "nt" and python_version >= "3.7"',
    'pty==1.*,>=1.0,!=1.5.0 ; platform_system != "Windows" and platform_python_implementation == "CPython"',
    'gpu>=1.0,<2.0,>0.5 ; platform_system == "Linux" and platform_machine == "x86_64"',
    'core[fast]',
  ],
  ...native('core 1', [...THREE, ARM_LINUX], ['turbo==1.0.0 ; extra == "fast" and sys_platform != "darwin"']),
  ...native('tint 1', [WINDOWS]),
  ...native('gpu 1', [LINUX, ARM_LINUX]),
  ...{ 'nap 1': [], 'pty 1': [], 'turbo 1': [], 'ash 1': ['tint ; os_name == "nt"'], 'yew 1': [], 'elm 1': [] },
};
const sandboxWith = (settings, given) =>
  new Sandbox({ index: INDEX, files: { 'a.in': 'shell\n' }, settings, ...given });
const reqsOn = (sandbox, machine, given) => step(sandbox, { env: playing(machine), ...given });
/** Real pip-compile resolves for the real machine, whatever reqs takes it for. */
const isOnLinux = process.platform === 'linux' && process.arch === 'x64';

test.runIf(isOnLinux)(
  'pip-compile and uv, on any machine, write the same lock, with the hash of each platform',
  async () => {
    const texts = [];
    for (const [resolver, machine] of [
      ['pip-compile', LINUX],
      ['pip-compile', ARM_LINUX],
    ]) {
      const sandbox = sandboxWith({ platforms, resolver, hashes: true });
      await reqsOn(sandbox, machine, { says: machine === LINUX ? 'with pip-compile' : [] });
      texts.push(sandbox.read('a.lock'));
      if (machine === LINUX) for (const each of THREE) await expectUvInstallsExactly(sandbox, ['a.lock'], each);
    }
    expect(texts[1]).toBe(texts[0]);
    for (const { name, sha256 } of buildWheels(INDEX)) if (name === 'core') expect(texts[0]).toContain(sha256);
  },
);

test.runIf(isOnLinux).each(TIER_RESOLVERS)(
  "Linux joins a Mac's lock, which keeps both from then on (%s)",
  async (resolver) => {
    const sandbox = sandboxWith({ platforms: ['macos'], resolver, hashes: true });
    await step(sandbox, { files: { 'a.lock': /format=2 python=\S+ platform=darwin-arm64 / } });
    await step(sandbox, { configure: { platforms: undefined }, run: 'check', says: 'the locks are for macos, so' });
    await step(sandbox, { release: { 'pty 1.1': [] }, says: 'added linux to the locks', never: 'upgraded' });
    await step(sandbox, { release: { 'nap 2': [] }, run: 'fix -U', says: /upgraded +nap 1 -> 2/ });
    await step(sandbox, { run: 'add yew', says: /\.venv: \d files written/ });
    await step(sandbox, { run: 'check', never: 'warning' });
    await step(sandbox, { run: 'sync --dry-run', says: 'gpu', never: 'nap' });
    for (const machine of [LINUX, MAC]) await expectUvInstallsExactly(sandbox, ['a.lock'], machine);
    const hashesOfCore = buildWheels(native('core 1', [LINUX, MAC], INDEX[wheel('core 1', MAC)]));
    for (const { sha256 } of hashesOfCore) expect(sandbox.read('a.lock')).toContain(sha256);
  },
);

test.runIf(isOnLinux)(
  'without uv, recorded needs answer for the other platform, or `fix` says why it stops',
  async () => {
    const sandbox = sandboxWith({ platforms: ['macos'], resolver: 'pip-compile' });
    await step(sandbox);
    sandbox.onPath(sandbox.script('pip-compile', `exec "${tool('pip-compile')}" "$@"`), '/usr/bin', '/bin');
    await step(sandbox, { configure: { platforms: undefined }, run: 'fix --no-provision', says: 'added linux' });
    await step(sandbox, { run: 'add yew --no-provision', exit: 5, says: 'uv is needed for macos' });
  },
);

test.runIf(isOnLinux).each(TIER_RESOLVERS)(
  'a platform with no solution is named, with those that have files (%s)',
  async (resolver) => {
    const index = native('oak 1', [LINUX, MAC]);
    const sandbox = sandboxWith({ platforms, resolver }, { index, files: { 'a.in': 'oak' } });
    await step(sandbox, {
      exit: 1,
      says: [
        /on windows: `oak.*` has no file/,
        MACHINES[LINUX].tag,
        MACHINES[MAC].tag,
        'platforms = ["linux", "macos"]',
      ],
    });
  },
);

test('two branches that each add a package, on different systems, merge cleanly', async () => {
  const sandbox = sandboxWith(
    { platforms, unlocks: false },
    { files: { 'a.in': 'elm\nshell\n', '.gitignore': '.venv\n' } },
  );
  await git(sandbox, 'init', '--initial-branch=main');
  await reqsOn(sandbox, LINUX);
  await commitAll(sandbox);
  await git(sandbox, 'switch', '--create', 'side');
  await reqsOn(sandbox, MAC, { write: { 'a.in': 'ash\nelm\nshell\n' } });
  await commitAll(sandbox);
  await git(sandbox, 'switch', 'main');
  await reqsOn(sandbox, WINDOWS, { write: { 'a.in': 'elm\nshell\nyew\n' } });
  await commitAll(sandbox);
  await git(sandbox, 'merge', '--no-edit', 'side');
  await reqsOn(sandbox, LINUX, { run: 'check' });
  await reqsOn(sandbox, LINUX, { unchanged: true, never: 'resolving' });
});

test('why, audit and export cover every platform, and say once what is the same', async () => {
  const sandbox = sandboxWith({ platforms }, { files: { 'a.in': 'shell\n' } });
  await reqsOn(sandbox, LINUX);
  await step(sandbox, {
    run: 'why tint',
    says: '.venv: tint 1 on windows',
    never: ['no lock', 'reading the metadata'],
  });
  await step(sandbox, { run: 'why core', says: '.venv: core 1 on linux, macos and windows' });

  const vulns = { tint: [{ id: 'PYSEC-1', fix_versions: ['1.1'] }] };
  const release = (name, version = '1') => ({ name, version, vulns: (version === '1' && vulns[name]) || [] });
  const dependencies = [
    ...['shell', 'nap', 'tint', 'pty', 'gpu', 'core', 'turbo'].map((name) => release(name)),
    release('tint', '1.1'),
  ];
  sandbox.write({ '../report.json': JSON.stringify({ dependencies }) });
  const { venvs, vulnerabilities } = JSON.parse(
    (await sandbox.reqs('audit --report ../report.json --format json')).stdout,
  );
  expect([venvs, vulnerabilities]).toMatchObject([[{ name: '.venv' }], [{ venv: '.venv', package: 'tint' }]]);
  await step(sandbox, {
    release: native('tint 1.1', [WINDOWS]),
    run: 'audit --fix --report ../report.json',
    says: '.venv: no known vulnerability in 7 packages',
    files: { 'a.lock': /^tint==1.1 ; sys_platform == "win32"$/m },
  });

  await step(sandbox, { run: 'export', says: '.venv: 1 file written' });
  const { environments, packages } = parse(sandbox.read('pylock.a.toml'));
  expect(environments).toEqual([
    'sys_platform == "darwin" and platform_machine == "arm64"',
    'sys_platform == "linux" and platform_machine == "x86_64"',
    'sys_platform == "win32" and platform_machine == "AMD64"',
  ]);
  const files = packages.find(({ name }) => name === 'core').wheels.map(({ path }) => path);
  for (const machine of THREE) expect(String(files)).toContain(MACHINES[machine].tag);
});

test('the export of a lock for Windows says so', async () => {
  const sandbox = sandboxWith({ python_platform: 'windows' });
  await step(sandbox);
  await step(sandbox, { run: 'export' });
  expect(parse(sandbox.read('pylock.a.toml')).environments).toEqual([
    'sys_platform == "win32" and platform_machine == "AMD64"',
  ]);
});

test('outdated has one row for a release, on whichever platforms it is locked', async () => {
  const sandbox = sandboxWith({ platforms });
  await step(sandbox);
  sandbox.release({ 'nap 2': [], 'pty 1.2': [], ...native('core 2', [LINUX, MAC], ['turbo ; extra == "fast"']) });
  const { venvs, packages } = JSON.parse((await sandbox.reqs('outdated --format json')).stdout);
  expect(venvs).toMatchObject([{ name: '.venv' }]);
  expect(packages).toMatchObject([
    { venv: '.venv', package: 'core', fits: '1', held_back_by: { details: ['core 2 has no file for windows'] } },
    { venv: '.venv', package: 'nap', fits: '2' },
    { venv: '.venv', package: 'pty', fits: '1.2' },
  ]);
});

test("another platform's build of a release is no upgrade", async () => {
  const index = { ...native('tensor 2.0', [MAC]), ...native('tensor 2.0+cpu', [LINUX, WINDOWS]) };
  const sandbox = sandboxWith({ universal: true }, { index, files: { 'a.in': 'tensor' } });
  await step(sandbox, { files: { 'a.lock': /^tensor==2.0 ; .*darwin/m } });
  await step(sandbox, { run: 'outdated --strict', says: 'nothing newer' });
  await step(sandbox, { configure: { universal: undefined, platforms }, files: { 'a.lock': /^tensor==2.0\+cpu ; /m } });
  await step(sandbox, { run: 'outdated --strict', says: 'nothing newer for 1 package' });
  for (const machine of THREE) await expectUvInstallsExactly(sandbox, ['a.lock'], machine);
});

test.runIf(isOnLinux)(
  "in pip-compile's place, uv takes pip's index and not its own, and gives the same hashes",
  async () => {
    const [own, other] = await Promise.all([serveIndex(INDEX), serveIndex({ ...INDEX, 'nap 2': [] })]);
    const env = { ...onlyIndex(own.url), UV_INDEX_URL: other.url, UV_INDEX: other.url };
    const texts = [];
    for (const machine of [LINUX, ARM_LINUX]) {
      const sandbox = sandboxWith({ platforms, resolver: 'pip-compile', hashes: true }, { index: {}, env });
      await reqsOn(sandbox, machine, { files: { 'a.lock': /^nap==1 /m } });
      await reqsOn(sandbox, machine, { run: 'add ash' });
      texts.push(sandbox.read('a.lock'));
    }
    expect(texts[1]).toBe(texts[0]);
  },
);

test('a run that has to wait keeps the platform that the other run adds', async () => {
  const sandbox = sandboxWith({ platforms: ['macos', 'windows'] });
  await step(sandbox);
  const otherRunsLock = sandbox.read('a.lock');
  await step(sandbox, { configure: { platforms: ['macos'] } });
  sandbox.configure({ platforms: undefined });
  let waiting;
  await withFolderLock(sandbox.root, async () => {
    waiting = sandbox.reqs('fix', { env: playing(LINUX) });
    for await (const [chunk] of on(waiting.stderr, 'data')) if (String(chunk).includes('waiting for another')) break;
    sandbox.write({ 'a.lock': otherRunsLock });
  });
  const { exitCode, all } = await waiting;
  expect(exitCode, all).toBe(0);
  expect(sandbox.read('a.lock')).toContain(`platform=${THREE.toSorted()} `);
});
