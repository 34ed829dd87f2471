import { scenarios, UV } from '../support/scenario.js';

scenarios(
  {
    'pins does not flag an override that removes a dependency': {
      index: { 'old 1': ['core<2'], 'core 1': [] },
      venvs: { '.venv': ['a'] },
      settings: { overrides: ['pins-off.in'] },
      files: { 'a.in': 'old', 'pins-off.in': '# unused\ncore ; python_version < "3"' },
      steps: [{ pins: { 'a.lock': 'old==1' } }, { run: 'pins --strict', says: '1 bound, 0 findings' }],
    },
  },
  UV,
);
