import { expect, test } from 'vitest';
import { onlyIndex, serveIndex } from '../support/index-server.js';
import { Sandbox } from '../support/sandbox.js';
import { scenarios, step, UV } from '../support/scenario.js';
import { TIER_RESOLVERS } from '../support/tiers.js';

const releases = (name, ...versions) => Object.fromEntries(versions.map((version) => [`${name} ${version}`, []]));

test.each(TIER_RESOLVERS)('outdated tells what fits, what is newest and what holds it back (%s)', async (resolver) => {
  const index = {
    'web 1': ['core<2'],
    'core 1': [],
    'old 1': [],
    'free 1': ['gone'],
    'gone 1': [],
    'same 1': [],
    'app 1': [],
  };
  const sandbox = new Sandbox({ index, resolver, files: { 'a.in': 'web\nold<2  # the | plugin\nfree\nsame\napp' } });
  await step(sandbox, { run: 'outdated', exit: 1, says: 'reqs fix' });
  await step(sandbox, { run: 'fix --resolver uv' });
  sandbox.release({
    ...releases('core', 1.5, 2),
    ...releases('old', 2, '3a1'),
    'free 2': [],
    'gone 2': [],
    'app 2': ['old>=2'],
  });
  const { stdout } = await step(sandbox, { run: 'outdated --format json', unchanged: true });
  const rows = JSON.parse(stdout).packages.map(
    ({ package: name, locked, fits, newest, held_back_by: { sites, details } }) =>
      [name, locked, fits, newest, ...sites.map(({ file, line }) => `${file}:${line}`), ...details].join(' '),
  );
  expect(rows).toEqual([
    'app 1 1 2 a.in:2 app 2 needs old>=2',
    'core 1 1.5 2 web 1 needs core<2',
    'free 1 2 2',
    'gone 1  2',
    'old 1 1 2 a.in:2',
  ]);
  if (resolver !== 'uv') return;
  await step(sandbox, {
    run: 'outdated --strict',
    exit: 1,
    says: /\n {2}old +1 +1 +2 +a\.in:2 old<2 {2}# the \| plugin\n/,
  });
  await step(sandbox, {
    run: 'outdated --format markdown',
    says: '| `old` | `1` | `1` | `2` | `a.in:2 old<2  # the \\| plugin` |',
  });
  await step(sandbox, { run: 'outdated --format github', says: /^::notice file=a\.in,line=2,.*`old` is locked at 1/m });
});

test.each(TIER_RESOLVERS)('a release within the cooldown is not offered (%s)', async (resolver) => {
  const uploaded = { 'core 3': new Date().toISOString() };
  const { url } = await serveIndex(releases('core', 1, 2, 3), { uploaded });
  const settings = { exclude_newer: '7 days' };
  const sandbox = new Sandbox({ resolver, settings, files: { 'a.in': 'core<2' }, env: onlyIndex(url) });
  await step(sandbox, { run: 'fix --resolver uv' });
  await step(sandbox, { run: 'outdated', says: /core +1 +1 +2 / });
});

scenarios(
  {
    'another venv can hold a shared package back, and --strict passes when nothing is newer': {
      index: { 'core 1': [], 'theme 1': ['core<2'] },
      files: { 'prod.in': 'core', 'docs.in': 'theme' },
      venvs: { '.venv': ['prod'], '.docs': ['prod', 'docs'] },
      steps: [
        {},
        { run: 'outdated --strict', says: '.docs: nothing newer for 2 packages' },
        { release: { 'core 2': [] }, run: 'outdated -e .venv', says: '.docs: theme 1 needs core<2' },
      ],
    },
    '--limit keeps an upgrade within its size': {
      index: { 'a 1.0.0': [], 'b 1.0.0': [] },
      files: { 'a.in': 'a\nb' },
      steps: [
        {},
        { run: 'fix --limit patch', exit: 2, says: '`-U` or `-P`' },
        {
          release: { ...releases('a', '1.0.1', '1.1', '2'), ...releases('b', '1.0.1', '1.1', '2') },
          run: 'fix -U --limit patch',
          pins: { 'a.lock': 'a==1.0.1 b==1.0.1' },
        },
        { run: 'fix -P a --limit minor', pins: { 'a.lock': 'a==1.1 b==1.0.1' } },
        { run: 'fix -P a --limit minor', says: '`a` stays at 1.1: `--limit minor` holds 2 back' },
        {
          release: { 'a 1.1.1': ['b>=2'] },
          run: 'fix -P a --limit patch',
          says: /`--limit patch` holds 1.1.1 back\n.*a 1.1.1 needs b>=2/,
        },
        { run: 'fix -P a>=2 --limit patch', says: '`-P a>=2` overrides `--limit patch`' },
        { run: 'fix -P a --limit patch', says: 'nothing newer fits' },
      ],
    },
    'a local wheel for another Python is not the newest release': {
      index: { 'py 1': [], 'py 2': ['python>=3'], 'py 3': ['python>=3.99'], 'py 4': ['python>=3.99'] },
      files: { 'a.in': 'py<2' },
      steps: [{}, { run: 'outdated', says: /py +1 +1 +2 / }],
    },
    'an excluded package is listed when a line names it': {
      index: { 'setuptools 1': [], 'web 1': ['pip'], 'pip 1': [] },
      files: { 'a.in': 'setuptools\nweb' },
      steps: [
        {},
        { release: { 'setuptools 2': [], 'pip 2': [] }, run: 'outdated', says: /setuptools +1 +2 +2/, never: /pip +1/ },
      ],
    },
  },
  UV,
);
