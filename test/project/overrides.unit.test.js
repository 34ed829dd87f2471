import { expect, test } from 'vitest';
import { loadInputs } from '../../src/project/inputs.ts';
import { loadWorkspace } from '../../src/project/workspace.ts';
import { Reader } from '../../src/requirements/reader.ts';
import { where } from '../../src/support/diagnostics.ts';
import { ProjectFolder } from '../support/project-folder.js';

test.each([
  [{ 'o.txt': 'oak>=2\n-r more.txt', 'more.txt': 'elm' }, ['oak', 'elm'], []],
  [{}, [], ['missing-input pyproject.toml:2']],
  [{ 'o.txt': 'oak\n--pre\n-c a.in' }, ['oak', 'web'], ['malformed-line o.txt:2', 'malformed-line o.txt:3']],
])('overrides are read apart from the lines of a venv: %j', (files, names, problems) => {
  const { root } = new ProjectFolder({ files: { 'a.in': 'web', ...files }, settings: { overrides: ['o.txt'] } });
  const workspace = loadWorkspace([root]);
  const { lines, overrides, diagnostics } = loadInputs(workspace, new Reader(root), {}).ofVenv(workspace.venvs[0]);
  expect(lines.map(({ name }) => name)).toEqual(['web']);
  expect(overrides.map(({ name }) => name)).toEqual(names);
  expect(diagnostics.map(({ code, sites }) => `${code} ${sites.map(where)}`)).toEqual(problems);
});
