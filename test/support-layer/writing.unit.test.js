import { chownSync, statSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { placeFinder, writeAll } from '../../src/support/files.ts';
import { pathKey } from '../../src/support/paths.ts';
import { renamePatiently } from '../../src/support/replace-file.ts';
import { ProjectFolder } from '../support/project-folder.js';

const output = (folder, label, content) => ({ path: folder.path(label), label, content });

// Node has no owners or groups on Windows.
test.skipIf(process.platform === 'win32')('a rewritten file keeps its owner and its group', () => {
  const folder = new ProjectFolder({ venvs: {}, files: { f: 'old' } });
  // Only root can give a file away; anyone else can change just its group.
  const [uid, gid] = process.getuid() === 0 ? [1234, 5678] : [process.getuid(), process.getgroups().at(-1)];
  chownSync(folder.path('f'), uid, gid);
  writeAll([output(folder, 'f', 'new')]);
  expect(statSync(folder.path('f'))).toMatchObject({ uid, gid });
  expect(folder.read('f')).toBe('new');
});

test.each([
  ['linux', false, false],
  ['darwin', true, true],
  ['win32', true, false],
])('which names are one file on %s', (platform, foldsCase, foldsAccents) => {
  const { path } = new ProjectFolder({ venvs: {} });
  const placeOf = placeFinder(platform);
  expect(placeOf(path('Dev.lock')).identity === placeOf(path('dev.lock')).identity).toBe(foldsCase);
  expect(pathKey('/caf\u00e9', platform) === pathKey('/cafe\u0301', platform)).toBe(foldsAccents);
  expect(pathKey('C:/a', platform) === pathKey('C:\\a', platform)).toBe(platform === 'win32');
});

test.each([
  ['win32', 'EPERM', 3, 4, 'renamed'],
  ['win32', 'EBUSY', 99, 9, 'EBUSY'],
  ['win32', 'ENOENT', 1, 1, 'ENOENT'],
  ['linux', 'EPERM', 1, 1, 'EPERM'],
])('on %s a rename that meets %s %i times is tried %i times', (platform, code, failures, tries, ending) => {
  const pause = vi.fn();
  const rename = vi.fn(() => {
    if (rename.mock.calls.length <= failures) throw Object.assign(new Error(code), { code });
  });
  const attempt = () => renamePatiently('a', 'b', { platform, rename, pause });
  if (ending === 'renamed') attempt();
  else expect(attempt).toThrow(ending);
  expect([rename.mock.calls.length, pause.mock.calls.length]).toEqual([tries, tries - 1]);
});
