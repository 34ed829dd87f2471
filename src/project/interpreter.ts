import { join, resolve } from 'node:path';
import { isFile, isFolder, namesIn, readBytes, statOf } from '../support/files.ts';

export interface Interpreter {
  executable: string;
  /** Major and minor, such as `3.12`. Unknown when there is no `pyvenv.cfg` to tell it. */
  version?: string;
}

/** A program in an environment of either layout. conda keeps `python.exe` at the top. */
export function programIn(folder: string, name: string): string | undefined {
  return [join(folder, 'bin', name), join(folder, 'Scripts', `${name}.exe`), join(folder, `${name}.exe`)].find(isFile);
}

/** Every program of that name on `PATH`, by its absolute path. On Windows, pyenv and others install batch files. */
export function programsOnPath(name: string, env: NodeJS.ProcessEnv, platform = process.platform): string[] {
  const isWindows = platform === 'win32';
  const files = isWindows ? ['.com', '.exe', '.bat', '.cmd'].map((suffix) => name + suffix) : [name];
  return (env.PATH ?? env.Path ?? '')
    .split(isWindows ? ';' : ':')
    .filter(Boolean)
    .flatMap((folder) => files.map((file) => resolve(isWindows ? folder.replaceAll('"', '') : folder, file)))
    .filter((path) => isFile(path) && (isWindows || ((statOf(path)?.mode ?? 0) & 0o111) !== 0));
}

export const programOnPath = (name: string, env: NodeJS.ProcessEnv): string | undefined => programsOnPath(name, env)[0];

/** The values of an environment's `pyvenv.cfg`, which is much cheaper to read than Python is to start. */
export function venvConfig(folder: string): Record<string, string> {
  const text = readBytes(join(folder, 'pyvenv.cfg'))?.toString() ?? '';
  return Object.fromEntries([...text.matchAll(/^([\w-]+) *= *(.*?)\r?$/gm)].map(([, key, value]) => [key, value]));
}

export function interpreterOf(folder: string): Interpreter | undefined {
  const executable = programIn(folder, 'python') ?? programIn(folder, 'python3');
  if (!executable) return undefined;
  const config = venvConfig(folder);
  return { executable, version: /^\d+\.\d+/.exec(config.version_info ?? config.version ?? '')?.[0] };
}

/** Whether a module may be importable in the environment, judged without starting it. */
export function mayHaveModule(folder: string, module: string): boolean {
  const config = venvConfig(folder);
  if (config.home === undefined || config['include-system-site-packages'] === 'true') return true;
  const versioned = namesIn(join(folder, 'lib')).map((name) => join(folder, 'lib', name));
  return [...versioned, join(folder, 'Lib')].some((parent) => isFolder(join(parent, 'site-packages', module)));
}
