import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';
import { CHECKOUT, PYTHON, Sandbox } from '../support/sandbox.js';
import { NO_PROGRAMS, SETTLED, scenarios, step, UV } from '../support/scenario.js';
import { PROJECT, withTable } from '../support/target-tables.js';
import { TIER_RESOLVERS } from '../support/tiers.js';

scenarios(
  {
    'every command covers the lines of a table': {
      index: { 'core 1': [], 'core 2': [], 'click 1': [], 'tool 1': [], 'tool 2': ['core>=2'] },
      venvs: { '.venv': [] },
      files: {
        'pyproject.toml': withTable('project = true\nextras = ["cli"]', PROJECT, ['t', 'dev']),
        'dev.in': '-r t.lock\ntool\n',
      },
      steps: [
        {
          pins: { 't.lock': 'click==1 core==1', 'dev.lock': 'click==1 core==1 tool==1' },
          files: { 't.unlock': 'click\ncore<2\n', 't.in': null, 'pyproject.unlock': null },
        },
        ...SETTLED,
        { run: 'why core', says: ['pyproject.toml:5', '2 drops the old API'] },
        { run: 'pins', says: ['pyproject.toml:5', 'core<2'] },
        {
          run: 'graph',
          says: /── t\n.*-r pyproject.toml \(dependencies\)\n.*-r pyproject.toml \(extra cli\)/,
          never: 'missing',
        },
        { write: { 'pyproject.toml': (text) => text.replace('"ruff"', '"other"') }, run: 'check', env: NO_PROGRAMS },
        {
          write: { 'dev.in': '-r t.in\ntool>=2\n' },
          exit: 1,
          says: ['pyproject.toml:5', '# 2 drops the old API', 'pyproject.toml:18 > pyproject.toml:5'],
        },
        {
          write: { 'pyproject.toml': (text) => text.replace('core<2', 'core>=2') },
          run: 'check',
          env: NO_PROGRAMS,
          exit: 1,
          says: '`t.lock` is out of date',
        },
        { pins: { 't.lock': 'click==1 core==2' } },
      ],
    },
  },
  UV,
);

test.each(TIER_RESOLVERS)('the example without `.in` files locks and passes its check (%s)', async (resolver) => {
  const index = {
    'requests 2': ['urllib3'],
    'urllib3 2': [],
    'urllib3 3': [],
    'click 8': [],
    'pytest 8': [],
    'ruff 1': [],
  };
  const sandbox = new Sandbox({ index });
  cpSync(join(CHECKOUT, 'fixtures/example-pyproject'), sandbox.root, { recursive: true });
  const prod = 'click==8 requests==2 urllib3==2';
  if (resolver === 'uv') {
    const dev = 'click==8 pytest==8 requests==2 ruff==1 urllib3==2';
    await step(sandbox, {
      pins: { 'locks/3.10/prod.txt': prod, 'locks/3.13/prod.txt': prod, 'locks/3.13/dev.txt': dev },
    });
  } else {
    // pip-compile needs the real interpreter, so it gets the one cell that every machine has.
    const write = {
      'pyproject.toml': (text) => text.replace(/^python_version = .*/m, `python_version = ["${PYTHON}"]`),
    };
    await step(sandbox, { write, run: 'fix --resolver pip-compile', pins: { [`locks/${PYTHON}/prod.txt`]: prod } });
  }
  await step(sandbox, { run: 'check', env: NO_PROGRAMS, unchanged: true });
});

test('graph marks what only a build back end knows', async () => {
  const sandbox = new Sandbox({
    venvs: {},
    files: { 'pyproject.toml': withTable('project = true', ''), 'setup.py': '' },
  });
  await step(sandbox, { run: 'graph', says: '-r setup.py (dependencies) [dynamic]' });
});
