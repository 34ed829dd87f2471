// @ts-check
// The GitHub Action. Its inputs come through the environment, and never pass a shell.
import { spawnSync } from 'node:child_process';
import { appendFileSync, openSync, readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const { INPUT_PATH, INPUT_VENV_RELPATH, INPUT_PLUGIN_PARAMETERS, INPUT_TOML_FILE_NAME, RUNNER_TEMP } = process.env;
const { INPUT_FIX, GITHUB_OUTPUT, GITHUB_STEP_SUMMARY } = process.env;

/** @param {string} parameters */
function settingsArguments(parameters) {
  const name = INPUT_TOML_FILE_NAME || 'setuptools-build.toml';
  if (!/^[^/\\]+\.toml$/.test(name)) {
    console.log('::error title=reqs::toml_file_name must be a file name that ends in .toml, with no folder');
    process.exit(2);
  }
  return ['settings', `--output=${join(RUNNER_TEMP || tmpdir(), name)}`, '--', parameters];
}

function selection() {
  const paths = (INPUT_PATH || '.').split(/\r?\n/).filter((path) => path.trim());
  const venv = INPUT_VENV_RELPATH ? [`--venv-relpath=${INPUT_VENV_RELPATH}`] : [];
  return [...paths.map((path) => `--path=${path.trim()}`), ...venv];
}

const reqs = fileURLToPath(new URL('../bin/reqs.js', import.meta.url));

/** @param {string[]} args */
const run = (args) => spawnSync(process.execPath, [reqs, ...args], { stdio: 'inherit' }).status ?? 1;

/** @param {string} mode */
function fix(mode) {
  if (mode !== 'true' && mode !== 'upgrade') {
    console.log('::error title=reqs::fix must be "false", "true" or "upgrade"');
    return 2;
  }
  const report = join(RUNNER_TEMP || tmpdir(), 'reqs-report.md');
  const args = [reqs, 'fix', '--format=markdown', ...(mode === 'upgrade' ? ['--upgrade'] : []), ...selection()];
  const { status } = spawnSync(process.execPath, args, { stdio: ['ignore', openSync(report, 'w'), 'inherit'] });
  const text = readFileSync(report, 'utf8');
  // The runner takes a line that starts with `::` for a command.
  console.log(text.replace(/^/gm, '| '));
  if (GITHUB_STEP_SUMMARY) appendFileSync(GITHUB_STEP_SUMMARY, text);
  if (GITHUB_OUTPUT) appendFileSync(GITHUB_OUTPUT, `report=${report}\n`);
  return status ?? 1;
}

const mode = INPUT_FIX?.trim() || 'false';
if (INPUT_PLUGIN_PARAMETERS?.trim()) process.exitCode = run(settingsArguments(INPUT_PLUGIN_PARAMETERS));
else process.exitCode = mode === 'false' ? run(['check', '--format=github', ...selection()]) : fix(mode);
