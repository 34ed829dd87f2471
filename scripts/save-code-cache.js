// @ts-check
// V8 compiles a function when it is first called. This runs the common commands once, and saves what was compiled.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { load, scripts } from '../bin/reqs.js';

// The build has no resolver, so a script replays one answer of uv's. Windows cannot run it, and saves less.
const REPLAYED_UV = `#!/bin/sh
printf '%s\\n' 'x==1.0' '    # via -r a.in' 'y==1' '    # via x' 'z==1' '    # via x'
printf '%s\\n' >&2 'DEBUG Searching for a compatible version of x (*)' \\
  'DEBUG Adding transitive dependency for x==1.0: z>=1, <2.dev0' \\
  'DEBUG Searching for a compatible version of x[more] (*)' \\
  "DEBUG Adding transitive dependency for x==1.0: y{os_name == 'posix'}*" \\
  'DEBUG Searching for a compatible version of y (*)' \\
  'DEBUG Searching for a compatible version of z (*)' 'Resolved 3 packages'
`;

const FILES = {
  'pyproject.toml': '[tool.wreck]\nresolver = "uv"\n[[tool.wreck.venvs]]\nvenv_base_path = "."\nreqs = [\'a\', "b"]\n',
  'a.in': '-r b.in\n# why\nx[more]>=1.0,<2\n',
  'b.in': 'z\n',
  'pyvenv.cfg': 'version = 3.12.0\n',
  'bin/python': '',
  'bin/uv': REPLAYED_UV,
};

const project = mkdtempSync(join(tmpdir(), 'reqs-build-'));
// None of this machine's indexes or settings may be reached.
process.env = { HOME: project, TMPDIR: project, PIP_CONFIG_FILE: '/dev/null', PIP_NO_INDEX: '1', UV_NO_CONFIG: '1' };

/** @type {(bundle: string, ...args: string[]) => Promise<void>} */
async function run(bundle, ...args) {
  process.argv = [process.execPath, 'reqs', ...args, '--path', project];
  await load(`${bundle}.bundle`).finished;
}

// Most of the other commands run the code of `fix` too.
for (const bundle of ['fix', 'main']) {
  mkdirSync(join(project, 'bin'), { recursive: true });
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(project, name), text, { mode: 0o755 });
  await run('main', 'unlock');
  await run(bundle, 'fix', '--no-provision');
  await run('check', 'check');
  await run(bundle, 'fix', '--no-provision');
  writeFileSync(join(project, 'a.in'), '-r b.in\nx>=1\n');
  await run(bundle, 'fix', '--no-provision');
  rmSync(project, { recursive: true });
}

for (const [path, script] of scripts) writeFileSync(path, script.createCachedData());
process.exitCode = 0;
