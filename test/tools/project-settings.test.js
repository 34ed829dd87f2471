import { mkdirSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { otherPythonVenv, toolsVenv } from '../../scripts/tools.js';
import { onlyIndex, serveIndex } from '../support/index-server.js';
import { localPackage } from '../support/local-package.js';
import { demand, open, TOOLS, versionsIn } from '../support/open-resolver.js';
import { OTHER_PYTHON, PYTHON, RESOLVERS, Sandbox } from '../support/sandbox.js';

test.each(TOOLS)('%s exempts packages from the cooldown', async (_, setup) => {
  const uploaded = { 'oak 2': '2022-01-01T00:00:00Z', 'my-elm 2': '2022-01-01T00:00:00Z' };
  const { url } = await serveIndex({ 'oak 1': [], 'oak 2': [], 'my-elm 1': [], 'my-elm 2': [] }, { uploaded });
  const settings = { exclude_newer: '2021-01-01', exclude_newer_except: ['my-elm'] };
  const { solve, resolver } = open(new Sandbox({ ...setup(onlyIndex(url)), settings }));
  expect(versionsIn(await solve('oak', 'My_Elm'))).toBe('my-elm==2 oak==1');
  const newest = await resolver.newestReleases(['my-elm', 'oak']);
  expect(versionsIn({ pins: newest })).toBe('my-elm==2 oak==1');
});

test("an override replaces a package's own bound", async () => {
  const sandbox = new Sandbox({ resolver: 'uv', index: { 'app 1': ['oak<2'], 'oak 1': [], 'oak 2': [] } });
  const solution = await open(sandbox, { overrides: [demand('oak>=2')] }).solve('app');
  expect(versionsIn(solution)).toBe('app==1 oak==2');
});

describe.each(RESOLVERS)('%s', (resolver) => {
  test("a project's metadata comes from its back end, anew each time, with no dependency looked for", async () => {
    const sandbox = new Sandbox({
      resolver,
      files: localPackage('lib', 'my_lib', ['absent<2', 'gone ; extra == "more"']),
    });
    const read = () => open(sandbox).resolver.projectMetadata(sandbox.path('lib'));
    expect(await read()).toContain(
      'Name: my_lib\nVersion: 1\nProvides-Extra: more\nRequires-Dist: absent<2\nRequires-Dist: gone',
    );
    sandbox.write({ 'lib/backend.py': (text) => text.replace('absent<2', 'absent<30') });
    expect(await read()).toContain('absent<30');
  });

  test('with a declared Python, the venv need not exist', async () => {
    const sandbox = new Sandbox({ resolver, index: { 'oak 1': [] }, settings: { python_version: PYTHON } });
    sandbox.write({ '.venv': null });
    expect(versionsIn(await open(sandbox).solve('oak'))).toBe('oak==1');
  });
});

// On a machine with one Python, that one is found in these places instead.
const [VERSION, INSTALLATION] = OTHER_PYTHON ? [OTHER_PYTHON, otherPythonVenv] : [PYTHON, toolsVenv];

test.each([
  ['PATH', '', 'found'],
  ['PYENV_ROOT', 'versions/', `${VERSION}.1`],
  ['UV_PYTHON_INSTALL_DIR', '', `cpython-${VERSION}.1-linux-x86_64-gnu`],
])('pip-compile finds a declared Python by %s', async (variable, folder, name) => {
  const sandbox = new Sandbox({
    resolver: 'pip-compile',
    index: { 'oak 1': [] },
    settings: { python_version: VERSION },
  });
  if (!OTHER_PYTHON) sandbox.write({ '.venv': null });
  mkdirSync(`${sandbox.home}/${folder}`, { recursive: true });
  symlinkSync(INSTALLATION, `${sandbox.home}/${folder}${name}`);
  Object.assign(sandbox.env, {
    PATH: '/nonexistent',
    PYENV_ROOT: '/nonexistent',
    [variable]: variable === 'PATH' ? `${sandbox.home}/found/bin` : sandbox.home,
  });
  expect(versionsIn(await open(sandbox).solve(`oak ; python_version == "${VERSION}"`))).toBe('oak==1');
});

test('a declared Python that is nowhere is an error that says how to get it', async () => {
  const thrown = await open(new Sandbox({ resolver: 'pip-compile', settings: { python_version: '3.1' } }))
    .solve('oak')
    .catch((cause) => cause);
  expect(thrown.diagnostics).toMatchObject([
    {
      message: expect.stringContaining('needs Python 3.1'),
      hints: [expect.stringContaining('uv python install 3.1'), expect.stringContaining('resolver = "uv"')],
    },
  ]);
});
