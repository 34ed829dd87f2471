import { expect, test } from 'vitest';
import { advisory, report } from '../support/audit-reports.js';
import { onlyIndex, serveIndex } from '../support/index-server.js';
import { Sandbox } from '../support/sandbox.js';
import { NO_PROGRAMS, scenarios, step, UV } from '../support/scenario.js';

const releases = (name, ...versions) => Object.fromEntries(versions.map((version) => [`${name} ${version}`, []]));
const AUDIT = 'audit --report r.json';

scenarios({
  'a fix moves a dependant only when it must, and names a line that forbids it': {
    index: { 'web 1': ['core<2'], 'core 1': [], 'old 1': [], 'side 1': [] },
    files: {
      'a.in': 'web\nside\nold<2  # the plugin',
      'r.json': report(
        ['core', '1', advisory('A', '2')],
        ['old', '1', advisory('B', '2')],
        ['side', '1'],
        ['web', '1'],
      ),
    },
    steps: [
      {},
      {
        release: { 'web 2': ['core'], ...releases('core', 2, 3), 'old 2': [], 'side 2': [] },
        run: `${AUDIT} --fix`,
        exit: 1,
        unchanged: false,
        says: /`old` cannot move to 2.*\n +--> a.in:3\n.*the plugin/,
        pins: { 'a.lock': 'core==2 old==1 side==1 web==2' },
      },
    ],
  },
});

scenarios(
  {
    'an excluded package is audited, and a report that covers nothing does not pass': {
      index: { 'web 1': ['setuptools'], 'setuptools 60': [] },
      files: { 'a.in': 'web', 'r.json': report(['web', '1'], ['setuptools', '60', advisory('A', '70')]) },
      steps: [
        {},
        { run: AUDIT, exit: 1, says: '`setuptools` 60 has A' },
        {
          release: releases('setuptools', 70, 80),
          run: `${AUDIT} --fix`,
          says: "`reqs add 'setuptools>=70'`",
          files: { 'a.lock': /excluded: setuptools==70/ },
        },
        { write: { 'r.json': report() }, run: AUDIT, exit: 1, says: 'none of the locked', never: 'no known' },
      ],
    },
    'what has to make way for a fix moves as little as it can, and the cause is named': {
      index: { 'web 1.0': ['core<2'], 'core 1': ['dep'], 'dep 1': [] },
      files: { 'a.in': 'web', 'r.json': report(['core', '1', advisory('A', '2')]) },
      steps: [
        {},
        {
          release: {
            'core 2': ['dep>=2'],
            ...releases('dep', 2, 3),
            'web 1.1': ['core<2'],
            'web 1.2': ['core'],
            'web 3': ['core'],
          },
          run: `${AUDIT} --fix`,
          says: [/`web` moves to 1.2 for the fix of `core`\n.*web 1.0 needs core<2/, 'core 2 needs dep>=2'],
          never: 'no longer fits',
          pins: { 'a.lock': 'core==2 dep==2 web==1.2' },
        },
      ],
    },
    'each fork of a universal lock gets its lowest fix': {
      index: releases('c', '1.0', '2.0'),
      settings: { universal: true, python_version: '3.9' },
      files: {
        'a.in': 'c<2 ; python_version < "3.12"\nc>=2 ; python_version >= "3.12"',
        'r.json': report(['c', '1.0', advisory('A', '1.1')], ['c', '2.0', advisory('B', '2.1')]),
      },
      steps: [
        {},
        {
          release: releases('c', '1.1', '1.2', '2.1', '2.9'),
          run: `${AUDIT} --fix`,
          files: { 'a.lock': /^c==1\.1 .*^c==2\.1 /ms },
        },
      ],
    },
    'a saved report, ignored advisories, and a fixed version that is not on the index': {
      index: { 'core 1.0': [], 'other 1': [] },
      files: { 'a.in': 'core\nother', 'r.json': report(['Core', '1.0.0', advisory('A', '1.1'), advisory('B')]) },
      steps: [
        {},
        {
          run: AUDIT,
          env: NO_PROGRAMS,
          exit: 1,
          says: ['2 known vulnerabilities in 1 package', 'other 1: the report does not'],
        },
        { run: `${AUDIT} --fix`, exit: 1, says: '`core` cannot move to 1.1', never: ['-P', 'command line'] },
        { configure: { audit_ignore: ['cve-b'] }, release: releases('core', '1.2', '1.3', '2') },
        { run: `${AUDIT} --fix --dry-run`, unchanged: true, says: '1.0 -> 1.2' },
        { run: `${AUDIT} --fix`, says: '1 ignored', pins: { 'a.lock': 'core==1.2 other==1' } },
        { write: { 'r.json': '{"dependencies": [{"name": "core"}]}' }, run: AUDIT, exit: 1, says: 'not a JSON report' },
        { run: 'audit --report none.json', exit: 6 },
      ],
    },
  },
  UV,
);

