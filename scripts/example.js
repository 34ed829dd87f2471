// @ts-check
// Creates the example's two venvs and runs `reqs fix` on it.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { run, systemPython } from './python.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const cwd = join(root, 'fixtures/example');

for (const venv of ['.venv', '.doc/.venv']) {
  if (!existsSync(join(cwd, venv))) run(systemPython, ['-m', 'venv', '--without-pip', venv], { cwd });
}
run(process.execPath, [join(root, 'bin/reqs.js'), 'fix'], { cwd });
