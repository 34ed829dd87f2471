import { chmodSync, readFileSync, statSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Sandbox } from '../support/sandbox.js';
import { step } from '../support/scenario.js';

const STYLES = {
  editable: { open: (id) => `# @@@ editable ${id}`, close: '# @@@ end' },
  short: { open: (id) => `  # @@@ ${id}`, close: '  # @@@ end' },
  tagged: { open: (id) => `# SITES:BEGIN id=${id} kind=site`, close: '# SITES:END' },
  library: { open: (id) => `startsnip ${id} "about ${id}"`, close: 'endsnip' },
  custom: {
    open: (id) => `// X:OPEN id=${id}`,
    close: '// X:SHUT',
    flags: ' --comment // --prefix X --begin OPEN --end SHUT',
  },
};
const withFile = (content) => new Sandbox({ venvs: {}, files: { f: content } });
const editable = (id, body) => `# @@@ editable ${id}\n${body}# @@@ end\n`;

describe.each(Object.entries(STYLES))('%s', (_, { open, close, flags = '' }) => {
  const region = (id, body) => `${open(id)}\n${body}${close}\n`;
  const original = `top  \n${region('one', 'first\n')}between\n${region('two', '')}last`;
  const run = (words) => `snippet ${words} --file f${flags}`;

  test('round trip', async () => {
    const sandbox = withFile(original);
    const body = '$1 $& \\1 \\n é\n\n\tlast\n';
    await step(sandbox, {
      run: run('set two'),
      input: body,
      says: 'REPLACED',
      files: { f: original.replace(region('two', ''), () => region('two', body)) },
    });
    expect((await step(sandbox, { run: run('show'), input: 'two\none\n' })).stdout).toBe(`${body}first\n`);
    await step(sandbox, { run: run('set two'), input: body.slice(0, -1), says: 'NO_CHANGE', unchanged: true });
    await step(sandbox, { run: run('remove'), input: 'two' });
    await step(sandbox, { run: run('add --at 6'), input: region('two', ''), files: { f: original } });
    const { regions } = JSON.parse((await step(sandbox, { run: run('list --format json') })).stdout);
    expect(regions).toMatchObject([{ id: 'one', line: 2, end_line: 4, content: 'first\n' }, { id: 'two' }]);
  });

  test('faults name the line and leave the file alone', async () => {
    const sandbox = withFile(original);
    const failing = (f, ...says) =>
      step(sandbox, { write: { f }, run: run('set one'), input: 'new', exit: 1, says: ['VALIDATE_FAIL', ...says] });
    await step(sandbox, {
      run: run('set one'),
      input: `a\n${close}`,
      exit: 1,
      says: ['VALIDATE_FAIL', 'contains a marker', 'standard input:2'],
    });
    await step(sandbox, { run: run('add'), input: region('one', ''), exit: 1, says: ['used already', 'f:2'] });
    await failing(region('one', region('two', '')), 'inside another', 'f:2');
    await failing(`\n${open('one')}\n`, 'never closed', 'f:2');
    await failing(`${close}\n${open('one')}\n`, 'not open', 'f:1');
    await failing(region('one', '') + region('one', ''), 'used twice', 'f:3');
  });
});

test('selection', async () => {
  const tagged = (tags, body) => `# S:BEGIN ${tags}\n${body}\n# S:END\n`;
  const sandbox = withFile(
    tagged('kind=site name=new port=9', 'A') + tagged('kind=site name=old port=10', 'B') + tagged('kind="my db"', 'C'),
  );
  const shown = async (where) =>
    (await step(sandbox, { run: ['snippet', 'show', '-f', 'f', '--where', where] })).stdout;
  expect(await shown('kind == "site" && name != "old"')).toBe('A\n');
  expect(await shown('port > 9 || content contains "C"')).toBe('B\nC\n');
  expect(await shown('!(kind in ["site"]) && id == ""')).toBe('C\n');
  await step(sandbox, { run: 'snippet show old -f f', says: /^B\n$/ });
  await step(sandbox, { run: ['snippet', 'show', '-f', 'f', '--where', 'process.exit(0)'], exit: 2, says: '--where' });
  await step(sandbox, { run: 'snippet set -f f', input: 'x', exit: 1, says: ['NO_MATCH', '3 regions'] });
  await step(sandbox, { run: 'snippet set odl -f f', input: 'x', exit: 1, says: ['NO_MATCH', 'did you mean `old`'] });
  await step(sandbox, { run: 'snippet add -f f --at 2', input: tagged('a=b', ''), exit: 1, says: 'inside a region' });
  await step(sandbox, { run: 'snippet add -f f', input: 'loose text', exit: 1, says: 'outside any region' });
  await step(sandbox, { run: 'snippet check -f f', says: '3 regions, well formed' });
  await step(sandbox, { write: { f: '# @@@ editable\nonly\n# @@@ end' }, run: 'snippet show -f f', says: /^only\n$/ });
  await step(sandbox, {
    write: { f: editable('a-b', '') },
    run: 'snippet check -f f',
    exit: 1,
    says: ['malformed marker', 'f:1'],
  });
});

