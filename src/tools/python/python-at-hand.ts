import { programsOnPath } from '../../project/interpreter.ts';
import { childEnvironment } from '../process/environment.ts';

const PRINT_VERSION = 'import sys; print("%d.%d" % sys.version_info[:2])';
const TIMEOUT_MS = 15_000;

/** The major and minor version of the first Python 3 on `PATH` that works. pyenv picks its Python by `folder`. */
export async function pythonAtHand(folder: string, env: NodeJS.ProcessEnv): Promise<string | undefined> {
  const { execa } = await import('execa');
  const options = { cwd: folder, env: childEnvironment(env, process.cwd()), extendEnv: false, timeout: TIMEOUT_MS };
  for (const program of ['python3', 'python', 'py'].flatMap((name) => programsOnPath(name, env))) {
    // `-I` keeps the project's own modules from being imported.
    const { stdout } = await execa(program, ['-I', '-S', '-c', PRINT_VERSION], { ...options, reject: false });
    if (/^3\.\d+$/.test(stdout ?? '')) return stdout;
  }
  return undefined;
}
