// Runs or lists the tests that are cases, in whichever files they are.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { CHECKOUT } from '../support/sandbox.js';
import { CASE_MARK } from './recording.js';

const declaresCases = (path) =>
  path.endsWith('.test.js') && /\b(?:scenarios|caseTitle)\(/.test(readFileSync(join(CHECKOUT, path), 'utf8'));

function vitest(command, flags, folder, { env, ...options } = {}) {
  const paths = readdirSync(join(CHECKOUT, 'test'), { recursive: true }).map((path) => `test/${path}`);
  const args = ['node_modules/vitest/vitest.mjs', command, ...paths.filter(declaresCases), '--mode=full', ...flags];
  return execa(process.execPath, args, { cwd: CHECKOUT, env: { REQS_TEST_OBSERVATIONS: folder, ...env }, ...options });
}

async function inTemporaryFolder(use) {
  const folder = mkdtempSync(join(tmpdir(), 'reqs-cases-'));
  try {
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** The full title of each case that would run, without the mark. */
export const listCases = () =>
  inTemporaryFolder(async (folder) => {
    // vitest.config.js would build again, under the feet of the tests that are running.
    const config = join(folder, 'vitest.config.mjs');
    const test = { isolate: false, setupFiles: 'test/support/temporary-folder.js' };
    writeFileSync(config, `export default ${JSON.stringify({ test })};`);
    const list = join(folder, 'list.json');
    const flags = [`--config=${config}`, `--root=${CHECKOUT}`, '--maxWorkers=1', `--json=${list}`];
    await vitest('list', flags, folder, { env: { REQS_TEST_FULL: '1' } });
    return JSON.parse(readFileSync(list, 'utf8'))
      .filter(({ name }) => name.endsWith(CASE_MARK))
      .map(({ name }) => name.slice(0, -CASE_MARK.length - 1));
  });

/** What this binary does in the cases whose names match. A case that fails its own assertions is left out. */
export const observeCases = (binary, namePattern) =>
  inTemporaryFolder(async (folder) => {
    const flags = ['--reporter=dot', '--maxWorkers=2', '-t', `(?:${namePattern}) ${CASE_MARK}$`];
    const options = { env: { REQS_TEST_BINARY: binary }, stdout: 2, stderr: 2, reject: false };
    const { failed } = await vitest('run', flags, folder, options);
    const cases = readdirSync(folder).map((name) => JSON.parse(readFileSync(join(folder, name, 'steps.json'), 'utf8')));
    return { cases, failed };
  });
