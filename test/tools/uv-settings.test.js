import { SETTLED, scenarios, UV } from '../support/scenario.js';

const X = { 'x 1': [], 'x 2': [], 'x 3': [] };

scenarios(
  {
    'a universal lock holds two versions under disjoint markers': {
      index: { ...X, 'a 1': ['x', 'win ; sys_platform == "win32"'], 'win 1': [] },
      settings: { universal: true, python_version: '3.9' },
      files: {
        'one.in': 'x<2 ; python_version < "3.10"\nx>=2 ; python_version >= "3.10"',
        'two.in': 'a',
        'three.in': 'win',
      },
      steps: [
        {
          pins: {
            'one.lock': 'x==1 ; python_full_version < "3.10" x==3 ; python_full_version >= "3.10"',
            'two.lock':
              'a==1 win==1 ; sys_platform == "win32" x==1 ; python_full_version < "3.10" x==3 ; python_full_version >= "3.10"',
            'three.lock': 'win==1',
          },
          files: { 'one.lock': /python=3.9 platform=universal/ },
          installs: ['one.lock', 'two.lock', 'three.lock'],
        },
        { release: { 'x 4': [] }, unchanged: true, never: 'resolving' },
        ...SETTLED,
        { run: 'fix -P x', says: /upgraded +x 3 -> 4/, files: { 'two.lock': /x==1 / } },
        {
          write: { 'three.in': 'x>=2 ; os_name == "nt"' },
          exit: 1,
          says: ['no version of `x`', 'one.in:1', 'three.in:1'],
        },
      ],
    },
    'universal and hashed': {
      index: X,
      settings: { universal: true, hashes: true },
      files: { 'a.in': 'x<2 ; os_name == "nt"\nx>=2 ; os_name != "nt"', 'b.in': 'x' },
      steps: [{ installs: ['a.lock', 'b.lock'] }, ...SETTLED],
    },
    'another Python and platform': {
      index: { 'x 1': [], 'x 2': ['python>=3.10'], 'win 1': [] },
      settings: { python_version: '3.9', python_platform: 'windows' },
      files: { 'a.in': 'x\nwin ; os_name == "nt"\nlost ; os_name == "posix"' },
      steps: [
        { pins: { 'a.lock': 'win==1 ; os_name == "nt" x==1' }, files: { 'a.lock': /python=3.9 platform=windows/ } },
        ...SETTLED,
      ],
    },
    'lowest-direct follows the floors': {
      index: { ...X, 'a 1': ['x'], 'a 2': ['x'], 'a 3': ['x'] },
      files: { 'a.in': 'a>=2' },
      steps: [
        { pins: { 'a.lock': 'a==3 x==3' } },
        { configure: { resolution: 'lowest-direct' }, pins: { 'a.lock': 'a==2 x==3' } },
        { write: { 'a.in': 'a>=1' }, pins: { 'a.lock': 'a==1 x==3' } },
        ...SETTLED,
      ],
    },
    'switching the resolver changes no byte': {
      index: { ...X, 'a 1': ['x<3', 'b[more]'], 'b 1': ['x ; extra == "more"'] },
      files: { 'a.in': 'a\n-c pins.in', 'b.in': 'b', 'pins.in': 'x>1' },
      steps: [{}, { run: 'fix --force --resolver pip-compile', unchanged: true }],
    },
  },
  UV,
);
