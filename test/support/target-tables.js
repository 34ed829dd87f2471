export const PROJECT = `[project]
name = "My.App"
dependencies = [
  # 2 drops the old API
  "core<2",
]
[project.optional-dependencies]
CLI = ["click"]
win = ["tint", "my-app[all]"]
all = ["my_app[cli]", "my-app[win] ; os_name == 'nt'"]
[dependency-groups]
test = ["pytest", { include-group = "Lint" }]
lint = ["ruff"]
self = ["my-app[cli]"]
[build-system]
requires = ["my-app<1"]
`;

/** A `pyproject.toml` whose target `t` has this table. */
export const withTable = (table, head = PROJECT, reqs = ['t']) =>
  `${head}[tool.wreck.targets.t]\n${table}\n[[tool.wreck.venvs]]\nvenv_base_path = ".venv"\nresolver = "uv"\nreqs = ${JSON.stringify(reqs)}\n`;
