import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';
import { tool } from '../scripts/tools.js';
import { followGuide } from './support/guide.js';
import { onlyIndex, serveIndex } from './support/index-server.js';
import { localPackage } from './support/local-package.js';
import { CHECKOUT, PYTHON, Sandbox } from './support/sandbox.js';
import { buildWheels } from './support/wheels.js';

const guide = (name) => join(CHECKOUT, `docs/guides/${name}.md`);

// The names are real, and the wheels are generated, with fewer dependencies.
const REQUESTS_NEEDS = ['idna<4,>=2.5', 'urllib3<3,>=1.21.1'];
const INDEX = {
  'requests 2.31.0': REQUESTS_NEEDS,
  'requests 2.32.3': REQUESTS_NEEDS,
  'idna 3.10': [],
  'urllib3 1.26.20': [],
  'urllib3 2.2.3': [],
  'pytest 8.3.4': ['pluggy<2,>=1.5'],
  'pluggy 1.5.0': [],
  'types-requests 2.32.0': ['urllib3>=2'],
};
const LAYERS = { 'requirements/prod.in': 'requests\n', 'requirements/dev.in': '-r prod.in\npytest\n' };
const settings = { python_version: PYTHON, unlocks: false };

function unconfigured(files) {
  const sandbox = new Sandbox({ index: INDEX, venvs: {}, files });
  sandbox.write({ 'pyproject.toml': null });
  return sandbox;
}

const withTargets = (targets, files, options) =>
  new Sandbox({ index: INDEX, settings, venvs: { '.venv': targets }, files, ...options });

test('a first project', async () => {
  const sandbox = unconfigured();
  await followGuide(guide('first-project'), sandbox, {
    before: { 'reqs outdated': () => sandbox.release({ 'requests 2.32.5': REQUESTS_NEEDS }) },
    failing: ["reqs add 'types-requests>=2.32' --to dev"],
  });
});

test('moving to reqs', async () => {
  const sandbox = unconfigured({ ...LAYERS, '.python-version': `${PYTHON}\n` });
  const compile = (name) =>
    sandbox.must(tool('uv'), ['pip', 'compile', `requirements/${name}.in`, '-o', `requirements/${name}.txt`], {
      env: { UV_FIND_LINKS: sandbox.wheels, UV_OFFLINE: '1' },
    });
  await compile('prod');
  sandbox.release({ 'requests 2.32.5': REQUESTS_NEEDS });
  await compile('dev');
  await followGuide(guide('moving'), sandbox);
});

/** For a lock that has one platform, uv resolves for the real machine, whatever reqs takes it for. */
const isOnLinux = process.platform === 'linux' && process.arch === 'x64';

test.runIf(isOnLinux)('a team on several systems', async () => {
  const index = {
    'ipykernel 6.29.5': ['appnope ; platform_system == "Darwin"', 'ipython>=7.23.1'],
    'ipython 8.31.0': ['colorama ; sys_platform == "win32"'],
    'appnope 0.1.4': [],
    'colorama 0.4.6': [],
    'uvloop 0.21.0 py3-none-manylinux2014_x86_64': [],
    'uvloop 0.21.0 py3-none-macosx_11_0_arm64': [],
  };
  const sandbox = withTargets(['prod'], { 'prod.in': '' }, { index });
  await followGuide(guide('several-systems'), sandbox, { failing: ['reqs add uvloop'] });
});

test('Docker', async () => {
  const files = { ...LAYERS, ...localPackage('shop', 'shop', ['requests']) };
  const sandbox = withTargets(['requirements/prod', 'requirements/dev'], files);
  async function leaveFirstLayer() {
    await sandbox.must('reqs', ['fix']);
    sandbox.write({ '.venv': null, 'requirements/dev.in': null, 'requirements/dev.lock': null });
    renameSync(sandbox.path('shop'), sandbox.path('../shop'));
  }
  const copyPackage = () => renameSync(sandbox.path('../shop'), sandbox.path('shop'));
  await followGuide(guide('docker'), sandbox, {
    before: { 'reqs sync prod --no-local': leaveFirstLayer, 'reqs sync prod': copyPackage },
  });
});

test('private indexes and torch', async () => {
  const general = await serveIndex({ 'acme-core 99': [], 'torch 2.6.0': [], 'filelock 3.16.1': [] });
  const own = await serveIndex({ 'acme-core 1.4': [] }, { password: 's3cret' });
  const torch = { 'torch 2.5.1+cpu': ['filelock'] };
  // pip asks for the file with its `+` encoded.
  const [{ file, bytes }] = buildWheels(torch);
  const files = { [`/files/${encodeURIComponent(file)}`]: bytes };
  const cpu = await serveIndex({ ...torch, 'filelock 3.13.1': [] }, { files });
  const env = { ...onlyIndex(general.url), INDEX_TOKEN: 's3cret' };
  const sandbox = withTargets(['prod'], { 'prod.in': '' }, { env });
  // The page's `pip` installs into an empty venv.
  sandbox.createVenv('../plain');
  sandbox.script('pip', `exec '${tool('pip')}' --python '${sandbox.path('../plain')}' "$@"`);
  await followGuide(guide('private-indexes'), sandbox, {
    standIns: { 'https://': 'http://', 'private.example.com': own.host, 'cpu.example.com': cpu.host },
  });
});

test('CI', async () => {
  const sandbox = withTargets(['requirements/prod', 'requirements/dev'], LAYERS);
  await sandbox.reqs('fix', { reject: true });
  await followGuide(guide('ci'), sandbox, { failing: ['reqs check'] });
});

test('publishing a library', () => followGuide(guide('library'), unconfigured({ 'shop/__init__.py': '' })));
