import { expect, test } from 'vitest';
import { installHint, pipCanInstall } from '../../src/cli/first-lock-hint.ts';
import { MemoryProject } from '../support/memory-project.js';

test('pip is not offered where a package has an index of its own', () => {
  const hintWith = (settings) => {
    const snapshot = new MemoryProject({ settings, files: { 'a.in': 'reed' } }).takeSnapshot();
    return installHint({}, pipCanInstall(snapshot, snapshot.workspace.venvs));
  };
  expect(hintWith({})).toContain('pip install');
  expect(hintWith({ package_indexes: { reed: 'http://127.0.0.1/simple' } })).not.toContain('pip install');
});
