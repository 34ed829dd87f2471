// The pass that also runs on macOS and Windows, so it uses no shell, no link and no POSIX path.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { binOf } from '../scripts/python.js';
import { RESOLVERS, Sandbox } from './support/sandbox.js';

const INDEX = {
  'web 1': ['core>=1', 'colors ; sys_platform == "win32"'],
  'core 1': [],
  'core 2': [],
  'colors 1': [],
  'tool 1': ['core<2'],
};
const COLORS = process.platform === 'win32' ? ['colors==1'] : [];
const LIST_INSTALLED = 'import importlib.metadata as m; print(*(f"{d.name}=={d.version}" for d in m.distributions()))';

test.each(RESOLVERS)('init, fix, check and sync work together on %s', async (resolver) => {
  const sandbox = new Sandbox({
    index: INDEX,
    venvs: { '.venv': [] },
    files: {
      'pyproject.toml': `[tool.wreck]\nresolver = "${resolver}"\n`,
      'requirements/prod.in': 'web\r\n',
      'requirements/dev.in': '-r prod.in\ntool\n',
    },
  });
  async function reqs(command, exitCode = 0) {
    const result = await sandbox.reqs(command);
    expect(result.exitCode, `reqs ${command}\n${result.all}`).toBe(exitCode);
    return result.all;
  }
  async function installed() {
    const { stdout } = await sandbox.must(join(binOf(sandbox.path('.venv')), 'python'), ['-c', LIST_INSTALLED]);
    return stdout.trim().split(' ').sort();
  }

  await reqs('init');
  expect(sandbox.read('pyproject.toml')).toContain('"requirements/prod"');
  await reqs('check', 1);
  expect(await reqs('fix')).toContain(`with ${resolver}`);
  const prod = [...COLORS, 'core==1', 'web==1'];
  expect(sandbox.pins('requirements/prod.lock')).toBe(prod.join(' '));
  await reqs('check');

  const files = sandbox.snapshot();
  await reqs('fix');
  expect(sandbox.snapshot()).toEqual(files);

  await reqs('sync');
  expect(await installed()).toEqual([...prod, 'tool==1'].sort());
  await reqs('sync prod');
  expect(await installed()).toEqual(prod);

  // git on Windows may check a lock out with CRLF.
  sandbox.write({ 'requirements/prod.lock': (text) => text.replace(/\r?\n/g, '\r\n') });
  await reqs('check');
  sandbox.write({ 'requirements/prod.in': 'web\r\ncore>=2\r\n' });
  expect(await reqs('check', 1)).toContain('requirements/prod.in:2');
});
