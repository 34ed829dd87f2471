// What `sync` makes of a venv that is damaged, or that a plain install would damage.
import { existsSync, renameSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { tool } from '../../scripts/tools.js';
import { installed, putIn } from '../support/installed.js';
import { localPackage } from '../support/local-package.js';
import { PYTHON, RESOLVERS, Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';
import { interruptedSync } from '../support/sync-model.js';
import { localProject, packageFiles, writeWheel } from '../support/wheels-with-files.js';

const SITE = `.venv/lib/python${PYTHON}/site-packages`;
const FIX = 'fix --resolver uv';
const IDLE = { run: 'sync', says: 'matches its locks' };
const OAK = {
  'oak 1': { files: { 'oak/__init__.py': 'one', 'oak/a, "b".py': 'one' }, scripts: ['oak'] },
  'oak 2': { files: { 'oak/__init__.py': 'two', 'oak/new.py': 'two' }, scripts: ['oak2'] },
};

async function synced(resolver, releases, files, settings) {
  const sandbox = new Sandbox({ resolver, files, settings });
  for (const [release, content] of Object.entries(releases)) writeWheel(sandbox.wheels, release, content);
  await step(sandbox, { run: FIX });
  await step(sandbox, { run: 'sync' });
  return sandbox;
}
const filesOf = (sandbox) => packageFiles(sandbox.path('.venv'));

describe.each(RESOLVERS)('with %s', (resolver) => {
  test('missing and changed files, and half-written metadata, are put right', async () => {
    const sandbox = await synced(resolver, OAK, { 'a.in': 'oak==1' });
    const whole = filesOf(sandbox);
    const at = (path) => sandbox.path(`${SITE}/${path}`);
    function editUnseen() {
      const { atime, mtime } = statSync(at('oak/__init__.py'));
      writeFileSync(at('oak/__init__.py'), 'eno');
      utimesSync(at('oak/__init__.py'), atime, mtime);
    }
    for (const [damage, says] of [
      [() => rmSync(at('oak/a, "b".py')), '`oak/a, "b".py` is missing'],
      [() => rmSync(sandbox.path('.venv/bin/oak')), 'bin/oak` is missing'],
      [() => rmSync(at('oak-1.dist-info/RECORD')), '`oak-1.dist-info` is incomplete'],
      [() => renameSync(at('oak-1.dist-info'), at('~ak-1.dist-info')), /added +oak 1/],
      [editUnseen, resolver === 'uv' ? '`uv cache clean oak`' : '`oak/__init__.py` has changed'],
    ]) {
      damage();
      const damaged = filesOf(sandbox);
      await step(sandbox, { run: 'sync --dry-run', says: '1 package would be changed' });
      expect(filesOf(sandbox)).toEqual(damaged);
      await step(sandbox, { run: 'sync', says });
      expect(filesOf(sandbox)).toEqual(whole);
    }
    await step(sandbox, IDLE);
  });

  test('an interrupted install leaves nothing behind, though the lock has changed since', async () => {
    const sandbox = await synced(resolver, OAK, { 'a.in': 'oak==1', [`${SITE}/mine.py`]: 'mine' });
    const whole = filesOf(sandbox);
    await step(sandbox, { write: { 'a.in': 'oak==2' }, run: FIX });
    expect(await interruptedSync(sandbox, resolver, 'rm -r oak-2.dist-info ../../../bin/oak2', 'KILL')).toBe(true);
    await step(sandbox, { write: { 'a.in': 'oak==1' }, run: FIX });
    await step(sandbox, { run: 'sync', says: 'leftovers of an interrupted install' });
    expect(filesOf(sandbox)).toEqual(whole);
    expect(whole['mine.py']).toMatch('mine');
  });

  test('a wheel whose RECORD is wrong is installed, and then left alone', async () => {
    const claims = { 'oak.py': 'other', 'absent.py': 'x' };
    const sandbox = await synced(resolver, { 'oak 1': { files: { 'oak.py': 'real' }, claims } }, { 'a.in': 'oak' });
    await step(sandbox, IDLE);
    rmSync(sandbox.path(`${SITE}/oak.py`));
    await step(sandbox, { run: 'sync', write: { [`${SITE}/oak.py`]: 'edit' }, says: '`oak.py` has changed' });
    expect(filesOf(sandbox)['oak.py']).toBe('real');
  });

  test('code that moves to another package arrives, with hashes too, and nothing is installed twice', async () => {
    const releases = {
      'runner 1': { files: { 'runner.py': 'old', 'ui.py': 'old' } },
      'runner 2': { needs: ['core', 'runner-ui'] },
      'core 1': { files: { 'runner.py': 'new' } },
      'runner-ui 1': { files: { 'ui.py': 'new' } },
    };
    const sandbox = await synced(resolver, releases, { 'a.in': 'runner==1' }, { hashes: true });
    await step(sandbox, { write: { 'a.in': 'runner==2' }, run: FIX });
    const { all } = await step(sandbox, { run: 'sync --verbose' });
    expect(filesOf(sandbox)).toMatchObject({ 'runner.py': 'new', 'ui.py': 'new' });
    expect(all.match(/\$ .* install /g)).toHaveLength(1);
  });

  test('two packages may have one file with different bytes', async () => {
    const releases = { 'ash 1': { files: { 'same.py': 'ash' } }, 'oak 1': { files: { 'same.py': 'oak' } } };
    const sandbox = await synced(resolver, releases, { 'a.in': 'ash\noak' });
    await step(sandbox, IDLE);
    const winner = filesOf(sandbox)['same.py'];
    const loser = winner === 'ash' ? 'oak' : 'ash';
    await step(sandbox, { run: `sync --reinstall ${loser}`, says: '2 packages changed' });
    // uv installs them at the same time.
    if (resolver !== 'uv') expect(filesOf(sandbox)['same.py']).toBe(winner);
    await step(sandbox, { write: { 'a.in': loser }, run: FIX });
    await step(sandbox, { run: 'sync' });
    expect(filesOf(sandbox)['same.py']).toBe(loser);
  });

  test('a local package is built again when it has changed, and an editable only for its metadata', async () => {
    const files = { 'a.in': './app\n-e ./lib', ...localProject('lib'), ...localProject('app', { needs: ['lib'] }) };
    const sandbox = await synced(resolver, {}, files);
    await step(sandbox, { ...IDLE, write: { 'lib/src/lib/__init__.py': 'edited = 1' } });
    await step(sandbox, { write: { 'app/src/app/more.py': 'new' }, run: 'sync', says: /changed +app/, never: 'lib' });
    expect(filesOf(sandbox)['app/more.py']).toMatch('new');
    const write = {
      ...localProject('lib', { version: 2, scripts: ['go'] }),
      ...localProject('app', { version: 2, needs: ['lib>=2'] }),
    };
    await step(sandbox, { write, run: FIX });
    await step(sandbox, { run: 'sync' });
    expect([installed(sandbox), sandbox.exists('.venv/bin/go')]).toEqual(['app-2 lib-2', true]);
    await step(sandbox, IDLE);
  });

  test('without build isolation, wheels come first, and a build may import another', async () => {
    const imports = (name) => `import importlib.metadata as m; m.version("${name}")`;
    const unlessLocking = (name) => `import os\nif not os.environ.get("LOCKING"): ${imports(name)}`;
    const sandbox = new Sandbox({
      resolver,
      settings: { build_isolation: false },
      index: { 'tool 1': [], 'zeta 1': { before: unlessLocking('tool') } },
      files: { 'a.in': './app\ntool\nzeta', ...localPackage('app', 'app', [], { before: unlessLocking('zeta') }) },
    });
    await step(sandbox, { run: FIX, env: { LOCKING: '1', UV_NO_CACHE: '1' } });
    await step(sandbox, { run: 'sync' });
    expect(installed(sandbox)).toBe('app-1 tool-1 zeta-1');
  });

  test('a stray that is also on PYTHONPATH is removed from the venv alone', async () => {
    const sandbox = await synced(resolver, { ...OAK, 'stray 1': {} }, { 'a.in': 'oak==1' });
    await putIn(sandbox, 'stray', 'oak==2');
    await putIn(sandbox, 'stray', 'oak==1', '--target=../elsewhere');
    await step(sandbox, { run: 'sync', env: { PYTHONPATH: sandbox.path('../elsewhere') } });
    expect([installed(sandbox), sandbox.exists('../elsewhere/stray-1.dist-info')]).toEqual(['oak-1', true]);
  });
});

test.each([
  ['does nothing', 'case " $* " in *" install "*) echo Resolved 1 >&2; exit 0;; esac\nexec UV "$@"'],
  ['loses a file', `UV "$@" || exit\nrm -f SITE/oak/__init__.py`],
])('an installer that %s is found out', async (_, script) => {
  const sandbox = await synced('uv', OAK, { 'a.in': 'oak==1' });
  rmSync(sandbox.path(`${SITE}/oak/__init__.py`));
  const bin = sandbox.script('uv', script.replace('UV', tool('uv')).replace('SITE', sandbox.path(SITE)));
  const says = ['still differs from its locks in `oak`', '`oak/__init__.py` is missing'];
  await step(sandbox, { run: 'sync', env: { PATH: `${bin}:${sandbox.env.PATH}` }, exit: 1, says, unchanged: false });
  await step(sandbox, { run: 'sync', says: '1 package changed' });
});

test('a venv whose creation was interrupted is created again', async () => {
  const sandbox = await synced('uv', OAK, { 'a.in': 'oak==1' });
  const cutShort = 'mkdir -p "$4/bin"; echo "home = /usr/bin" > "$4/pyvenv.cfg"; kill -KILL $PPID; exit 1';
  // The wrapper passes for the interpreter itself.
  const bin = sandbox.script(
    `python${PYTHON}`,
    `[ "$2" = venv ] && { ${cutShort}; }\n[ "$2" = -c ] && { printf '%s' "${PYTHON}.0 $0"; exit; }\nexec ${tool('python')} "$@"`,
  );
  sandbox.write({ '.venv': null });
  const { signal } = await sandbox.reqs('sync', { env: { PATH: `${bin}:${sandbox.env.PATH}` } });
  expect([signal, existsSync(sandbox.path('.venv/pyvenv.cfg'))]).toEqual(['SIGKILL', true]);
  await step(sandbox, { run: 'sync', says: 'created on Python' });
  expect(installed(sandbox)).toBe('oak-1');
});

test('an idle sync starts no program, until the venv is another', async () => {
  const sandbox = await synced('uv', OAK, { 'a.in': 'oak==1' });
  await step(sandbox, IDLE);
  await step(sandbox, { ...IDLE, run: 'sync --verbose', never: '$ ' });
  await step(sandbox, {
    run: 'sync --verbose',
    write: { '.venv/pyvenv.cfg': (text) => `${text}prompt = x` },
    says: '$ ',
  });
  await step(sandbox, { ...IDLE, write: { '.venv/reqs-sync.json': '{"format":1,"packa' } });
});

test('a RECORD cannot make sync delete a file outside the venv, or one of another package', async () => {
  const sandbox = await synced('uv', OAK, { 'a.in': 'oak==1', 'notes.txt': 'mine' });
  const record = `../../../../notes.txt,,\n${sandbox.path('notes.txt')},,\noak/__init__.py,,\nhalf.py,,`;
  const write = { [`${SITE}/half-1.dist-info/RECORD`]: record, [`${SITE}/half.py`]: '' };
  await step(sandbox, { write, run: 'sync', says: ['1 package changed', /removed +half/] });
  expect([sandbox.exists('notes.txt'), sandbox.exists(`${SITE}/half.py`)]).toEqual([true, false]);
});