test.each([
  ['UTF-8 with a mark', (text) => Buffer.from(`\ufeff${text}`)],
  ['UTF-16LE', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['UTF-16BE', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ['a code page', (text) => Buffer.from(text, 'latin1')],
])('%s, mixed line ends and the mode are kept', async (_, encode) => {
  const file = (body) => encode(`# @@@ a\r\n${body}# @@@ end\r\ncafé\nend`);
  const sandbox = withFile(file('old\r\n'));
  chmodSync(sandbox.path('f'), 0o751);
  await step(sandbox, { run: 'snippet set -f f', input: 'one\ntwo' });
  expect(readFileSync(sandbox.path('f'))).toEqual(file('one\r\ntwo\r\n'));
  expect(statSync(sandbox.path('f')).mode & 0o777).toBe(0o751);
});

test('text is not guessed into a code page', () =>
  step(withFile(Buffer.from(`é\n${editable('a', '')}`, 'latin1')), {
    run: 'snippet set -f f',
    input: 'é',
    exit: 1,
    says: 'not UTF-8',
  }));

test('writers at once lose nothing', async () => {
  const ids = [...'abcdefgh'];
  const sandbox = withFile(ids.map((id) => editable(id, '')).join(''));
  await Promise.all(ids.map((id) => step(sandbox, { run: `snippet set ${id} -f f`, input: id })));
  expect(sandbox.read('f')).toBe(ids.map((id) => editable(id, `${id}\n`)).join(''));
});

test("the library is ours, else an existing one of gsnip's", async () => {
  const sandbox = withFile('');
  const entry = (name) => `startsnip ${name} "why"\nbody\nendsnip\n`;
  await step(sandbox, { run: 'snippet list', never: /./ });
  await step(sandbox, {
    write: { '../home/system/gsnip/snippets': entry('old') },
    run: 'snippet list',
    says: 'old\t1-3\twhy',
  });
  await step(sandbox, {
    write: { '../home/system': null },
    run: 'snippet add',
    input: entry('new'),
    files: { '../home/.local/share/reqs/snippets': entry('new') },
  });
});

test('an empty pipe removes nothing, though the only region needs no ID', async () => {
  const sandbox = withFile(editable('a', 'x\n'));
  for (const input of ['', ' \n'])
    await step(sandbox, { run: 'snippet remove -f f', input, exit: 1, says: 'names no region' });
  await step(sandbox, { run: 'snippet remove -f f', files: { f: '' } });
});

test('add opens the editor on a terminal, and keeps text that it rejects', async () => {
  const sandbox = withFile('');
  const typing = (text) => ({ env: { EDITOR: `${sandbox.script('edit', `printf '${text}' > "$2"`)}/edit --wait` } });
  expect((await sandbox.onTerminal('snippet add -f f', typing(editable('a', 'x\n')))).exitCode).toBe(0);
  const { stdout } = await sandbox.onTerminal('snippet add -f f', typing('# @@@ b'));
  expect(readFileSync(/kept in `(.*)`/.exec(stdout)[1], 'utf8')).toBe('# @@@ b');
  expect(sandbox.read('f')).toBe(editable('a', 'x\n'));
});

test("sync fills the project's regions from the library", async () => {
  const pin = '# 2 drops our OpenSSL\nurllib3<2\n';
  const files = {
    'r/pins.in': editable('cap', 'old\n') + editable('mine', 'kept\n'),
    'MANIFEST.in': editable('cap', ''),
    '../home/.local/share/reqs/snippets': `startsnip cap "why"\n${pin}endsnip\n`,
  };
  const sandbox = new Sandbox({ files, venvs: {} });
  await step(sandbox, {
    run: 'snippet sync --check',
    exit: 1,
    says: ['r/pins.in:1: cap differs', 'the library has no `mine`'],
  });
  await step(sandbox, {
    run: 'snippet sync',
    files: { 'r/pins.in': editable('cap', pin) + editable('mine', 'kept\n'), 'MANIFEST.in': files['MANIFEST.in'] },
  });
  await step(sandbox, { run: 'snippet sync --check' });
});
