// Projects on which the release went wrong. Each has an entry in differences/, and is held to the release in all else.
import { stringify } from 'smol-toml';

function project(name, index, files, wreck, tables) {
  const pyproject = stringify({ ...tables, tool: { wreck: { resolver: 'uv', python_version: '3.12', ...wreck } } });
  const venvs = wreck.venvs.map((venv) => venv.venv_base_path);
  return {
    name,
    index,
    files: { ...files, 'pyproject.toml': pyproject },
    venvs,
    steps: [{ run: 'fix' }],
    declaresPython: true,
  };
}

export const WRITTEN_PROJECTS = [
  project(
    'project: an override between venvs that share a target',
    { 'core 1': [], 'core 2': [] },
    { 'prod.in': 'core\n', 'dev.in': 'core>=2\n', 'docs.in': 'core<2\n', 'overrides.in': 'core==2\n' },
    {
      overrides: ['overrides.in'],
      venvs: [
        { venv_base_path: '.venv', reqs: ['prod', 'dev'] },
        { venv_base_path: '.venv-docs', reqs: ['prod', 'docs'] },
      ],
    },
  ),
  project(
    'project: a missing target that is named like its venv',
    {},
    {},
    { venvs: [{ venv_base_path: '.venv-docs', reqs: ['docs'] }] },
  ),
  project(
    'project: an extra whose line names that extra',
    { 'keel 1': [] },
    {},
    { targets: { prod: { extras: ['all'] } }, venvs: [{ venv_base_path: '.venv', reqs: ['prod'] }] },
    { project: { name: 'boat', version: '1', 'optional-dependencies': { all: ["keel ; extra == 'all'"] } } },
  ),
];
