// Installs a tool that the user lacks into a private venv in the cache folder.

import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { type Interpreter, programIn, programOnPath } from '../../project/interpreter.ts';
import { unique } from '../../support/collections.ts';
import { fail } from '../../support/diagnostics.ts';
import { isFile, realPath, writeAll, writeFailure } from '../../support/files.ts';
import { fingerprint } from '../../support/fingerprint.ts';
import { withFolderLock } from '../../support/mutex.ts';
import { cacheFolder } from '../cache/cache-folder.ts';
import { lastErrorLines } from '../process/subprocess.ts';
import { RETRIES } from '../resolver/resolver.ts';
import type { ToolContext } from '../tool-context.ts';
import type { Program } from './first-working.ts';

export interface ProvisionedTool {
  name: string;
  requirements: string[];
  /** The name of the executable to run from that venv. */
  program: string;
}

async function install(
  tools: ToolContext,
  { name, requirements }: ProvisionedTool,
  base: Interpreter,
  folder: string,
): Promise<void> {
  const { run, log, timeoutSeconds } = tools;
  log.info(`installing ${name} for Python ${base.version} in ${folder} (once)`);
  rmSync(folder, { recursive: true, force: true });
  const network = [`--timeout=${timeoutSeconds}`, `--retries=${RETRIES}`];
  const args = ['install', '--upgrade', '--quiet', ...network, ...requirements];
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
    details: lastErrorLines(result.stderr, 4),
    hints: [
      offline ? 'check the network and the index settings' : `install it yourself: \`pip install ${name}\` in the venv`,
    ],
  });
}

/** `isNew` is false when an earlier run made the environment. */
async function provision(
  tools: ToolContext,
  tool: ProvisionedTool,
  base: Interpreter,
  rebuild: boolean,
): Promise<{ program: string; isNew: boolean }> {
  const identity = fingerprint([base.executable, ...tool.requirements].join('\n'));
  const home = join(realPath(cacheFolder(tools.env)), `${tool.name}-py${base.version}-${identity}`);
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
      await install(tools, tool, base, folder);
      writeAll([{ path: ready, label: ready, content: '' }]);
      isNew = true;
    };
    await withFolderLock(home, build, () => tools.log.step(`waiting for another install of ${tool.name}`));
  }
  return { program: programIn(folder, tool.program) ?? folder, isNew };
}

/** The tool in a private environment, made once for each interpreter. One that has stopped working is made again. */
export async function* provisioned(
  tools: ToolContext,
  tool: ProvisionedTool,
  interpreter: () => Promise<Interpreter>,
): AsyncGenerator<Program> {
  if (!tools.provision) return;
  const found = await interpreter();
  // Before 3.11, a venv made from inside another links to it, and would go when that one does.
  const base = { ...found, executable: realPath(found.executable) };
  const description = `the private ${tool.name}`;
  const { program, isNew } = await provision(tools, tool, base, false);
  yield { program, description };
  if (!isNew) yield { program: (await provision(tools, tool, base, true)).program, description };
}

/** The tool's program in the venv, then on `PATH`, then in a private environment. */
export async function* programCandidates(
  tools: ToolContext,
  tool: ProvisionedTool,
  interpreter: () => Promise<Interpreter>,
): AsyncGenerator<Program> {
  for (const program of unique([programIn(tools.folder, tool.program), programOnPath(tool.program, tools.env)])) {
    if (program) yield { program, description: program };
  }
  yield* provisioned(tools, tool, interpreter);
}
