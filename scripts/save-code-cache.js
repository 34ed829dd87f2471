// @ts-check
// V8 compiles a function when it is first called. This runs the common commands once, and saves what was compiled.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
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

/** `check` has bytecode of its own, so it runs in another process, which is given the folder. */
const [folderToCheck] = process.argv.slice(2);
const project = folderToCheck ?? mkdtempSync(join(tmpdir(), 'reqs-build-'));
const machineEnv = process.env;
// None of this machine's indexes or settings may be reached.
process.env = { HOME: project, TMPDIR: project, PIP_CONFIG_FILE: '/dev/null', PIP_NO_INDEX: '1', UV_NO_CONFIG: '1' };

/** @param {string[]} args */
async function run(...args) {
  process.argv = [process.execPath, 'reqs', ...args, '--path', project];
  await load('main.bundle').finished;
}

if (folderToCheck) await run('check');
else {
  mkdirSync(join(project, 'bin'));
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(project, name), text, { mode: 0o755 });
  await run('unlock');
  await run('fix', '--no-provision');
  execFileSync(process.execPath, [fileURLToPath(import.meta.url), project], { env: machineEnv });
  await run('fix', '--no-provision');
  writeFileSync(join(project, 'a.in'), '-r b.in\nx>=1\n');
  await run('fix', '--no-provision');
  rmSync(project, { recursive: true });
}

for (const [path, script] of scripts) writeFileSync(path, script.createCachedData());
process.exitCode = 0;
