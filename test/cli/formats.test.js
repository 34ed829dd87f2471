import { expect, test } from 'vitest';
import { Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';

const HOSTILE = '``` <b>@team</b> \x1b[2J \u202e 100% ##[error]x ::error::y';
const conflicting = () =>
  new Sandbox({ files: { 'r, 1/a.in': `x>=2  # ${HOSTILE}\n-c pins.in`, 'r, 1/pins.in': '\nx<2' } });
const moving = () =>
  new Sandbox({ resolver: 'uv', index: { 'x 1.0': [], 'x 1.1': [] }, files: { 'a.in': 'x', 'a.lock': 'x==1.0' } });
const CONTROL = ['\x1b', '\u202e', '##['];

test('JSON of a fix has every documented field', async () => {
  const { stdout } = await step(moving(), { run: 'fix -U --format json' });
  const change = {
    package: 'x',
    change: 'upgraded',
    from: '1.0',
    to: '1.1',
    size: 'minor',
    reason: 'requested',
    cause: null,
    partial: false,
    locks: ['a.lock'],
  };
  expect(JSON.parse(stdout)).toEqual({
    version: 1,
    command: 'fix',
    ok: true,
    exit_code: 0,
    wrote: true,
    venvs: [{ name: '.venv', status: 'updated', changes: [change], files: ['a.lock', 'a.unlock'] }],
    diagnostics: [],
    diff: null,
  });
});

test.each(['fix', 'check'])('JSON of a failed %s has the sites, with their text intact', async (command) => {
  const { stdout } = await step(conflicting(), { run: `${command} --format json`, exit: 1, never: CONTROL });
  expect(JSON.parse(stdout).diagnostics[0]).toEqual({
    severity: 'error',
    code: 'conflict',
    message: 'no version of `x` satisfies these lines together',
    venv: '.venv',
    package: 'x',
    sites: [
      { file: 'r, 1/a.in', line: 1, column: null, text: 'x>=2', comment: HOSTILE, chain: [], venv: null },
      {
        file: 'r, 1/pins.in',
        line: 2,
        column: null,
        text: 'x<2',
        comment: null,
        chain: [{ file: 'r, 1/a.in', line: 2, flag: '-c' }],
        venv: null,
      },
    ],
    details: [],
    hints: ['loosen or remove r, 1/a.in:1 or r, 1/pins.in:2'],
  });
});

test('an error before any work is JSON too', async () => {
  const { stdout } = await step(conflicting(), { run: 'check -e nope --format json', exit: 9 });
  expect(JSON.parse(stdout)).toMatchObject({ ok: false, exit_code: 9, diagnostics: [{ code: 'unknown-venv' }] });
});

test.each(['fix', 'check'])("annotations of %s are on each line, from the repository's root", async (command) => {
  const sandbox = conflicting();
  const { stdout } = await step(sandbox, {
    run: `${command} --format github`,
    env: { GITHUB_WORKSPACE: sandbox.base },
    exit: 1,
    never: CONTROL,
  });
  const [first, second, ...rest] = stdout.trimEnd().split('\n');
  expect(first).toMatch(/^::error file=project\/r%2C 1\/a\.in,line=1,title=reqs conflict::.*100%25.*%0A/);
  expect(second).toMatch(/^::error file=project\/r%2C 1\/pins\.in,line=2,/);
  for (const line of rest) expect(line).toMatch(/^::error file=|^\.venv: /);
});

test('Markdown has a table of moves', () =>
  step(moving(), {
    run: 'fix -U --format markdown',
    says: ['## `reqs fix` passed', '| `x` | upgraded | `1.0` | `1.1` | minor |', '- `a.lock`'],
  }));

test.each(['fix', 'check'])("Markdown of %s keeps users' text inside a longer fence", async (command) => {
  const { stdout } = await step(conflicting(), {
    run: `${command} --format markdown`,
    exit: 1,
    says: '@team',
    never: CONTROL,
  });
  expect(stdout.replace(/^````text\n.*?^````$/gms, '')).not.toContain('@team');
});

test('text shows control characters as escapes', () =>
  step(conflicting(), { exit: 1, says: '\\u001b[2J \\u202e', never: CONTROL }));

test.each(['text', 'markdown'])('%s shows the URL of an entry without a name once', async (format) => {
  const files = { 'a.in': 'x', 'a.lock': 'https://example.invalid/old.zip\nx==1' };
  const { stdout } = await step(new Sandbox({ resolver: 'uv', index: { 'x 1': [] }, files }), {
    run: `fix --format ${format}`,
  });
  expect(
    stdout
      .split('\n')
      .find((line) => line.includes('removed'))
      .match(/old\.zip/g),
  ).toHaveLength(1);
});
