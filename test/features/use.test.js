import { readFileSync } from 'node:fs';
import { strFromU8, unzipSync } from 'fflate';
import { parse } from 'smol-toml';
import { expect, test } from 'vitest';
import { tool, wheelhouse } from '../../scripts/tools.js';
import { Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';
import { IS_FULL } from '../support/tiers.js';

const PACKAGE = `
[project]
name = "app"
version = "1"
dynamic = ["dependencies", "optional-dependencies"]
description = "a.unlock"

[tool.setuptools]
py-modules = []

[tool.setuptools.dynamic]
`;
const PLAIN = `dependencies = {file=['./a.unlock', "own.txt"]}  # "a.unlock"\r\n[tool.setuptools.dynamic.optional-dependencies]\ndev.file = "b.unlock"\n`;
const REGIONS =
  '# @@@ editable main\ndependencies.file = "a.unlock"\n# @@@ end\n# @@@ editable extras\noptional-dependencies.dev.file = "b.unlock"\n# @@@ end\n';

async function fixedPackage(dynamic) {
  const files = { 'a.in': 'x>=1', 'b.in': 'y', 'own.txt': '', 'pyproject.toml': (text) => text + PACKAGE + dynamic };
  const sandbox = new Sandbox({ resolver: 'uv', index: { 'x 2': ['y ; os_name == "posix"'], 'y 1': [] }, files });
  await step(sandbox);
  return sandbox;
}

async function builtRequirements(sandbox) {
  await sandbox.must(tool('python'), ['-m', 'build', '--wheel', '--no-isolation', '--outdir=../built']);
  const files = unzipSync(readFileSync(sandbox.path('../built/app-1-py3-none-any.whl')));
  return [...strFromU8(files['app-1.dist-info/METADATA']).matchAll(/^Requires-Dist: (.*)/gm)].map(([, text]) => text);
}

if (IS_FULL)
  test('a wheel built after each switch is pinned, then loose', async () => {
    const sandbox = await fixedPackage(PLAIN);
    const original = sandbox.read('pyproject.toml');
    await step(sandbox, { run: 'use', says: /^unlock\n/, unchanged: true });
    await step(sandbox, {
      run: 'use lock',
      files: { 'pyproject.toml': original.replace('./a.unlock', './a.lock').replace('b.unlock', 'b.lock') },
    });
    expect(await builtRequirements(sandbox)).toEqual(['x==2', 'y==1; os_name == "posix"', 'y==1; extra == "dev"']);
    await step(sandbox, { run: 'use unlock', files: { 'pyproject.toml': original } });
    expect(await builtRequirements(sandbox)).toEqual(['x>=1', 'y; extra == "dev"']);
  });

if (IS_FULL)
  test("`-e .` sees the project's new unlock in the same run", async () => {
    const sandbox = await fixedPackage(PLAIN);
    sandbox.env.PIP_FIND_LINKS += ` ${wheelhouse}`;
    await step(sandbox, { write: { 'a.in': 'y', 'b.in': '-e .' }, pins: { 'b.lock': '-e . y==1' } });
  });

test('a file that setuptools could not read is refused', async () => {
  const sandbox = await fixedPackage(PLAIN);
  await step(sandbox, { write: { 'b.lock': null }, run: 'use lock', exit: 1, says: '`b.lock` is named in' });
  await step(sandbox, {
    write: { 'b.lock': `y==1 \\\n  --hash=sha256:${'0'.repeat(64)}` },
    run: 'use lock',
    exit: 1,
    says: 'setuptools cannot read `b.lock`',
  });
});

test('the switch follows `lock_path`, and does not choose among the locks of a matrix', async () => {
  const project = (settings) =>
    new Sandbox({
      settings,
      files: {
        ...Object.fromEntries(
          ['a.in', 'a.unlock', 'locks/a', 'a-py3.10.lock', 'a-py3.13.lock'].map((name) => [name, '']),
        ),
        'pyproject.toml': (text) => `${text}${PACKAGE}dependencies.file = "a.unlock"\n`,
      },
    });
  const naming = (name) => ({ 'pyproject.toml': new RegExp(`dependencies.file = "${name}"\n$`) });
  const moved = project({ lock_path: 'locks/{name}' });
  await step(moved, { run: 'use lock', says: /^lock\n/, files: naming('locks/a') });
  await step(moved, { run: 'use unlock', files: naming('a.unlock') });
  const matrix = project({ resolver: 'uv', python_version: ['3.10', '3.13'] });
  await step(matrix, { run: 'use lock', exit: 1, says: '`a-py3.10.lock` and `a-py3.13.lock`' });
  const chosen = { 'pyproject.toml': (text) => text.replace('file = "a.unlock"', 'file = "a-py3.13.lock"') };
  await step(matrix, { write: chosen, run: 'use lock', unchanged: true });
  await step(matrix, { run: 'use unlock', files: naming('a.unlock') });
});

test('only the chosen region changes', async () => {
  const sandbox = await fixedPackage(REGIONS);
  await step(sandbox, { run: 'use lock', exit: 2, says: 'main, extras' });
  await step(sandbox, { run: 'use lock --snippet mian', exit: 1, says: 'did you mean `main`' });
  await step(sandbox, { run: 'use lock --snippet main', files: { 'pyproject.toml': /"a\.lock".*"b\.unlock"/s } });
  await step(sandbox, { run: 'use', says: /^mixed\n/ });
  const { stdout } = await step(sandbox, { run: ['settings', '{"set-lock": "1", "snip-co": "extras", "other": "x"}'] });
  expect(stdout).toBe(`${sandbox.tmp}/setuptools-build.toml\n`);
  await step(sandbox, { run: 'use --from-settings', exit: 1, says: 'is not set' });
  await step(sandbox, {
    run: 'use --from-settings',
    env: { DS_CONFIG_SETTINGS: stdout.trim() },
    files: { 'pyproject.toml': /"a\.lock".*"b\.lock"/s },
  });
  const oneRegion = { 'pyproject.toml': (text) => text.replace('# @@@ editable main', '').replace('# @@@ end', '') };
  await step(sandbox, { write: oneRegion, run: 'use unlock', files: { 'pyproject.toml': /"a\.lock".*"b\.unlock"/s } });
});

test('settings stay text, pass validate-pyproject and reach later steps', async () => {
  const sandbox = new Sandbox();
  const settings = { 'set-lock': '0', kind: '1.2rc1', 'a "key"\n[x]': 'it\'s "so"\nC:\\new\\table """ \x7f' };
  const [output, env] = [
    sandbox.path('out.toml'),
    { GITHUB_ENV: sandbox.path('env'), GITHUB_OUTPUT: sandbox.path('outputs') },
  ];
  const files = { env: `DS_CONFIG_SETTINGS=${output}\n`, outputs: `ds_config_settings=${output}\n` };
  await step(sandbox, { run: ['settings', JSON.stringify(settings), '--output=out.toml'], env, files });
  expect(parse(sandbox.read('out.toml')).tool['config-settings']).toEqual(settings);
  expect((await sandbox.must(tool('validate-pyproject'), [output])).stdout).toContain('Valid');
});

test('settings replace only settings, unless forced', async () => {
  const theirs = '[project]\nname = "x"\nversion = "9"\n[tool.config-settings]\nkind = "tag"\n';
  const foreign = { 'notes.txt': 'call back', 'a.in': '# none yet', 'app.toml': `${theirs}[tool.other]\n` };
  const sandbox = new Sandbox({ files: { ...foreign, empty: '', 'theirs.toml': theirs } });
  const writing = (name, ...flags) => ['settings', '{"set-lock": "1"}', '-o', name, ...flags];
  for (const name of ['pyproject.toml', ...Object.keys(foreign)])
    await step(sandbox, { run: writing(name), exit: 1, says: `\`${name}\` is not a file of build settings` });
  for (const run of [writing('empty'), writing('empty'), writing('theirs.toml'), writing('notes.txt', '--force')])
    await step(sandbox, { run, files: { [run[3]]: /set-lock = "1"/ } });
});

test.each([
  ['{"set-lock": "yes"}', '`set-lock` is `yes`'],
  ['{"kind": "soon"}', '`kind` is `soon`'],
  ['{"a": {}}', 'is not text'],
  ['[]', 'not a JSON object'],
  ['{', 'not JSON'],
])('the settings %s are refused', (json, says) =>
  step(new Sandbox(), { run: ['settings', json, '-o', 'out.toml'], exit: 1, says }),
);
