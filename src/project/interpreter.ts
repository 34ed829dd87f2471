import { readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { isFile, isFolder, readBytes, statOf } from '../support/files.ts';

export interface Interpreter {
  executable: string;
  /** Major and minor, such as `3.12`. Unknown when there is no `pyvenv.cfg` to tell it. */
  version?: string;
}

/** A program in an environment of either layout. conda keeps `python.exe` at the top. */
export function programIn(folder: string, name: string): string | undefined {
  return [join(folder, 'bin', name), join(folder, 'Scripts', `${name}.exe`), join(folder, `${name}.exe`)].find(isFile);
}

export function programOnPath(name: string, env: NodeJS.ProcessEnv): string | undefined {
  const file = process.platform === 'win32' ? `${name}.exe` : name;
  return (env.PATH ?? env.Path ?? '')
    .split(delimiter)
    .filter(Boolean)
    .map((folder) => join(folder, file))
    .find((path) => isFile(path) && (process.platform === 'win32' || ((statOf(path)?.mode ?? 0) & 0o111) !== 0));
}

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
  const lib = join(folder, 'lib');
  const versioned = isFolder(lib) ? readdirSync(lib).map((name) => join(lib, name)) : [];
  return [...versioned, join(folder, 'Lib')].some((parent) => isFolder(join(parent, 'site-packages', module)));
}
