import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatOption } from '../../src/requirements/options.ts';
import { parseRequirementsFile, parseRequirementsText } from '../../src/requirements/parse.ts';
import { tryParse } from '../../src/standards/cursor.ts';
import { formatRequirement, parseRequirement } from '../../src/standards/requirement.ts';
import { diagnosticsOf } from '../../src/support/diagnostics.ts';
import { requirement } from '../support/arbitraries.js';

function printed(entry) {
  if (entry.kind === 'include') return `${entry.flag} ${entry.written}`;
  if (entry.kind === 'option') return formatOption(entry);
  return `${entry.editable ? '-e ' : ''}${formatRequirement(entry.requirement)}`;
}

function read(content) {
  const { entries, diagnostics } = parseRequirementsFile(Buffer.from(content), 'a.in');
  return [...entries.map(printed), ...diagnostics.map(({ severity, message }) => `${severity}: ${message}`)];
}

const CLEAN = '# café\n-r base.in\nsix>=1.16 ; os_name == "posix"  # why\n';
const utf16 = Buffer.from(`\ufeff${CLEAN}`, 'utf16le');

test.each([
  ['a UTF-8 mark', `\ufeff${CLEAN}`],
  ['UTF-16LE', utf16],
  ['UTF-16BE', Buffer.from(utf16).swap16()],
  ['UTF-32', Buffer.from(Uint32Array.from(`\ufeff${CLEAN}`, (each) => each.codePointAt(0)).buffer)],
  ['a coding comment', Buffer.from(`# -*- coding: latin-1 -*-\n${CLEAN}`, 'latin1')],
  ['a code page in a comment', Buffer.from(CLEAN, 'latin1')],
  ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['CR', CLEAN.replaceAll('\n', '\r')],
  ['no final newline', CLEAN.trimEnd()],
  ['tabs', CLEAN.replaceAll(' ', '\t')],
  ['non-breaking spaces', CLEAN.replaceAll(' ', '\u00a0')],
  ['non-breaking spaces in a code page', Buffer.from(CLEAN.replaceAll(' ', '\u00a0'), 'latin1')],
  ['continuations', '-r \\\n base.in\nsix>=1.\\\n16 \\ \n  ; os_name == "posix" \\'],
])('a file with %s reads like a clean one', (_, content) => {
  expect(read(content)).toEqual(['-r base.in', 'six>=1.16 ; os_name == "posix"']);
});

test.each([
  ...['-rf', '-r=f', '--requirement f', '--requirement=f', '--requirem f', '-r "f"', '  -r\tf # c'].map((line) => [
    line,
    '-r f',
  ]),
  ...['-cf', '--constraint f', '--constraint=f', '--cons f'].map((line) => [line, '-c f']),
  ['-r my files/é.in', '-r my files/é.in'],
  ['-r my\\ file.in', '-r my file.in'],
  ['-r ..\\base.in', '-r ..\\base.in'],
  ['-r -odd.in', '-r -odd.in'],
  ['-ihttps://example.invalid', '--index-url https://example.invalid'],
  ['A_b[Y,x] (>=1, <2)', 'a-b[x,y]<2,>=1'],
  ['a[x]@https://example.invalid/a.zip', 'a[x] @ https://example.invalid/a.zip'],
  [
    'https://example.invalid/a.zip#egg=A[x]&subdirectory=s ; os_name=="nt"',
    'a[x] @ https://example.invalid/a.zip#subdirectory=s ; os_name == "nt"',
  ],
  ['-e git+ssh://git@example.invalid/a@main#egg=a', '-e a @ git+ssh://git@example.invalid/a@main'],
  ['-e .[x]', '-e [x] @ .'],
  ['vendor/My_Pkg-1-py3-none-any.whl', 'my-pkg @ vendor/My_Pkg-1-py3-none-any.whl'],
  ['a ; platform_version == "x -y"', 'a ; platform_version == "x -y"'],
  [`a==1 --hash=sha256:${'0'.repeat(64)}`, 'a==1'],
])('%s', (line, expected) => {
  expect(read(line)).toEqual([expected]);
});

