// After `reqs fix`, the real command in a lock's header must change no byte.

import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { seededRandom } from '../../../scripts/random.js';
import { tool } from '../../../scripts/tools.js';
import { localPackage } from '../../support/local-package.js';
import { Sandbox } from '../../support/sandbox.js';
import { NO_PROGRAMS, step } from '../../support/scenario.js';
import { inFullTier, TIER_RESOLVERS } from '../../support/tiers.js';

const NAMES = ['a', 'a-b', 'a2', 'core', 'deep', 'setuptools', 'zed'];
const MARKERS = ['', '', '', " ; os_name=='posix'", ' ; sys_platform == "win32"', ' ; python_version >= "3.8"'];
const LOCKS = ['req/base.txt', 'req/dev.txt', 'req/side.txt'];

function generate(seed, style, settings) {
  const random = seededRandom(seed);
  const need = (name) => name + (random.chance(0.3) && name !== 'setuptools' ? '[more]' : '');
  const index = Object.fromEntries(
    NAMES.flatMap((name, at) => {
      const [plain, other, extra] = random.sample(NAMES.slice(at + 1), 3);
      const needs = [
        ...(plain ? [need(plain)] : []),
        ...(other ? [other + random.pick(MARKERS)] : []),
        `${extra ?? 'leaf'} ; extra == "more"`,
      ];
      return [1, 2].map((version) => [`${name} ${version}`, needs]);
    }),
  );
  const lines = (count) => random.sample(NAMES, count).map((name) => need(name) + random.pick(MARKERS));
  const sandbox = new Sandbox({
    index: { ...index, 'leaf 1': [], 'late 1': ['zed'] },
    settings: { lock_style: style, lock_suffix: '.txt', unlocks: false, resolver: 'uv', ...settings },
    venvs: { '.venv': ['req/base', 'req/dev', 'req/side'] },
    env: { PIP_FIND_LINKS: '', UV_PYTHON_DOWNLOADS: 'never', UV_OFFLINE: '1' },
  });
  const links = `--no-index\n--find-links ${pathToFileURL(sandbox.wheels)}`;
  sandbox.write({
    'limits.txt': `${random.pick(NAMES)}<2\n`,
    'req/base.in': [links, '-c ../limits.txt', 'a', ...lines(2)].join('\n'),
    'req/dev.in': [links, '-c ../limits.txt', '-r base.txt', ...lines(2)].join('\n'),
    'req/side.in': ['-r base.in', ...lines(1)].join('\n'),
  });
  return sandbox;
}

async function compile(sandbox, command) {
  const [program, ...words] = command.split(' ');
  await sandbox.must(tool(program), words);
}

