// @ts-check
// Runs the common commands once in this process, on a small project, so that V8 compiles the functions that they call.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { load } from '../bin/reqs.js';

// The build has no resolver, so a script replays one answer of uv's. Windows cannot run it.
const REPLAYED_UV = `#!/bin/sh
printf '%s\\n' 'x==1.0' '    # via -r a.in' 'y==1' '    # via x' 'z==1' '    # via' '    #   -r b.in' '    #   x'
printf '%s\\n' >&2 'DEBUG uv 0.9.0' 'DEBUG Adding direct dependency: x>=1.0, <2.dev0' \\
  'DEBUG Searching for a compatible version of x (*)' \\
  'DEBUG Adding transitive dependency for x==1.0: z>=1, <2.dev0' \\
  'DEBUG Adding transitive dependency for x==1.0: z<3.dev0' \\
  'DEBUG Searching for a compatible version of x[more] (*)' \\
  "DEBUG Adding transitive dependency for x==1.0: y{os_name == 'posix'}*" \\
  'DEBUG Searching for a compatible version of y (*)' \\
  'DEBUG Searching for a compatible version of z (*)' 'Resolved 3 packages'
`;

/** @type {(name: string, version: string, ...fields: string[]) => Record<string, Uint8Array>} */
const wheel = (name, version, ...fields) => ({
  [`wheels/${name}-${version}-py3-none-any.whl`]: zipSync({
    [`${name}-${version}.dist-info/METADATA`]: strToU8([`Name: ${name}`, `Version: ${version}`, ...fields].join('\n')),
  }),
});

const FILES = {
  'pyproject.toml': '[tool.wreck]\nresolver = "uv"\n[[tool.wreck.venvs]]\nvenv_base_path = "."\nreqs = [\'a\', "b"]\n',
  'a.in': '-r b.in\n# why\nx[more]>=1.0,<2\n',
  'b.in': '-c pins.in\nz\n',
  'pins.in': 'z<3\n',
  'pyvenv.cfg': 'version = 3.12.0\n',
  'bin/python': '',
  'bin/uv': REPLAYED_UV,
  ...wheel(
    'x',
    '1.0',
    'Provides-Extra: more',
    'Requires-Dist: z>=1,<2',
    'Requires-Dist: y; os_name == "posix" and extra == "more"',
  ),
  ...wheel('y', '1', 'Requires-Python: >=3.9'),
  ...wheel('z', '0'),
  ...wheel('z', '1'),
};

/** Gives the commands that failed. Whatever comes after a failure is left to be compiled at every start. */
export async function warmUp() {
  const project = mkdtempSync(join(tmpdir(), 'reqs-build-'));
  // None of this machine's indexes or settings may be reached.
  const noIndex = { PIP_CONFIG_FILE: '/dev/null', PIP_NO_INDEX: '1', UV_NO_CONFIG: '1' };
  process.env = { HOME: project, TMPDIR: project, ...noIndex, PIP_FIND_LINKS: join(project, 'wheels') };
  /** @type {string[]} */
  const failed = [];

  /** @type {(bundle: string, ...args: string[]) => Promise<void>} */
  async function run(bundle, ...args) {
    process.argv = [process.execPath, 'reqs', ...args, '--path', project];
    await load(`${bundle}.bundle`).finished;
    if (process.exitCode) failed.push(args.join(' '));
    process.exitCode = 0;
  }

  // Most of the other commands run the code of `fix` too.
  for (const bundle of ['fix', 'main']) {
    for (const [name, content] of Object.entries(FILES)) {
      mkdirSync(dirname(join(project, name)), { recursive: true });
      writeFileSync(join(project, name), content, { mode: 0o755 });
    }
    await run(bundle, 'fix', '--no-provision');
    await run('check', 'check');
    await run(bundle, 'fix', '--no-provision');
    writeFileSync(join(project, 'a.in'), '-r b.in\nx>=1\n');
    await run(bundle, 'fix', '--no-provision');
    await run('main', 'unlock');
    rmSync(project, { recursive: true });
  }
  return failed;
}