test('a fix passes over a yanked release', async () => {
  const { url } = await serveIndex(releases('y', '1.0', '1.1', '1.2', '1.3'), { yanked: { 'y 1.1': 'broken' } });
  const files = { 'a.in': 'y==1.0', 'r.json': report(['y', '1.0', advisory('A', '1.1')]) };
  const sandbox = new Sandbox({ resolver: 'uv', files, env: onlyIndex(url) });
  await step(sandbox);
  await step(sandbox, {
    write: { 'a.in': 'y<1.2' },
    run: `${AUDIT} --fix`,
    exit: 1,
    says: /cannot move to 1.1.*yanked/,
  });
  await step(sandbox, { write: { 'a.in': 'y' }, run: `${AUDIT} --fix`, pins: { 'a.lock': 'y==1.2' } });
});

test('a venv is not audited for the line that a shared lock has for another Python', async () => {
  const venv = (name, python, reqs) =>
    `[[tool.wreck.venvs]]\nvenv_base_path = "${name}"\nreqs = ${reqs}\npython_version = "${python}"\n`;
  const files = {
    'pyproject.toml': `[tool.wreck]\nresolver = "uv"\n${venv('.venv', '3.12', '["a"]')}${venv('.old', '3.9', '["a", "b"]')}`,
    'a.in': 'c',
    'b.in': 'theme',
    'r.json': report(['c', '1', advisory('A', '2')]),
  };
  const sandbox = new Sandbox({ index: { ...releases('c', 1, 2), 'theme 1': ['c<2'] }, resolver: 'uv', files });
  await step(sandbox);
  await step(sandbox, { run: `${AUDIT} --fix -e .venv`, files: { 'a.lock': /^c==1 ;.*^c==2 ;/ms } });
  await step(sandbox, { run: AUDIT, exit: 1, says: ['.venv: no package was audited', '.old: 1 known'] });
});

test("an advisory's text stays text in every format", async () => {
  const description = 'a\n::error::b \u001b[2J ``` <b> @all ##[x]';
  const sandbox = new Sandbox({
    index: { 'core 1': [] },
    files: {
      'a.in': 'core',
      'r.json': report(['core', '1', { id: 'A\n::warning::c', description, fix_versions: [] }]),
    },
    resolver: 'uv',
  });
  await step(sandbox);
  const output = async (format) =>
    (await step(sandbox, { run: `${AUDIT} --format ${format}`, exit: 1, never: ['\u001b', '##['] })).stdout;
  expect(await output('text')).not.toMatch(/^\s*::/m);
  expect((await output('github')).match(/^\s*::\w+/gm)).toEqual(['::error']);
  expect(await output('markdown')).toMatch(/^````text\n.*<b> @all.*\n````$/ms);
  expect(JSON.parse(await output('json')).vulnerabilities).toMatchObject([
    { package: 'core', version: '1', description, locks: ['a.lock'], chains: [{ site: { file: 'a.in', line: 1 } }] },
  ]);
});
