// Random mixes of sources in files, variables and settings. Each place has its own release of `oak`, so the release
// that is picked tells which places were read, and in what order.

import { stringify } from 'smol-toml';
import { expect, test } from 'vitest';
import { tool } from '../../scripts/tools.js';
import { onlyIndex, serveIndex } from '../support/index-server.js';
import { pyproject, Sandbox } from '../support/sandbox.js';
import { seeds } from '../support/tiers.js';
import { writeWheels } from '../support/wheels.js';

const seedsFromOne = (usual, full) => seeds(usual, full).map((seed) => seed + 1);

function randomFrom(seed) {
  let state = Math.imul(seed, 0x9e3779b1);
  return () => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return state / 2 ** 32;
  };
}

async function world(seed, resolver) {
  const random = randomFrom(seed);
  const sandbox = new Sandbox({ resolver, files: { 'a.in': '' }, env: onlyIndex() });
  const versions = Array.from({ length: 40 }, (_, at) => [random(), at + 1]).sort(([a], [b]) => a - b);
  const releases = () => (random() < 0.8 ? { [`oak ${versions.pop()[1]}`]: [] } : {});
  const index = async () => (await serveIndex(releases())).url;
  const folder = () => {
    const path = `${sandbox.base}/links-${Math.floor(random() * 1e9)}`;
    writeWheels(path, releases());
    return path;
  };
  /** Each entry with that chance. */
  async function some(makers, chance = 0.3) {
    const chosen = {};
    for (const [key, make] of Object.entries(makers)) if (random() < chance) chosen[key] = await make();
    return chosen;
  }
  return { sandbox, random, index, folder, some };
}

const linesOf = (flags) => [...Object.entries(flags).map((flag) => flag.join(' ')), 'oak'].join('\n');

async function expectSamePick(sandbox, program, args) {
  const bare = await sandbox.exec(tool(program), args);
  const ours = await sandbox.reqs('fix');
  const picked = bare.exitCode === 0 ? /^oak==\d+/m.exec(bare.stdout)[0] : 'none';
  expect(bare.all).toMatch(/oak/);
  expect(ours.exitCode === 0 ? sandbox.pins('a.lock') : 'none', ours.all).toBe(picked);
}

test.each(seedsFromOne(4, 32))('uv, seed %i', async (seed) => {
  const { sandbox, random, index, folder, some } = await world(seed, 'uv');
  const common = {
    'index-url': index,
    'extra-index-url': async () => [await index()],
    'find-links': () => [folder()],
    'index-strategy': () => (random() < 0.5 ? 'unsafe-best-match' : 'first-index'),
  };
  const table = async () => ({
    ...(await some({ ...common, index: async () => [{ url: await index() }] })),
    pip: await some(common, 0.2),
  });
  const workspace = { ...(await table()), workspace: { members: [random() < 0.5 ? 'project' : 'other'] } };
  const own = { project: { name: 'member', version: '1' }, ...(random() < 0.7 && { tool: { uv: await table() } }) };
  sandbox.write({
    // A main index is always set, so that nothing leaves the machine.
    '../home/.config/uv/uv.toml': stringify({ ...(await table()), 'index-url': await index() }),
    '../pyproject.toml': stringify({ tool: { uv: workspace } }),
    'pyproject.toml': `${stringify(own)}\n${pyproject(sandbox.venvs, sandbox.settings)}`,
  });
  Object.assign(
    sandbox.env,
    await some({ UV_INDEX: index, UV_DEFAULT_INDEX: index, UV_EXTRA_INDEX_URL: index, UV_FIND_LINKS: folder }, 0.2),
  );
  // A file's options are stronger here than in uv, so its one extra index is compared only with none in the variables.
  const hasOwn = sandbox.env.UV_EXTRA_INDEX_URL;
  const flags = await some({ '--find-links': folder, ...(!hasOwn && { '--extra-index-url': index }) });
  sandbox.write({ 'a.in': linesOf(flags), 'bare.txt': 'oak' });
  const links = flags['--find-links'] && sandbox.env.UV_FIND_LINKS ? ['--find-links', sandbox.env.UV_FIND_LINKS] : [];
  const args = [
    'pip',
    'compile',
    'bare.txt',
    '--python=.venv',
    '--no-python-downloads',
    ...Object.entries(flags).flat(),
    ...links,
  ];
  await expectSamePick(sandbox, 'uv', args);
});

test.each(seedsFromOne(1, 10))('pip-compile, seed %i', async (seed) => {
  const { sandbox, index, folder, some } = await world(seed, 'pip-compile');
  const keys = { 'index-url': index, 'extra-index-url': index, 'find-links': folder };
  const section = (name, values) =>
    `[${name}]\n${Object.entries(values)
      .map((pair) => `${pair.join(' = ')}\n`)
      .join('')}`;
  const project = await some(
    { 'index-url': index, 'extra-index-url': async () => [await index()], 'find-links': () => [folder()] },
    0.5,
  );
  sandbox.write({
    '../pip.conf':
      section('global', { ...(await some(keys, 0.5)), 'index-url': await index() }) +
      section('install', await some(keys)),
    'pyproject.toml': (text) => `${text}\n${stringify({ tool: { 'pip-tools': project } })}`,
    'a.in': linesOf(await some({ '--index-url': index, '--extra-index-url': index, '--find-links': folder })),
  });
  Object.assign(
    sandbox.env,
    { PIP_CONFIG_FILE: sandbox.path('../pip.conf') },
    await some({ PIP_INDEX_URL: index, PIP_EXTRA_INDEX_URL: index, PIP_FIND_LINKS: folder }),
  );
  await expectSamePick(sandbox, 'pip-compile', ['a.in', '--output-file=-', '--strip-extras']);
});
