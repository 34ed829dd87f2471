import { NO_PROGRAMS, scenarios, UV } from '../support/scenario.js';

const LAYERED = {
  'a.in': '-r support.in\n-c pins.in\n-c pins.shared.in\nX[b]>=1\nx[a] <3, >=1.0\nw ; os_name=="nt"',
  'support.in': 'y',
  'pins.in': 'x!=2 ; os_name == "nt"\nz[extra]<2',
  'pins.shared.in': 'unused<1',
};
const base = { venvs: { '.venv': ['a'] }, files: LAYERED };
const OWN = 'w ; os_name == "nt"\nx[a,b]<3,>=1\n';

scenarios(
  {
    'unlocks are flat, sorted and merged, with no venv or resolver': {
      ...base,
      steps: [
        {
          write: { '.venv': null },
          run: 'unlock',
          env: NO_PROGRAMS,
          files: {
            'a.unlock': `unused<1\n${OWN}x!=2 ; os_name == "nt"\ny\nz<2\n`,
            'support.unlock': 'y\n',
            'pins.unlock': 'x!=2 ; os_name == "nt"\nz[extra]<2\n',
            'pins.shared.unlock': null,
            'a.lock': null,
          },
        },
      ],
    },
    'constraints and support files can be left out': {
      ...base,
      settings: { unlock_constraints: 'none', create_pins_unlock: false },
      steps: [
        { run: 'unlock --dry-run', unchanged: true },
        { run: 'unlock', files: { 'a.unlock': `${OWN}y\n`, 'pins.unlock': null, 'support.unlock': null } },
      ],
    },
    '"used" keeps the constraints on locked packages': {
      ...base,
      index: { 'x 1': ['z'], 'y 1': [], 'z 1': [] },
      settings: { unlock_constraints: 'used' },
      steps: [
        { run: 'unlock', exit: 1, says: 'needs its lock' },
        { files: { 'a.unlock': `${OWN}x!=2 ; os_name == "nt"\ny\nz<2\n` } },
      ],
    },
    '"used" never adds a dependency where there was none': {
      venvs: { '.venv': ['a'] },
      index: { 'x 1': ['z ; os_name == "posix"'], 'z 1': [] },
      settings: { unlock_constraints: 'used' },
      files: { 'a.in': '-c pins.in\nx\nwinonly ; sys_platform == "win32"', 'pins.in': 'winonly<2\nz<2' },
      steps: [
        { files: { 'a.unlock': 'winonly<2 ; sys_platform == "win32"\nx\nz<2 ; os_name == "posix"\n' } },
        { run: 'check' },
      ],
    },
    'a compiled file that constrains is not published': {
      venvs: { '.venv': ['a'] },
      files: { 'a.in': '-c frozen.txt\nx', 'frozen.txt': 'x==1\n    # via y\ny==1\n' },
      steps: [{ run: 'unlock', files: { 'a.unlock': 'x\n' } }],
    },
    'a file outside the project gets no unlock': {
      venvs: { '.venv': ['a'] },
      files: { 'a.in': '-r ../outside.in', '../outside.in': 'x' },
      steps: [{ run: 'unlock', files: { 'a.unlock': 'x\n', '../outside.unlock': null } }],
    },
  },
  UV,
);
