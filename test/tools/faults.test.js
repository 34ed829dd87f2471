import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { onlyIndex, serveIndex } from '../support/index-server.js';
import { BUILD_SYSTEM } from '../support/local-package.js';
import { REQS, RESOLVERS, Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';
import { inFullTier } from '../support/tiers.js';

const X = { 'x 1': [], 'x 2': [] };
const until = (condition) => vi.waitUntil(condition, { timeout: 120_000, interval: 20 });
const stray = (sandbox) =>
  [...readdirSync(sandbox.root), ...readdirSync(sandbox.tmp)].filter((name) => name.includes('reqs-'));

function hasEnded(pid) {
  try {
    process.kill(pid, 0);
    return process.platform === 'linux' && /\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return true;
  }
}

describe.each(RESOLVERS)('%s', (resolver) => {
  test.each([
    ...inFullTier(['hang', 'timed out after 1 s'], ['reset', 'is unreachable']),
    [503, 'answered 503 Service Unavailable'],
    [401, 'refused access: 401 Unauthorized'],
  ])('an index that gives %s moves no pin, even with another source', async (fault, says) => {
    const { url, state } = await serveIndex(X, { fault });
    const index = { 'x 1': [] };
    const sandbox = new Sandbox({
      resolver,
      index,
      env: { PIP_NO_INDEX: undefined, PIP_INDEX_URL: url },
      files: { 'a.in': 'x', 'a.lock': 'x==2' },
    });
    await step(sandbox, { run: 'fix -t 1', exit: 10, says });
    expect(state.requests.length).toBeLessThanOrEqual(3);
  });

  test('a URL that cannot be reached is no conflict', async () => {
    const { origin } = await serveIndex(X, { fault: 500 });
    await step(new Sandbox({ resolver, files: { 'a.in': `x @ ${origin}/files/x-1-py3-none-any.whl` } }), {
      exit: 10,
      says: '500',
    });
  });

  test.each(['SIGINT', ...inFullTier('SIGTERM')])(
    "%s stops the resolver's children and leaves nothing behind",
    async (signal) => {
      const sandbox = new Sandbox({ resolver, files: { 'a.in': 'lib @ ./lib', 'lib/pyproject.toml': BUILD_SYSTEM } });
      sandbox.write({
        'lib/backend.py': `import os, time\nopen("${sandbox.path('../pid')}", "w").write(str(os.getpid()))\ntime.sleep(200)`,
      });
      const running = sandbox.reqs('fix');
      const pid = await until(() => sandbox.exists('../pid') && sandbox.read('../pid'));
      running.kill(signal);
      expect((await running).signal).toBe(signal);
      await until(() => hasEnded(Number(pid)));
      expect(stray(sandbox)).toEqual([]);
      expect(sandbox.exists('a.lock')).toBe(false);
    },
  );
});

/** A project whose next `fix` rewrites four files, and the bytes before and after. */
async function aboutToChange() {
  const setup = { resolver: 'uv', index: X, files: { 'a.in': 'x<2', 'b.in': '-r a.in' } };
  const sandbox = new Sandbox(setup);
  await step(sandbox);
  sandbox.write({ 'a.in': 'x>=2' });
  const before = sandbox.snapshot();
  await step(sandbox);
  const after = sandbox.snapshot();
  sandbox.write(before);
  return { sandbox, before, after };
}

/** Runs `fix` with a fault in the nth call of an `fs` function on a staged file. */
function fixWithFault(sandbox, name, nth, fault) {
  const preload = `const fs = require('node:fs'); const real = fs.${name}; let calls = 0;
    fs.${name} = (path, ...rest) => { if (String(path).includes('staged') && ++calls === ${nth}) { ${fault} } return real(path, ...rest); };`;
  sandbox.write({ '../fault.cjs': preload });
  return sandbox.exec(process.execPath, ['--require', sandbox.path('../fault.cjs'), REQS, 'fix']);
}

test('after SIGKILL at each step of writing, every file is whole and the next fix mends the set', async () => {
  const { sandbox, before, after } = await aboutToChange();
  for (const [name, nth] of [
    ['writeFileSync', 3],
    ['renameSync', 1],
    ['renameSync', 2],
    ['renameSync', 3],
    ['renameSync', 4],
  ]) {
    sandbox.write(before);
    expect((await fixWithFault(sandbox, name, nth, "process.kill(process.pid, 'SIGKILL');")).signal).toBe('SIGKILL');
    for (const file of Object.keys(before)) expect([before[file], after[file]]).toContain(sandbox.read(file));
    await step(sandbox, { never: 'waiting' });
    expect(sandbox.snapshot()).toEqual(after);
    expect(stray(sandbox)).toEqual([]);
  }
});

test('a full disk changes no file', async () => {
  const { sandbox, before } = await aboutToChange();
  const { exitCode, stderr } = await fixWithFault(
    sandbox,
    'writeFileSync',
    3,
    "real(path, 'half'); throw new Error('ENOSPC: no space left on device, write');",
  );
  expect([exitCode, stderr]).toEqual([1, expect.stringContaining('cannot write `a.unlock`: no space left on device')]);
  expect(sandbox.snapshot()).toEqual(before);
});

test('modes and symbolic links survive', async () => {
  const sandbox = new Sandbox({ resolver: 'uv', index: X, files: { 'a.in': 'x', 'real/a.txt': 'x==1' } });
  chmodSync(sandbox.path('real/a.txt'), 0o664);
  symlinkSync('real/a.txt', sandbox.path('a.lock'));
  symlinkSync('real/new.txt', sandbox.path('a.unlock'));
  await step(sandbox, { files: { 'real/a.txt': /via/, 'real/new.txt': 'x\n' } });
  expect(lstatSync(sandbox.path('a.lock')).isSymbolicLink()).toBe(true);
  expect(statSync(sandbox.path('a.lock')).mode & 0o777).toBe(0o664);
});

test('a second fix waits for the first, and then has nothing to do', async () => {
  const { url, state } = await serveIndex(X);
  const sandbox = new Sandbox({ resolver: 'uv', env: onlyIndex(url), files: { 'a.in': 'x' } });
  const first = sandbox.reqs('fix');
  await until(() => stray(sandbox).length > 0);
  const results = await Promise.all([first, sandbox.reqs('fix'), sandbox.reqs('fix')]);
  expect(results.map(({ stdout }) => stdout.split('\n')[0]).sort()).toEqual([
    '.venv: 2 files written',
    '.venv: up to date',
    '.venv: up to date',
  ]);
  expect(state.requests.filter((path) => path === '/simple/x/')).toHaveLength(1);
});
