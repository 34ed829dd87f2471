import { mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { pathOfFileUrl } from '../../src/features/export/pylock.ts';
import { programsOnPath } from '../../src/project/interpreter.ts';
import { readPipIndexes } from '../../src/tools/index/pip-config.ts';
import { pipConfigFiles } from '../../src/tools/index/pip-config-files.ts';
import { childEnvironment } from '../../src/tools/process/environment.ts';
import { ProjectFolder } from '../support/project-folder.js';

test("a child keeps git's configuration, and loses its repository", () => {
  const env = { GIT_CONFIG_COUNT: '1', GIT_WORK_TREE: '.', UV_INDEX: 'own=./simple https://a.invalid/?b=c' };
  const child = childEnvironment(env, '/here', 'linux');
  expect(child).toMatchObject({ GIT_CONFIG_COUNT: '1', UV_INDEX: 'own=/here/simple https://a.invalid/?b=c' });
  expect(child).not.toHaveProperty('GIT_WORK_TREE');
});

describe('other platforms', () => {
  test('on Windows, names have no case and pip reads its files in the code page', () => {
    const child = childEnvironment(
      { Path: 'bin;D:\\tools', Git_Dir: 'x', PIP_CONFIG_FILE: 'nul' },
      'C:\\here',
      'win32',
    );
    expect(child).toMatchObject({ PATH: 'C:\\here\\bin;D:\\tools', PIP_CONFIG_FILE: 'nul', PIP_CONSTRAINT: 'nul' });
    expect(Object.keys(child).filter((name) => /GIT_DIR|PYTHONUTF8/i.test(name))).toEqual([]);
    const folder = new ProjectFolder({ files: { 'pip.ini': Buffer.from('[global]\ncert = /caf\xe9.pem', 'latin1') } });
    expect(readPipIndexes(folder.home, folder.root, {}, { PIP_CONFIG_FILE: folder.path('pip.ini') }).cert).toBe(
      resolve(process.cwd(), '/café.pem'),
    );
  });

  test('a batch file is found', () => {
    const folder = new ProjectFolder({ files: { 'shims/python.bat': '', 'real/python.exe': '' } });
    const env = { Path: `${folder.path('shims')};"${folder.path('real')}"` };
    expect(programsOnPath('python', env, 'win32')).toEqual(['shims/python.bat', 'real/python.exe'].map(folder.path));
  });

  test.each([
    ['file:///C:/my%20lib#subdirectory=a', 'win32', 'C:/my lib'],
    ['file://server/share/lib', 'win32', '//server/share/lib'],
    ['file://${HOME}/lib', 'win32', '${HOME}/lib'],
    ['file://localhost/C:/lib', 'linux', '/C:/lib'],
  ])('%s on %s is %s', (url, platform, path) => expect(pathOfFileUrl(url, platform)).toBe(path));

  test("on macOS, pip reads Homebrew's file, and one user folder of two", () => {
    const { home, root } = new ProjectFolder({ files: { 'pyvenv.cfg': 'home = /opt/homebrew/opt/python@3.13/bin' } });
    const folders = () =>
      pipConfigFiles(root, {}, 'darwin', home).map((path) =>
        path.replace(home, '~').replace(root, 'venv').replaceAll('\\', '/').replace('/pip.conf', ''),
      );
    const shared = ['/opt/homebrew/share/pip', '/Library/Application Support/pip', '~/.pip'];
    expect(folders()).toEqual([...shared, '~/.config/pip', 'venv']);
    mkdirSync(`${home}/Library/Application Support/pip`, { recursive: true });
    expect(folders()).toEqual([...shared, '~/Library/Application Support/pip', 'venv']);
  });
});
