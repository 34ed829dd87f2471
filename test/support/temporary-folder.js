// Gives each test file a temporary folder, and removes it after that file.
//
// One folder for the whole run would have to be removed by vitest's main process, while it stops the last workers.
// With thousands of sandboxes that blocks it for longer than it allows a worker to stop in, and it reports a timeout.
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll } from 'vitest';

beforeAll(() => {
  // Only the native call spells out Windows' short names, such as `RUNNER~1`, as reqs does.
  const folder = realpathSync.native(mkdtempSync(join(tmpdir(), 'reqs-tests-')));
  process.env.REQS_TEST_FOLDER = folder;
  return () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
});
