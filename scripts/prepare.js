// npm runs this after a clone's install, and when it installs from a git URL.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

// For a global install from git, npm lets `--global` leak into its install of the build tools, and so installs none.
if (!existsSync(new URL('../node_modules/esbuild', import.meta.url))) {
  const flags = ['--global=false', '--location=project', `--prefix=${root}`, '--include=dev', '--ignore-scripts', '--no-audit'];
  execFileSync(process.execPath, [process.env.npm_execpath, 'ci', ...flags], { cwd: root, stdio: ['ignore', 2, 2] });
}
await import('./build.js');
