// @ts-check
// npm runs this after a clone's install, and when it installs from a git URL.
//
// For `npm install --global git+URL`, npm runs a second install in a temporary clone to get the build tools, but lets
// `--global` leak into it. That install fetches nothing, and links the clone in where the package is about to go.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = realpathSync(fileURLToPath(new URL('..', import.meta.url)));
const { npm_execpath: npm, npm_config_global_prefix: prefix, _PACOTE_NO_PREPARE_: preparingClone } = process.env;

if (!existsSync(join(root, 'node_modules/esbuild'))) {
  if (!npm) throw new Error('run this script through npm: `npm run prepare`');
  const flags = [
    '--global=false',
    '--location=project',
    `--prefix=${root}`,
    '--include=dev',
    '--ignore-scripts',
    '--no-audit',
  ];
  execFileSync(process.execPath, [npm, 'ci', ...flags], { cwd: root, stdio: ['ignore', 2, 2] });
}
if (preparingClone && prefix) {
  const installed = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules/reqs');
  if (existsSync(installed) && realpathSync(installed) === root) {
    unlinkSync(installed);
    mkdirSync(installed);
  }
}
await import('./build.js');
