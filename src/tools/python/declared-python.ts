import { homedir } from 'node:os';
import { join } from 'node:path';
import { type Interpreter, interpreterOf, programIn, programsOnPath } from '../../project/interpreter.ts';
import { compareVersionTexts, minorOf } from '../../standards/versions.ts';
import { fail } from '../../support/diagnostics.ts';
import { namesIn } from '../../support/files.ts';
import { probeOnce, type ToolContext } from '../tool-context.ts';

/** The interpreters in a folder of installations that are named by version, newest first. */
function installedIn(folder: string, minor: string): string[] {
  const releaseOf = (name: string): string =>
    /^(?:cpython-)?(3\.\d+(?:\.\d+)?)(?!.*(?:t$|freethreaded))/.exec(name)?.[1] ?? '';
  return namesIn(folder)
    .filter((name) => minorOf(releaseOf(name)) === minor)
    .sort((a, b) => compareVersionTexts(releaseOf(b), releaseOf(a)))
    .flatMap((name) => programIn(join(folder, name), 'python3') ?? programIn(join(folder, name), 'python') ?? []);
}

/** Programs that may be that Python: on `PATH`, then pyenv's, then uv's. */
function* candidates(minor: string, env: NodeJS.ProcessEnv): Generator<string> {
  for (const name of [`python${minor}`, 'python3', 'python']) yield* programsOnPath(name, env);
  const isWindows = process.platform === 'win32';
  const pyenv = env.PYENV_ROOT || join(homedir(), '.pyenv', isWindows ? 'pyenv-win' : '');
  yield* installedIn(join(pyenv, 'versions'), minor);
  const data = isWindows ? (env.APPDATA ?? homedir()) : env.XDG_DATA_HOME || join(homedir(), '.local', 'share');
  yield* installedIn(env.UV_PYTHON_INSTALL_DIR || join(data, 'uv', 'python'), minor);
}

/** Whether the interpreter is of that version, which may name a patch release. */
export async function isPython(
  tools: ToolContext,
  { executable, version }: Interpreter,
  wanted: string,
): Promise<boolean> {
  if (version && (version === wanted || version !== minorOf(wanted))) return version === wanted;
  const probed = await probeOnce(tools, executable);
  return probed?.version === wanted || probed?.release === wanted;
}

/** The venv's own interpreter if it is of that version, else the first that is. */
export async function findPython(tools: ToolContext, wanted: string): Promise<Required<Interpreter> | undefined> {
  const version = minorOf(wanted);
  const own = interpreterOf(tools.folder);
  if (own && (await isPython(tools, own, wanted))) return { executable: own.executable, version };
  for (const executable of candidates(version, tools.env)) {
    if (await isPython(tools, { executable }, wanted)) return probeOnce(tools, executable);
  }
  return undefined;
}

export function failWithoutPython({ venvName }: ToolContext, wanted: string): never {
  return fail('broken-resolver', `pip-compile needs Python ${wanted} to resolve for it, and none was found`, {
    details: [`looked in ${venvName}, on PATH, and among the Pythons of pyenv and uv`],
    hints: [
      `install it, such as with \`uv python install ${wanted}\` or \`pyenv install ${wanted}\``,
      'or set `resolver = "uv"`, which resolves for any Python without having it',
    ],
  });
}
