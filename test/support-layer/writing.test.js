import { statSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { writeAll } from '../../src/support/files.ts';
import { REQS, Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';

const output = (sandbox, label, content) => ({ path: sandbox.path(label), label, content });

test('neither a named pipe nor another output is replaced', async () => {
  const sandbox = new Sandbox({ venvs: {}, files: { f: 'old' } });
  await sandbox.must('mkfifo', ['pipe']);
  await step(sandbox, { run: 'settings {} -o pipe --force', exit: 1, says: 'not a regular file' });
  expect(statSync(sandbox.path('pipe')).isFIFO()).toBe(true);
  symlinkSync('f', sandbox.path('link'));
  expect(() => writeAll([output(sandbox, 'f', '1'), output(sandbox, 'link', '2')])).toThrow('the same file');
  expect(sandbox.read('f')).toBe('old');
});

/** Runs reqs, which signals itself at the nth call of an `fs` function on a path, and then works on without a pause. */
async function interrupted(command, { call, path, nth = 1, signal = 'SIGINT' }) {
  const files = { 'a.in': 'oak', 'b.in': 'elm', 'a.unlock': 'old\n', 'b.unlock': 'old\n' };
  const sandbox = new Sandbox({ resolver: 'uv', index: { 'oak 1': [], 'elm 1': [] }, files });
  const before = sandbox.snapshot();
  sandbox.write({
    '../fault.cjs': `const fs = require('node:fs'); const real = fs.${call}; let calls = 0;
      fs.${call} = (path, ...rest) => {
        if (String(path).includes('${path}') && ++calls === ${nth}) {
          process.kill(process.pid, '${signal}');
          // Ctrl-C must break this loop off. Other signals wait for the next pause.
          if (${signal === 'SIGINT'}) {
            for (const end = Date.now() + 20_000; Date.now() < end; );
            process.exit(99);
          }
        }
        return real(path, ...rest);
      };`,
  });
  const result = await sandbox.exec(process.execPath, ['--require', sandbox.path('../fault.cjs'), REQS, command]);
  expect([result.signal, result.stdout]).toEqual([signal, '']);
  return { before, after: sandbox.snapshot() };
}

test.each([
  ['reading', { call: 'readFileSync', path: 'b.in' }],
  ['staging', { call: 'writeFileSync', path: 'staged', nth: 2 }],
])('Ctrl-C while %s stops unlock, and leaves the files as they were', async (_, fault) => {
  const { before, after } = await interrupted('unlock', fault);
  expect(after).toEqual(before);
});

test.each(['unlock', 'fix'])(
  'a signal that has to wait for its turn still stops %s before it writes',
  async (command) => {
    // The old unlock is the last thing read before the write.
    const fault = { call: 'readFileSync', path: 'b.unlock', signal: 'SIGTERM' };
    const { before, after } = await interrupted(command, fault);
    expect(after).toEqual(before);
  },
);

test('Ctrl-C between two renames leaves all the files new', async () => {
  const { before, after } = await interrupted('unlock', { call: 'renameSync', path: 'staged', nth: 2 });
  expect(after).toEqual({ ...before, 'a.unlock': 'oak\n', 'b.unlock': 'elm\n' });
});
