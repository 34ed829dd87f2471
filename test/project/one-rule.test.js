import { describe, expect, test } from 'vitest';
import { RESOLVERS, Sandbox } from '../support/sandbox.js';

const venv = (name, reqs, ...lines) => [
  '[[tool.wreck.venvs]]',
  `venv_base_path = "${name}"`,
  `reqs = ${reqs}`,
  ...lines,
];

/** Each `pyproject.toml` has a decoy before the line that ends in `# here`. */
const POSITIONS = {
  'a missing target is named like its venv': { says: 'docs.in', toml: venv('.venv-docs', '["docs"] # here') },
  'a missing target is part of an earlier entry': {
    says: 'pro.in',
    toml: venv('.venv', '[', '"prod",', '"./pro.in", # here', ']'),
  },
  'a target outside the project': { says: 'outside', toml: venv('../x-venv', '["../x"] # here') },
  'venvs are inline tables': {
    says: 'venv_base_path',
    toml: [
      '[tool.wreck]',
      'venvs = [',
      '{ venv_base_path = ".venv", reqs = ["prod"] },',
      '{ reqs = ["prod"] }, # here',
      ']',
    ],
  },
  'a shared key comes after a venv that has it too': {
    says: '`hashes`',
    toml: [...venv('.venv', '["prod"]', 'hashes = true'), '[tool.wreck]', 'hashes = 1 # here'],
  },
  'venvs are under the wrong tool': {
    says: 'has no',
    toml: ['[project]', 'description = "two venvs"', '[[tool.reqs.venvs]] # here'],
  },
  "a venv's overrides file is missing": {
    says: 'overrides file',
    toml: [
      '[tool.wreck]',
      'resolver = "uv"',
      'audit_ignore = ["o.in"]',
      ...venv('.venv', '["prod"]', 'overrides = ["o.in"] # here'),
    ],
  },
  'a shared lock_path is written with an escape': {
    says: 'outside',
    toml: ['[tool.wreck]', String.raw`lock_path = "..\\{name}.txt" # here`, ...venv('.venv', '["prod"]')],
  },
  'a dynamic file is missing': {
    says: 'gone.txt',
    toml: [
      '[tool.setuptools.dynamic]',
      'readme = { file = "gone.txt" }',
      'optional-dependencies.x = { file = [',
      '"prod.in",',
      '"gone.txt"] } # here',
      ...venv('.venv', '["prod"]'),
    ],
  },
  'an inherited platform is unknown to uv': {
    command: 'fix',
    says: 'does not know',
    toml: [
      '[tool.wreck]',
      'resolver = "uv"',
      'python_platform = [',
      '"linux",',
      '"linu"] # here',
      ...venv('.venv', '["prod"]'),
    ],
  },
  "an ignored setting of uv's pip table": {
    command: 'fix',
    says: '`resolution`',
    toml: [
      '[tool.uv]',
      'resolution = "highest"',
      'pip = { resolution = "lowest" } # here',
      ...venv('.venv', '["prod"]', 'resolver = "uv"'),
    ],
  },
};

describe('a message points at the line of pyproject.toml that it is about', () => {
  test.each(Object.entries(POSITIONS))('%s', async (_, { command = 'check', says, toml }) => {
    const box = new Sandbox({
      index: { 'keel 1.0': [] },
      files: { 'prod.in': 'keel', 'pyproject.toml': toml.join('\n') },
    });
    const { diagnostics } = JSON.parse((await box.reqs(`${command} --format json`)).stdout);
    const { sites } = diagnostics.find(({ message }) => message.includes(says));
    expect(sites[0]).toMatchObject({
      file: 'pyproject.toml',
      line: toml.findIndex((line) => line.endsWith('# here')) + 1,
    });
  });
});

describe.each(RESOLVERS)('`extra` in a marker of pyproject.toml, on %s', (resolver) => {
  const names = ['core', 'base-all', 'base-not-all', 'keel', 'mast', 'rudder', 'sail', 'tool'];
  const PACKAGE = `
[project]
name = "boat"
version = "1"
dependencies = ["core", "base-all ; extra == 'all'", "base-not-all ; extra != 'all'"]
[project.optional-dependencies]
all = ["keel ; extra == 'all'", "mast ; extra == 'cli'", "rudder ; extra != 'all'", "sail ; extra == 'all' and os_name == 'none'"]
cli = ["tool"]
outer = ["boat[all]"]
late = ["boat[cli] ; extra == 'late'"]
never = ["boat[all] ; os_name == 'none'"]
[dependency-groups]
dev = ["tool ; extra == 'all'"]
`;
  // What `uv pip compile` locks. pip-compile has the same where a line of an extra names only that extra.
  const LOCKED = {
    plain: [[], 'base-not-all core'],
    all: [['all'], 'base-all core keel'],
    both: [['all', 'cli'], 'base-all core keel mast tool'],
    outer: [['outer'], 'base-all base-not-all core keel'],
    late: [['late'], 'base-not-all core tool'],
    never: [['never'], 'base-not-all core'],
  };

  test.each(['reqs', resolver])('it holds for the extras that the target takes, in the style of %s', async (style) => {
    const index = Object.fromEntries(names.map((name) => [`${name} 1`, []]));
    const box = new Sandbox({
      index,
      resolver,
      settings: { lock_style: style },
      venvs: { '.venv': Object.keys(LOCKED) },
    });
    const tables = Object.entries(LOCKED).map(
      ([name, [extras]]) =>
        `[tool.wreck.targets.${name}]\nproject = true\ngroups = ["dev"]\nextras = ${JSON.stringify(extras)}\n`,
    );
    box.write({ 'pyproject.toml': (text) => [text, PACKAGE, ...tables].join('\n') });
    expect(await box.reqs('fix')).toMatchObject({ exitCode: 0 });
    for (const [name, [, pins]] of Object.entries(LOCKED))
      expect([name, box.pins(`${name}.lock`).replace(/==1| ; extra != "all"/g, '')]).toEqual([name, pins]);
    if (style !== 'reqs') expect(box.read('all.lock')).toContain('keel==1\n    # via boat (pyproject.toml)');
    expect(box.pins('all.unlock').split(' ')).toContain('keel');
    expect(box.read('all.unlock')).not.toMatch(/^keel.*extra/m);
    expect(await box.reqs('check')).toMatchObject({ exitCode: 0 });
  });
});
