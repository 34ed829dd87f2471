import { describe, expect, test } from 'vitest';
import { loadInputs } from '../../src/project/inputs.ts';
import { ownLists } from '../../src/project/own-lists.ts';
import { staticMetadata } from '../../src/project/static-metadata.ts';
import { loadWorkspace } from '../../src/project/workspace.ts';
import { Reader } from '../../src/requirements/reader.ts';
import { formatRequirement } from '../../src/standards/requirement.ts';
import { where } from '../../src/support/diagnostics.ts';
import { ProjectFolder } from '../support/project-folder.js';
import { PROJECT, withTable } from '../support/target-tables.js';

const dynamic = (file) => `[project]
name = "app"
dynamic = ["dependencies", "optional-dependencies"]
[tool.setuptools.dynamic]
dependencies = { file = "${file}" }
optional-dependencies.cli = { file = ["cli.txt"] }
`;

function load(text, files = {}, { answer, ...provided } = {}) {
  const folder = new ProjectFolder({ venvs: {}, files: { ...files, 'pyproject.toml': text } });
  const workspace = loadWorkspace([folder.root]);
  const reader = new Reader(workspace.base).with({
    files: Object.entries(provided).map(([name, content]) => ({ path: folder.path(name), content })),
    backEnds: answer ? [[folder.root, { metadata: answer }]] : [],
  });
  const inputs = loadInputs(workspace, reader, {});
  const { targets, diagnostics } = inputs.ofVenv(workspace.venvs[0]);
  const problems = [...workspace.warnings, ...diagnostics].map(
    ({ code, sites, message, hints }) => `${code} ${sites.map(where).join(' ')} ${message} ${hints.join(' ')}`,
  );
  const lines = targets[0].lines.map(
    (line) =>
      (line.role === 'constraint' ? '-c ' : '') +
      formatRequirement({ ...line, url: line.source && reader.label(line.source.location) }),
  );
  return { folder, inputs, loaded: targets[0], problems, lines: lines.sort().join(', ') };
}

const LIB = {
  'lib/pyproject.toml': '[project]\nname = "lib"\ndependencies = ["oak"]\noptional-dependencies.cli = ["elm"]\n',
};

describe('the lines of a table', () => {
  test.each([
    ['project = true', 'core<2'],
    ['extras = ["cli"]', 'click'],
    ['extras = ["all"]', 'click, core<2, tint ; os_name == "nt"'],
    ['extras = ["win"]', 'click, core<2, tint'],
    ['groups = ["TEST"]', 'pytest, ruff'],
    ['groups = ["self"]', 'click, core<2'],
    ['build = true', 'my-app<1'],
    ['project = true', 'core<2, own', { 't.in': 'own' }],
    ['files = ["a.txt"]\nconstraints = ["b.txt"]', '-c b<1, a', { 'a.txt': 'a', 'b.txt': 'b<1' }],
    ['files = ["lib/pyproject.toml"]\nextras = ["cli"]', 'elm, oak', LIB],
    ['files = ["lib/pyproject.toml"]\nextras = "all"', 'elm, oak', LIB],
    ['files = ["lib/pyproject.toml"]\nextras = ["cli"]\nproject = true', 'click, core<2, elm, oak', LIB],
    ['files = ["../lib/pyproject.toml"]', 'oak', { '../lib/pyproject.toml': LIB['lib/pyproject.toml'] }],
    [
      'files = ["lib/pyproject.toml"]',
      'a @ lib/a',
      { 'lib/pyproject.toml': '[project]\ndependencies = ["a @ {root:uri}/a"]', 'lib/a/setup.py': '' },
    ],
  ])('%j gives %s', (table, lines, files) =>
    expect(load(withTable(table), files)).toMatchObject({ lines, problems: [] }),
  );

  test.each(['-r t.in', '-r t.lock', '-r t.unlock', '-c t.in'])('`%s` includes all of the target', (line) => {
    const { lines, problems } = load(withTable('project = true', PROJECT, ['dev', 't']), { 'dev.in': line });
    expect([lines, problems]).toEqual([line.startsWith('-c') ? '-c core<2' : 'core<2', []]);
  });

  test("dynamic files are followed, and a target's output stands for its lines", () => {
    const files = { 'cli.txt': 'click', 'prod.in': 'new', 'prod.unlock': 'old', 'prod.lock': 'old==1' };
    const elsewhere = '[[tool.wreck.venvs]]\nvenv_base_path = "other"\nreqs = ["prod"]\n';
    for (const file of ['prod.in', 'prod.unlock', 'prod.lock']) {
      const text = withTable('project = true\nextras = "all"', dynamic(file)) + elsewhere;
      expect(load(text, files)).toMatchObject({ lines: 'click, new', problems: [] });
    }
    const itself = withTable('project = true', dynamic('t.unlock'));
    expect(load(itself, { 't.in': 'new', 't.unlock': 'old' })).toMatchObject({ lines: 'new', problems: [] });
  });

  test('a hand-written `t.txt` is an input, not another name of the lock', () => {
    for (const text of [withTable('files = ["t.txt"]', ''), withTable('project = true', dynamic('t.txt'))])
      expect(load(text, { 't.txt': 'oak' })).toMatchObject({ lines: 'oak', problems: [] });
  });

  test('a hidden TOML file is not read', () => {
    const { problems } = load(withTable('files = [".keys.toml"]', ''), { '.keys.toml': 'token' });
    expect(problems).toEqual([expect.stringMatching(/^unreadable-file/)]);
  });

  test('a text that the reader is given counts in place of the file', () => {
    const text = withTable('project = true');
    expect(load(text, {}, { 'pyproject.toml': text.replace('core<2', 'core<3') }).lines).toBe('core<3');
  });

  test("other metadata is unread until the back end's answer is provided", () => {
    const setup = { 'setup.py': 'setup(\n  install_requires=["Core<2"],\n)' };
    const answer = `Name: app\nProvides-Extra: a\nProvides-Extra: b\nRequires-Dist: core<2
Requires-Dist: tint ; os_name == "nt" and extra == "a"\nRequires-Dist: app[a] ; extra == "b"\n\nRequires-Dist: prose\n`;
    const unreadOf = ({ loaded }) => loaded.unreadMetadata.map(({ wanted, answered }) => `${wanted} ${answered}`);
    const text = withTable('project = true\nextras = ["b"]', '');
    const [before, after] = [load(text, setup), load(text, setup, { answer })];
    expect([before.lines, unreadOf(before)]).toEqual(['', ['dependencies false', 'extra b false']]);
    expect([after.lines, unreadOf(after)]).toEqual([
      'core<2, tint ; os_name == "nt"',
      ['dependencies true', 'extra b true'],
    ]);
    expect(where(after.loaded.lines[0].origin)).toBe('setup.py:2');
    expect(load(withTable('extras = "all"', ''), setup, { answer }).lines).toBe(after.lines);
    expect(load(withTable('extras = ["c"]', ''), setup, { answer }).problems).toEqual([
      expect.stringMatching(/^unknown-extra/),
    ]);
  });
});