test.each([
  ['six~~1', 4, 'expected a version operator'],
  ['>=24pip', 1, 'expected a package name'],
  ['six==1.x', 6, '`1.x` is not a version'],
  ['six>=1 <2', 8, 'unexpected text'],
  ['six>=1.*', 6, '`.*` works only'],
  ['six ; python_version < 3.9', 24, 'quoted value'],
  ['six ; python_verison < "3"', 7, 'not a marker variable'],
  ['--requirements f', 1, 'not an option'],
  ['-r', 1, 'needs a value'],
  ['-r a -c b', 1, 'shares its line'],
  ['six -e .', 5, 'cannot follow a requirement'],
  ['oak# why', 4, 'a comment needs a space'],
  ['oak>=1#why', 7, 'a comment needs a space'],
  ['oak[x]# not -x', 7, 'a comment needs a space'],
  ['oak ; os_name == "nt"# why', 22, 'a comment needs a space'],
  ['--pre# why', 6, 'a comment needs a space'],
  ['--no-binary oak# why', 16, 'a comment needs a space'],
  ['https://example.invalid/a.zip#egg=a b', 37, 'unexpected text'],
  ['six==1 --hash=md5:0', 8, 'malformed hash'],
  ['six==${V}', 6, 'only in URLs'],
  ['<<<<<<< HEAD', 1, 'conflict marker'],
  [`six ; ${'('.repeat(101)}os_name=="a"${')'.repeat(101)}`, 107, 'more than 100 levels'],
])('%s is an error with a place and a hint', (line, column, message) => {
  const { entries, diagnostics } = parseRequirementsText(`# first\n${line}\n`, 'a.in');
  expect(entries).toEqual([]);
  expect(diagnostics).toMatchObject([
    {
      message: expect.stringContaining(message),
      sites: [{ file: 'a.in', line: 2, column, text: line }],
      hints: [expect.any(String)],
    },
  ]);
});

test.each([
  ['psycopg2 --no-binary psycopg2', 'psycopg2', 'no-binary'],
  [`oak==1 --pre --hash=sha256:${'0'.repeat(64)}`, 'oak==1', 'pre'],
  ['oak -i https://example.invalid', 'oak', 'index-url'],
  ['oak -c caps.in', 'oak', 'constraint'],
  ['--no-index -e .', '-e  @ .', 'no-index'],
])('in `%s` the option has no effect, as in pip', (line, requirement, option) => {
  expect(read(line)).toEqual([
    requirement,
    `warning: \`--${option}\` has no effect on a requirement's line, here as in pip`,
  ]);
});

test('a very long run of spaces does not make a pattern backtrack', () => {
  expect(read(`a${' '.repeat(5_000_000)}b`)).toEqual([expect.stringContaining('expected a version operator')]);
});

test('what is ambiguous names its cause', () => {
  expect(read(Buffer.from('-r café.in', 'latin1'))).toEqual([expect.stringContaining('not UTF-8')]);
  expect(read(Buffer.from('# coding: cp1252\n-r café.in', 'latin1'))).toEqual(['-r café.in']);
  expect(read('a # C:\\\nb')).toEqual(['a', 'b', expect.stringContaining('pip would drop the next line')]);
  expect(() => read(Buffer.from('six', 'utf16le'))).toThrow('UTF-16 with no byte-order mark');
});

test('a comment explains the line below it, or all of a pins file', () => {
  const comments = (text, label) => parseRequirementsText(text, label).entries.map(({ origin }) => origin.comment);
  expect(comments('# about\n\n# why\na<2  # more\nb<2\n', 'dev.in')).toEqual(['why\nmore', undefined]);
  expect(comments('# the problem\n\na<2\nb<2\n', 'pins-x.in')).toEqual(['the problem', 'the problem']);
  expect(comments('# Licensed under MIT\n\na<2\n', 'pins-x.in')).toEqual([undefined]);
  expect(comments('a==1\n    # via\n    #   b\nb==1\n', 'dev.txt')).toEqual([undefined, undefined]);
});

test('any bytes give a result or a positioned error', () => {
  const pieces = fc.constantFrom(
    ...'ab1.-_[](),;@#\\"\' \n\r\t<>=!~*/:%é\0',
    '-r',
    '-e ',
    '--hash=',
    '${A}',
    'git+x://',
    '#egg=',
    ' and ',
    'os_name',
  );
  const bytes = fc.oneof(
    fc.uint8Array(),
    fc.array(pieces, { maxLength: 30 }).map((each) => each.join('')),
  );
  const property = fc.property(
    fc.constantFrom([], [], [0xff, 0xfe], [0xff, 0xfe, 0, 0], [0xef, 0xbb, 0xbf]),
    bytes,
    (mark, body) => {
      let diagnostics;
      try {
        ({ diagnostics } = parseRequirementsFile(Buffer.concat([Buffer.from(mark), Buffer.from(body)]), 'a.in'));
      } catch (cause) {
        diagnostics = diagnosticsOf(cause);
      }
      return diagnostics.every(
        ({ sites, hints }) => sites[0].file === 'a.in' && sites[0].line >= 1 && hints.length > 0,
      );
    },
  );
  fc.assert(property, { seed: 508, numRuns: 20_000 });
});

test('parse, print, parse is stable', () => {
  const property = fc.property(requirement, (text) => {
    const parsed = tryParse(parseRequirement, text);
    fc.pre(parsed !== undefined);
    const once = formatRequirement(parsed);
    expect(read(once)).toEqual([once]);
  });
  fc.assert(property, { seed: 508, numRuns: 3000 });
});
