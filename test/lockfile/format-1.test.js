// fixtures/format-1* hold what the first release wrote.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CHECKOUT } from '../support/sandbox.js';
import { NO_PROGRAMS, SETTLED, scenarios, UV } from '../support/scenario.js';

function filesIn(fixture) {
  const folder = join(CHECKOUT, 'fixtures', fixture);
  return Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]));
}

const files = filesIn('format-1');
const RELEASED = {
  files,
  venvs: { '.venv': [], '.docs': [], '.hashed': [] },
  index: {
    'web 1': ['core', 'shim ; os_name == "posix"', 'fast ; extra == "speed"', 'setuptools'],
    'core 1': [],
    'core 2': [],
    'shim 1': [],
    'fast 1': [],
    'tool 1': ['core<3'],
    'setuptools 1': [],
    'added 1': [],
  },
};
const asReleased = (...names) => Object.fromEntries(names.map((name) => [name, files[name]]));

scenarios(
  {
    'current locks pass, and are left alone': {
      ...RELEASED,
      steps: [
        { run: 'check', env: NO_PROGRAMS },
        { run: 'check --resolve', never: '---' },
        { env: NO_PROGRAMS, unchanged: true },
        { run: 'fix -P web', unchanged: true },
        {
          write: { 'dev.lock': (text) => text.replace('tool==1', 'tool==2') },
          run: 'check',
          exit: 1,
          says: '`dev.lock` was edited',
        },
        {
          write: { ...asReleased('dev.lock'), 'pins.in': 'core<6' },
          run: 'check',
          exit: 1,
          says: '`prod.lock` is out of date',
        },
      ],
    },
    'a lock becomes format 2 when it has to be written, beside those that do not': {
      ...RELEASED,
      steps: [
        {
          write: { 'docs.in': '-r dev.lock\nadded' },
          files: { 'docs.lock': /format=2/, ...asReleased('prod.lock', 'dev.lock', 'hashed.lock') },
          never: 'graded',
        },
        { run: 'check' },
        { env: NO_PROGRAMS, unchanged: true },
      ],
    },
    'a lock whose digest covers an included lock is written with it': {
      ...RELEASED,
      files: filesIn('format-1-constrained'),
      steps: [
        { run: 'unlock' },
        { run: 'check' },
        { write: { 'base.in': 'core' } },
        { run: 'check' },
        { unchanged: true },
      ],
    },
    '--force converts them all, and moves no pin': {
      ...RELEASED,
      steps: [
        {
          run: 'fix --force',
          never: /graded|added|removed/,
          files: {
            'prod.lock': /format=2/,
            'hashed.lock': new RegExp(`format=2[^]*${/sha256:\w+/.exec(files['hashed.lock'])}`),
            ...asReleased('docs.unlock'),
          },
        },
        ...SETTLED,
      ],
    },
  },
  UV,
);
