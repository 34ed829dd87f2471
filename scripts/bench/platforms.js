// @ts-check
// What a first lock for three platforms costs beside one for a single platform.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pyproject } from '../../test/support/sandbox.js';
import { ensure, repeated, reqsCommand, startTable, timed } from './commands.js';
import { pinsIn } from './race.js';
import { LATENCY_MS, PACKAGES, startSlowIndex } from './slow-index.js';

/** @import { Setting } from './types.d.ts' */

const BY_PLATFORM = {
  'shell 1': ['epoll ; sys_platform == "linux"', 'kqueue ; sys_platform == "darwin"', 'iocp ; sys_platform == "win32"'],
  'epoll 1': [],
  'kqueue 1': [],
  'iocp 1': [],
};

/** @type {(folder: string, setting: Setting) => Promise<void>} */
export async function platformsTable(folder, { env, python, runs }) {
  const index = await startSlowIndex(BY_PLATFORM);
  const cwd = join(folder, 'project');
  const place = {
    cwd,
    env: { ...env, ...index.env, REQS_CACHE_DIR: join(cwd, '.reqs-cache') },
    requests: index.requests,
  };

  /** @type {(resolver: string, platforms?: string[]) => ReturnType<typeof timed>} */
  async function firstRun(resolver, platforms) {
    rmSync(cwd, { recursive: true, force: true });
    mkdirSync(cwd);
    await timed([python, '-m', 'venv', '--without-pip', '.venv'], place);
    writeFileSync(join(cwd, 'pyproject.toml'), pyproject({ '.venv': ['app'] }, { resolver, platforms }));
    writeFileSync(join(cwd, 'app.in'), `${[...index.lines, 'shell'].join('\n')}\n`);
    const run = await timed(reqsCommand('fix'), place);
    const own = pinsIn(join(cwd, 'app.lock')).filter((pin) => /^(?:epoll|kqueue|iocp)==/.test(pin));
    ensure(own.length === (platforms?.length ?? 1), "the lock has each platform's own package");
    return run;
  }

  try {
    const title = `First run for ${PACKAGES} packages, on an index ${LATENCY_MS} ms away`;
    const printRow = startTable(title, ['Resolver', 'Platforms', 'Seconds', 'Times one platform', 'Requests']);
    for (const resolver of ['uv', 'pip-compile']) {
      // Warms the resolver's cache.
      await firstRun(resolver);
      const one = await repeated(runs, () => firstRun(resolver));
      printRow(resolver, 1, one.seconds.toFixed(2), '1.00', one.requests);
      const three = await repeated(runs, () => firstRun(resolver, ['linux', 'macos', 'windows']));
      printRow(resolver, 3, three.seconds.toFixed(2), (three.seconds / one.seconds).toFixed(2), three.requests);
    }
  } finally {
    index.close();
  }
}
