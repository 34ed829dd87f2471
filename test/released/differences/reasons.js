export default [
  {
    reason: 'A venv that lacks the package is no longer given the routes of another venv that shares its lock.',
    cases: 'project 27: two Pythons, reqs style, on uv',
    steps: [2],
    parts: ['json.venvs'],
  },
  {
    reason: 'A route no longer goes through the need of an extra that it does not ask for.',
    cases: 'project 164: included lock, reqs style, on uv',
    steps: [2],
    parts: ['json.venvs'],
  },
  {
    reason: "A conflict's reason names extras, lists releases in place of uv's prose, and says why a lock is shared.",
    cases: /^project (?:52|65|132|148|188):/,
    steps: [1],
    parts: ['json.wording'],
  },
  {
    reason: 'A note says that old pins hold an added package below its newest release.',
    cases: 'project 1000: own Python, reqs style, on pip-compile',
    steps: [4],
    parts: [/^json(?:\.diagnostics|\.wording)?$/],
  },
];
