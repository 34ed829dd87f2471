import { expect, test } from 'vitest';
import { Sandbox } from '../support/sandbox.js';
import { NO_PROGRAMS, scenarios, step, UV } from '../support/scenario.js';

const X = { 'x 1': [], 'x 2': [], 'x 3': [] };

scenarios({
  'why gives the version, the chains and the bounds in each venv': {
    index: { ...X, 'top 1': ['mid'], 'mid 1': ['x<3', 'x<1 ; os_name == "nt"'] },
    venvs: { '.venv': ['a'], '.other': ['b'] },
    files: { 'a.in': '-c pins.in\ntop', 'pins.in': '# a leak in 1\nx>=2', 'b.in': 'x' },
    steps: [
      {},
      {
        run: 'why X',
        says: [
          '.venv: x 2',
          'a.in:2  top -> mid -> x',
          'pins.in:2',
          '# a leak in 1',
          'mid 1 needs x<3\n',
          '.other: x 3',
        ],
        unchanged: true,
      },
      {
        run: 'why x --format json',
        env: NO_PROGRAMS,
        says: [/"requires": \[\s+"x<3"/, /"packages": \[\s+"top",\s+"mid",\s+"x"/],
      },
      {
        run: 'why x',
        write: { 'a.lock': (text) => text.replace(/^(?:#|.*# .*needs).*\n/gm, '') },
        says: 'mid 1 needs x<3\n',
      },
      { run: 'why x --offline --format json', env: NO_PROGRAMS, says: '"requires": null' },
      { run: 'why x', write: { '.venv': null }, says: ['bounds are not shown', 'top -> mid -> x'] },
      { run: 'why tip', exit: 1, says: 'did you mean `top`' },
    ],
  },
  'pins --resolve tells the bounds that hold something back from those that do not': {
    index: { ...X, 'y 1': [], 'z 1': [], 'z 2': [], 'cap 1': ['z<2'] },
    files: { 'a.in': 'x<2  # one\ny<5  # two\nz<2  # three\ncap' },
    steps: [
      {},
      { run: 'pins --strict', says: '3 bounds, 0 findings' },
      {
        run: 'pins --resolve --strict',
        exit: 1,
        says: [
          /# one\n += holds x back from 3 in .venv, where it is locked at 1/,
          /# two\n +! holds nothing back/,
          /# three\n +! holds nothing back/,
        ],
      },
    ],
  },
});

scenarios(
  {
    'pins flags what may not be needed': {
      index: { ...X, 'y 1': [] },
      files: {
        'a.in':
          '-c pins.in\n-c frozen.txt\nx>=1  # first\ny>=1\nw>=1 ; os_name == "nt"  # elsewhere\npip>=1 ; python_version < "3"  # excluded',
        'pins.in': '# second\nx>=2\n\n# third\ngone<2',
        'frozen.txt': 'q==1\n    # via r\n',
        'old/pins-lost.in': 'x<1',
      },
      steps: [
        {},
        {
          run: 'pins',
          env: NO_PROGRAMS,
          says: [
            /x>=1\n +# first\n +! implied by `x>=2` at pins.in:2/,
            /y>=1\n +! no comment/,
            /gone<2\n +# third\n +! no lock has `gone`/,
            /old\/pins-lost.in\n +! nothing includes/,
            '6 bounds, 4 findings',
          ],
        },
        { run: 'pins --strict --format json', exit: 1, says: '"code": "implied"' },
      ],
    },
  },
  UV,
);

const GRAPH = {
  venvs: { '.venv': ['a', 'b'], '.other': ['c "x"'] },
  files: { 'a.in': '-c pins.in', 'b.in': '-r a.lock', 'c "x".in': '-c pins.in', 'pins.in': '' },
};

test('graph draws a tree', async () => {
  expect((await step(new Sandbox(GRAPH), { run: 'graph' })).stdout).toBe(`.venv
├── a.in
│   └── -c pins.in [shared: .venv, .other]
└── b.in
    └── -r a.in (as a.lock) (see above)
.other
└── c "x".in
    └── -c pins.in [shared: .venv, .other]
`);
});

test('graph draws Mermaid and dot, with names kept as text', async () => {
  const sandbox = new Sandbox(GRAPH);
  await step(sandbox, {
    run: 'graph --format mermaid',
    says: ['flowchart LR', 'f0 -.->|"-c"| f3', 'f1 -->|"-r a.lock"| f0', 'c #34;x#34;.in', ':::shared'],
  });
  await step(sandbox, {
    run: 'graph --format dot',
    says: ['f0 -> f3 [label="-c", style=dashed];', 'f1 -> f0 [label="-r a.lock"];', 'c \\"x\\".in', 'penwidth=3'],
  });
  await step(sandbox, { run: 'graph', write: { 'pins.in': null }, exit: 6, says: '-c pins.in [missing]' });
});
