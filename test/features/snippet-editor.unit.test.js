import { expect, test } from 'vitest';
import { editorLaunch } from '../../src/features/snippets/editor.ts';

test('on Windows an editor that may be a script is run by cmd.exe', () => {
  const path = 'C:\\100%TEMP%\\snippet.txt';
  expect(editorLaunch('code', ['--wait'], path, {}, 'win32')).toEqual([
    'cmd.exe',
    ['/d', '/s', '/c', '"code --wait "%REQS_SNIPPET_FILE%""'],
    { env: { REQS_SNIPPET_FILE: path }, windowsVerbatimArguments: true },
  ]);
  expect(editorLaunch('C:/A & B/ed.cmd', [], path, {}, 'win32')[1][3]).toBe(
    '""C:\\A & B\\ed.cmd" "%REQS_SNIPPET_FILE%""',
  );
  expect(editorLaunch('ed.EXE', ['-n'], path, {}, 'win32').slice(0, 2)).toEqual(['ed.EXE', ['-n', path]]);
  expect(editorLaunch('code', [], path, {}, 'linux').slice(0, 2)).toEqual(['code', [path]]);
});
