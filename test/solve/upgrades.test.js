import { SETTLED, scenarios, UV } from '../support/scenario.js';

const TWO = { '.venv': ['prod', 'dev'], '.docs': ['prod', 'docs'] };
const two = (prod, dev, docs, locks) => ({
  venvs: TWO,
  files: { 'prod.in': prod, 'dev.in': dev, 'docs.in': docs, ...locks },
});
const THEME_LOCKS = (theme) => ({ 'prod.lock': 'core==1\n', 'docs.lock': `core==1\ntheme==${theme}\n` });

scenarios({
  'a new package takes the release that moves nothing': {
    index: { 'top 1': ['leaf'], 'top 2': ['leaf'], 'leaf 1': [], 'leaf 2': [], 'addon 1': [], 'addon 2': ['top<2'] },
    files: { 'a.in': 'addon\ntop', 'a.lock': 'leaf==1\ntop==2\n' },
    steps: [{ pins: { 'a.lock': 'addon==1 leaf==1 top==2' } }],
  },
  '-P lowers no other pin, and names what holds a newer release back': {
    index: {
      'app 1': ['lib'],
      'app 1.1': ['lib'],
      'app 2': ['lib>=2'],
      'lib 1': [],
      'lib 2': [],
      'side 1': [],
      'side 2': ['lib<2'],
    },
    files: { 'a.in': 'app\nside', 'a.lock': 'app==1\nlib==1\nside==2\n' },
    steps: [
      {
        run: 'fix -P app',
        pins: { 'a.lock': 'app==1.1 lib==1 side==2' },
        says: ['`app` goes only to 1.1', 'app 2 needs lib>=2, but side 2 needs lib<2'],
      },
      { run: 'fix -P app>=2', never: 'stays', pins: { 'a.lock': 'app==2 lib==2 side==1' } },
    ],
  },
  '-P moves no dependant in another venv': {
    index: { 'core 1': [], 'core 2': [], 'theme 1': ['core'], 'theme 2': ['core<2'] },
    ...two('core', '', 'theme', THEME_LOCKS(2)),
    steps: [
      {
        run: 'fix -e .venv -P core',
        pins: { 'prod.lock': 'core==1', 'docs.lock': 'core==1 theme==2' },
        says: '.docs: theme 2 needs core<2',
      },
    ],
  },
  '-P moves a shared pin that its package needs': {
    index: { 'core 1': [], 'core 2': [], 'theme 1': ['core'], 'theme 2': ['core>=2'] },
    ...two('core', '', 'theme', THEME_LOCKS(1)),
    steps: [{ run: 'fix -P theme', pins: { 'prod.lock': 'core==2', 'docs.lock': 'core==2 theme==2' }, never: 'held' }],
  },
  '-P knows the dependants without any note in the lock': {
    index: { 'core 1': [], 'core 2': [], 'top 1': ['core<2'], 'top 2': ['core'] },
    files: { 'a.in': 'top', 'a.lock': 'core==1\ntop==1\n' },
    steps: [{ run: 'fix -P core', pins: { 'a.lock': 'core==1 top==1' }, says: 'top 1 needs core<2' }],
  },
  'a shared target takes a release that does without the contested package': {
    index: { 'top 1': [], 'top 2': ['lib'], 'lib 1': [], 'lib 2': [] },
    ...two('top', 'lib<2', 'lib>=2'),
    steps: [{ pins: { 'prod.lock': 'top==1', 'dev.lock': 'lib==1', 'docs.lock': 'lib==2' } }],
  },
});

scenarios(
  {
    'two -P make room for each other, and a line that holds one back is quoted': {
      index: { 'core 1': [], 'core 2': [], 'core 3': [], 'top 1': ['core<2'], 'top 2': ['core'] },
      files: { 'a.in': 'top\n# 3 leaks\ncore<3', 'a.lock': 'core==1\ntop==1\n' },
      steps: [
        {
          run: 'fix -P core -P top',
          pins: { 'a.lock': 'core==2 top==2' },
          says: ['3 is held back', 'a.in:3', '# 3 leaks'],
        },
      ],
    },
    '-P takes no pre-release merely because nothing else is left': {
      index: { 'core 1': [], 'core 1.1rc1': [], 'core 2': [], 'top 1': ['core<2'] },
      files: { 'a.in': 'top', 'a.lock': 'core==1\ntop==1\n' },
      steps: [{ run: 'fix -P core', pins: { 'a.lock': 'core==1 top==1' } }],
    },
    'an excluded package holds nothing back, and stays put where it fits': {
      index: { 'old 1': ['setuptools'], 'setuptools 1': [], 'y 1': [], 'new 1': [], 'new 2': ['setuptools>=2'] },
      files: { 'a.in': 'old' },
      steps: [
        {},
        {
          release: { 'setuptools 2': [] },
          write: { 'a.in': 'old\ny' },
          files: { 'a.lock': /^# excluded: setuptools==1$/m },
        },
        { write: { 'a.in': 'old\nnew' }, pins: { 'a.lock': 'new==2 old==1' }, never: 'setuptools' },
        ...SETTLED,
      ],
    },
    'venvs that share a lock need not agree on an excluded package': {
      index: { 'old 1': ['setuptools'], 'setuptools 1': [], 'setuptools 2': [] },
      ...two('old', 'setuptools<2', 'setuptools>=2'),
      steps: [
        { files: { 'prod.lock': /setuptools==2 {2}# for: .docs\n[\s\S]*setuptools==1 {2}# for: .venv\n/ } },
        ...SETTLED,
      ],
    },
  },
  UV,
);