test.each([
  ['extras = [\n"cli",\n"wim"]', PROJECT, /^unknown-extra pyproject.toml:20 .*did you mean `win`/],
  ['groups = ["tests"]', PROJECT, /^unknown-group pyproject.toml:18 .*did you mean `test`/],
  ['groups = ["test"]', PROJECT.replace('"Lint"', '"lnt"'), /^unknown-group pyproject.toml:12 .*`lint`/],
  ['extras = ["all"]', PROJECT.replace('[cli]', '[clj]'), /^unknown-extra pyproject.toml:10 /],
  ['groups = ["test"]', PROJECT.replace('"ruff"', '{include-group = "test"}'), /^include-cycle \S+:12 \S+:13 /],
  ['groups = ["lint"]', PROJECT.replace('self =', 'LINT ='), /^bad-config \S+:13 \S+:14 .*defined twice/],
  ['groups = ["lint"]', PROJECT.replace('["ruff"]', '"ruff"'), /^bad-config \S+:13 .*must be a list/],
  ['groups = ["lint"]', PROJECT.replace('"ruff"', '3'), /^bad-config \S+:13 .*include-group/],
  ['groups = ["lint"]', PROJECT.replace('"ruff"', '"-e ."'), /^malformed-line \S+:13 .*`.in` file/],
  ['project = true', PROJECT.replace('core<2', 'core 2'), /^malformed-line pyproject.toml:5 /],
  ['project = true', '', /^bad-config pyproject.toml:2 .*no `\[project\]` table/],
  ['build = true', '', /^bad-config pyproject.toml:2 .*build-system/],
  ['files = ["no.txt"]', '', /^missing-input pyproject.toml:2 /],
  ['files = ["no/pyproject.toml"]', '', /^missing-input pyproject.toml:2 /],
  ['lock_path = "t.txt"', '', /^missing-input .*`t.in` does not exist/],
  ['project = true', dynamic('t.unlock'), /^include-cycle /],
  ['project = true\ngroup = []', PROJECT, /^unknown-key pyproject.toml:19 .*`groups`/],
  ['project = true\n[tool.wreck.targets.tt]', PROJECT, /^unknown-key pyproject.toml:19 no venv lists.*`t`/],
])('a fault has its line (%#: %j)', (table, head, problem) => {
  expect(load(withTable(table, head)).problems).toEqual([expect.stringMatching(problem)]);
});

test('static metadata is what a wheel would have, and nothing where a part is dynamic', () => {
  function metadataOf(head, files) {
    const { folder, inputs } = load(withTable('', head), files);
    return staticMetadata(folder.root, inputs)?.requirements.map(
      (each) => `${where(each.origin)} ${formatRequirement(each)}`,
    );
  }
  expect(metadataOf(PROJECT)).toEqual([
    'pyproject.toml:5 core<2',
    'pyproject.toml:8 click ; extra == "cli"',
    'pyproject.toml:9 tint ; extra == "win"',
    'pyproject.toml:9 my-app[all] ; extra == "win"',
    'pyproject.toml:10 my-app[cli] ; extra == "all"',
    'pyproject.toml:10 my-app[win] ; extra == "all" and os_name == "nt"',
  ]);
  const files = { 'a.txt': 'oak', 'cli.txt': 'click', 't.lock': 'oak==1' };
  expect(metadataOf(dynamic('a.txt'), files)).toEqual(['a.txt:1 oak', 'cli.txt:1 click ; extra == "cli"']);
  for (const head of ['', dynamic('t.lock'), dynamic('no.txt'), '[project]\nname = "a"\ndynamic = ["dependencies"]\n'])
    expect(metadataOf(head, files)).toBeUndefined();
});

test('the lists that a table names are given by their keys as written', () => {
  const keysOf = (...args) => ownLists(load(withTable(...args)).loaded.target).map(({ keys }) => keys.join('.'));
  expect(keysOf('groups = ["test"]\nextras = ["cli"]\nproject = true')).toEqual([
    'project.dependencies',
    'project.optional-dependencies.CLI',
    'dependency-groups.test',
  ]);
  expect(keysOf('project = true', dynamic('a.txt'))).toEqual([]);
});
