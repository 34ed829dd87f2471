// @ts-check
// V8 compiles a function when it is first called. This runs the offline commands once, and saves what was compiled.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { load, scripts } from '../bin/reqs.js';

const project = mkdtempSync(join(tmpdir(), 'reqs-build-'));
const files = {
  'pyproject.toml': '[tool.wreck]\nhashes = false\n[[tool.wreck.venvs]]\nvenv_base_path = "."\nreqs = [\'a\', "b"]\n',
  'a.in': '-r b.in\n# why\nx[y]>=1.0,<2 ; os_name == "posix"\n',
  'b.in': 'z\n',
  'pyvenv.cfg': 'version = 3.12.0\n',
  'a.lock':
    '# reqs: format=1 python=3.12 platform=linux inputs=0 pins=0\nx==1.0 ; os_name == "posix"\n    # via z\nz==1\n',
};
for (const [name, text] of Object.entries(files)) writeFileSync(join(project, name), text);

/** @param {string[]} args */
async function run(...args) {
  process.argv = [process.execPath, 'reqs', ...args, '--path', project];
  await load('main.bundle').finished;
}

await run('unlock');
await run('check');
// A lock in an unknown format stops `fix` just before it would load a resolver.
writeFileSync(join(project, 'b.lock'), '# reqs: format=1000');
await run('fix');

for (const [path, script] of scripts) writeFileSync(path, script.createCachedData());
rmSync(project, { recursive: true });
process.exitCode = 0;
