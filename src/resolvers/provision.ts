import { createHash } from 'node:crypto';
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { type Interpreter, programIn } from '../project/interpreter.ts';
import { fail } from '../support/diagnostics.ts';
import { isFile, realPath, writeAll, writeFailure } from '../support/files.ts';
import { withFolderLock } from '../support/mutex.ts';
import { cacheFolder } from '../support/paths.ts';
import { RETRIES } from './resolver.ts';
import { lastWords } from './subprocess.ts';
import type { Toolbox } from './toolbox.ts';

export interface Tool {
  name: string;
  requirements: string[];
  /** The program of the environment that is wanted. */
  program: string;
}

async function install(
  toolbox: Toolbox,
  { name, requirements }: Tool,
  base: Interpreter,
  folder: string,
): Promise<void> {
  const { run, log, timeoutSeconds } = toolbox;
  log.info(`installing ${name} for Python ${base.version} in ${folder} (once)`);
  rmSync(folder, { recursive: true, force: true });
  const args = [
    'install',
    '--upgrade',
    '--quiet',
    `--timeout=${timeoutSeconds}`,
    `--retries=${RETRIES}`,
    ...requirements,
  ];
  const python = (): string => programIn(folder, 'python') ?? folder;
  let result = await run(base.executable, ['-m', 'venv', folder]);
  if (result.ok) result = await run(python(), ['-m', 'pip', ...args]);
  else if ((await run(base.executable, ['-m', 'venv', '--clear', '--without-pip', folder])).ok) {
    // Debian's Python has no ensurepip, but the interpreter may have a pip of its own.
    result = await run(base.executable, ['-m', 'pip', '--python', python(), ...args]);
  }
  if (result.ok) return;
  rmSync(folder, { recursive: true, force: true });
  const offline = /Retrying \(Retry|timed out|HTTP error 5/.test(result.stderr);
  fail(offline ? 'index-unreachable' : 'broken-resolver', `${name} could not be installed`, {
    details: lastWords(result.stderr, 4),
    hints: [
      offline ? 'check the network and the index settings' : `install it yourself: \`pip install ${name}\` in the venv`,
    ],
  });
}

/**
 * The tool's program in a private environment, made once for each interpreter.
 * `isNew` is false when an earlier run made it; `rebuild` then replaces one that has stopped working.
 */
export async function provision(
  toolbox: Toolbox,
  tool: Tool,
  base: Interpreter,
  rebuild = false,
): Promise<{ program: string; isNew: boolean }> {
  const identity = createHash('sha256')
    .update([realPath(base.executable), ...tool.requirements].join('\n'))
    .digest('hex');
  const home = join(realPath(cacheFolder(toolbox.env)), `${tool.name}-py${base.version}-${identity.slice(0, 12)}`);
  const [folder, ready] = [join(home, 'env'), join(home, 'ready')];
  const isReady = (): boolean => isFile(ready) && programIn(folder, tool.program) !== undefined;
  let isNew = false;
  if (rebuild || !isReady()) {
    try {
      mkdirSync(home, { recursive: true });
    } catch (cause) {
      throw writeFailure(home, cause);
    }
    const build = async (): Promise<void> => {
      if (isReady() && !rebuild) return;
      rmSync(ready, { force: true });
      await install(toolbox, tool, base, folder);
      writeAll([{ path: ready, label: ready, content: '' }]);
      isNew = true;
    };
    await withFolderLock(home, build, () => toolbox.log.step(`waiting for another install of ${tool.name}`));
  }
  return { program: programIn(folder, tool.program) ?? folder, isNew };
}
