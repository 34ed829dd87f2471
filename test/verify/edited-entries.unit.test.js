import { expect, test } from 'vitest';
import { check } from '../../src/features/check/check.ts';
import { errorsOf, MemoryProject } from '../support/memory-project.js';

test('a path that is added to a lock by hand is named as it is written', async () => {
  const project = new MemoryProject({ files: { 'a.in': '' } });
  await project.fix();
  project.write({ 'a.lock': `${project.read('a.lock')}./lib\n` });
  const snapshot = project.takeSnapshot();
  expect(errorsOf(check(snapshot, snapshot.workspace.venvs)).map(({ message }) => message)).toEqual([
    '`a.lock` was edited: the `# needs` notes do not vouch for `./lib`',
    '`a.lock` is out of date: nothing needs `./lib`',
  ]);
});
