// @ts-check
// The GitHub Action. Its inputs come through the environment, and never pass a shell.
import { spawnSync } from 'node:child_process';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const { INPUT_PATH, INPUT_VENV_RELPATH, INPUT_PLUGIN_PARAMETERS, INPUT_TOML_FILE_NAME, RUNNER_TEMP } = process.env;

/** @param {string} parameters */
function settingsArguments(parameters) {
  const name = INPUT_TOML_FILE_NAME || 'setuptools-build.toml';
  if (!/^[^/\\]+\.toml$/.test(name)) {
    console.log('::error title=reqs::toml_file_name must be a file name that ends in .toml, with no folder');
    process.exit(2);
  }
  return ['settings', `--output=${join(RUNNER_TEMP || tmpdir(), name)}`, '--', parameters];
}

function checkArguments() {
  const paths = (INPUT_PATH || '.').split(/\r?\n/).filter((path) => path.trim());
  const venv = INPUT_VENV_RELPATH ? [`--venv-relpath=${INPUT_VENV_RELPATH}`] : [];
  return ['check', '--format=github', ...paths.map((path) => `--path=${path.trim()}`), ...venv];
}

const reqs = fileURLToPath(new URL('../bin/reqs.js', import.meta.url));
const args = INPUT_PLUGIN_PARAMETERS?.trim() ? settingsArguments(INPUT_PLUGIN_PARAMETERS) : checkArguments();
process.exitCode = spawnSync(process.execPath, [reqs, ...args], { stdio: 'inherit' }).status ?? 1;
