import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { run } from '../../scripts/python.js';
import { installTools } from '../../scripts/tools.js';

export default function setup() {
  installTools();
  run(process.execPath, ['scripts/build.js']);
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'reqs-tests-')));
  process.env.REQS_TEST_FOLDER = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}
