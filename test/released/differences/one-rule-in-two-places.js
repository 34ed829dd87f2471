export default [
  {
    reason: 'An override settles a conflict between venvs that share a target, as it does within one venv.',
    cases: 'project: an override between venvs that share a target',
    parts: ['exit', /^json/, /\.(?:un)?lock$/],
  },
  {
    reason: "The error points at `reqs`, and not at a `venv_base_path` that happens to hold the target's name.",
    cases: 'project: a missing target that is named like its venv',
    parts: ['json.diagnostics'],
  },
  {
    reason: 'The line was dropped in silence. It is locked, as by both bare tools.',
    cases: 'project: an extra whose line names that extra',
    parts: ['json.venvs', 'prod.lock', 'prod.unlock'],
  },
];