async function expectToolAgrees(sandbox, locks = LOCKS) {
  for (const lock of locks) {
    const ours = sandbox.read(lock);
    await compile(sandbox, /^# {4}(\S.*)/m.exec(ours)[1]);
    expect(ours, lock).toBe(sandbox.read(lock));
  }
  await step(sandbox, { run: 'check', env: NO_PROGRAMS });
}

test.each([
  ['pip-compile', 1, {}],
  ['uv', 3, {}],
  ['uv', 4, { hashes: true }],
  ['uv', 5, { universal: true, python_version: '3.9' }],
  ...inFullTier(['uv', 6, { python_platform: 'windows', exclude: ['zed'] }]),
])('new locks are what %s writes (seed %i, %j)', async (style, seed, settings) => {
  const sandbox = generate(seed, style, settings);
  await step(sandbox);
  await expectToolAgrees(sandbox);
  if (style === 'uv') return;
  await step(sandbox, { configure: { hashes: true } });
  await expectToolAgrees(sandbox, LOCKS.slice(0, 1));
});

test.each([
  ...inFullTier(
    ['pip-compile', 7, '--allow-unsafe', {}],
    ['pip-compile', 8, '--annotation-style=line --generate-hashes --strip-extras', { hashes: true }],
  ),
  ['uv', 9, '--no-strip-extras --emit-find-links --no-emit-package zed', {}],
  ...inFullTier(['uv', 10, '--annotation-style line', {}], ['uv', 11, '--no-annotate', {}]),
  ['uv', 44, '--no-strip-extras --universal --python-version 3.9', { universal: true, python_version: '3.9' }],
])('locks that %s made keep their layout (seed %i, %s)', async (style, seed, flags, settings) => {
  const sandbox = generate(seed, style, settings);
  const program = style === 'uv' ? 'uv pip compile' : style;
  for (const lock of LOCKS) await compile(sandbox, `${program} ${flags} -o ${lock} ${lock.replace('.txt', '.in')}`);
  await step(sandbox, { run: 'fix --force', unchanged: true });
  await step(sandbox, { write: { 'req/base.in': (text) => `${text}\nlate` }, files: { 'req/dev.txt': /^late==1/m } });
  await expectToolAgrees(sandbox);
});

test.each(TIER_RESOLVERS)('the lists of pyproject.toml are named as %s names them', async (style) => {
  const sandbox = generate(12, style, {});
  const groups = style === 'uv' ? 'groups = ["test"]' : '';
  sandbox.write({
    'pyproject.toml': (text) => `${text}
[tool.wreck.targets."req/base"]\nproject = true\nextras = ["cli"]\n${groups}
[project]\nname = "My_App"\nversion = "1"\ndependencies = ["a", "zed"]\noptional-dependencies.cli = ["late"]
[dependency-groups]\ntest = [{ include-group = "inner" }]\ninner = ["leaf", "zed"]\n`,
  });
  await step(sandbox);
  await expectToolAgrees(sandbox, LOCKS.slice(0, style === 'uv' ? 2 : 1));
});

test.each(TIER_RESOLVERS)('folders and URLs are spelled as %s spells them', async (style) => {
  const sandbox = generate(13, style, {});
  const url = pathToFileURL(`${sandbox.wheels}/late-1-py3-none-any.whl`);
  sandbox.write({
    ...localPackage('lib', 'mine', ['leaf']),
    ...localPackage('other', 'theirs', ['zed']),
    'req/base.in': (text) => `${text}\n-e ./lib\n./other\nlate @ ${url}`,
  });
  await step(sandbox);
  if (style === 'uv') return expectToolAgrees(sandbox, LOCKS.slice(0, 2));
  // pip-compile makes the folders absolute. That is right in this checkout, and goes when the lock is next written.
  const ours = sandbox.read(LOCKS[0]);
  await compile(sandbox, /^# {4}(\S.*)/m.exec(ours)[1]);
  const folder = pathToFileURL(sandbox.path('lib')).href.slice(0, -'/lib'.length);
  expect(sandbox.read(LOCKS[0])).toBe(
    ours.replace('-e ./lib', `-e ${folder}/lib`).replace('theirs @ file:./other', `theirs @ ${folder}/other`),
  );
  const absolute = sandbox.read(LOCKS[0]);
  const files = { [LOCKS[0]]: ours };
  await step(sandbox, { files });
  const asPipCompile = (text) => text.replace(/(?<=^-e )\.|(?<=@ )file:\./gm, folder);
  const write = Object.fromEntries(LOCKS.map((lock) => [lock, asPipCompile]));
  await step(sandbox, { write, unchanged: true, files: { [LOCKS[0]]: absolute } });
  await step(sandbox, { run: 'check --resolve' });
  const moved = { [LOCKS[1]]: (text) => text.replace(/^-e .*/m, '-e file:///elsewhere/lib') };
  await step(sandbox, {
    write: moved,
    files,
    says: [/changed +mine file:\/\/\/elsewhere\/lib -> \.\/lib/, /theirs \S+ -> \.\/other \(the same place/],
  });
  for (const lock of LOCKS) expect(sandbox.read(lock)).not.toMatch(/^(?:-e|theirs @) file:\/\//m);
});

test('a kept command follows the settings', async () => {
  const sandbox = generate(14, 'uv', {});
  const [lock] = LOCKS;
  await compile(sandbox, `uv pip compile req/base.in -o ${lock}`);
  const changes = [
    { hashes: true, python_platform: 'windows' },
    { hashes: false, python_platform: 'linux' },
    { python_platform: undefined, universal: true },
    { universal: false },
  ];
  for (const configure of changes) {
    await step(sandbox, { configure });
    expect(sandbox.read(lock).includes('--universal')).toBe(configure.universal === true);
    expect(/--python-platform[= ](\w+)/.exec(sandbox.read(lock))?.[1]).toBe(configure.python_platform);
    await expectToolAgrees(sandbox, [lock]);
  }
});

test('notes are renewed along with a lock that is rewritten, and by --force', async () => {
  const sandbox = new Sandbox({
    index: { 'web 1': ['core'], 'core 1': [], 'tst 1': ['plug'], 'plug 1': [] },
    settings: { lock_style: 'uv', lock_suffix: '.txt', unlocks: false, resolver: 'uv' },
    env: { UV_PYTHON_DOWNLOADS: 'never', UV_OFFLINE: '1' },
    files: { 'all.in': '-r base.in\ntst', 'base.in': 'web', 'dev.in': '-c base.txt\ntst' },
  });
  await step(sandbox);
  const files = { 'dev.txt': /^plug==1\n.*\n.*-c base.txt/m, 'all.txt': /^plug==1\n.*\n.*-r base.in/m };
  await step(sandbox, { write: { 'base.in': 'web\nplug' }, files });
  await step(sandbox, { write: { 'base.in': 'web\nplug\ncore' }, unchanged: true });
  await step(sandbox, { run: 'check --resolve' });
  const [old, renewed] = [sandbox.read('base.txt'), { 'base.txt': /^core==1\n.*\n.*-r base.in/m }];
  await step(sandbox, { run: 'fix --force', files: renewed });
  await step(sandbox, { write: { 'base.txt': old, 'all.in': '-r base.in' }, files: renewed });
});
