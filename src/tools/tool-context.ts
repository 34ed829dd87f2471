// Prepares a venv for starting programs: its indexes, secrets and environment, and its Python.

import { type Interpreter, interpreterOf, programOnPath, venvConfig } from '../project/interpreter.ts';
import { expandPlaceholders } from '../requirements/locations.ts';
import { getOrCompute } from '../support/collections.ts';
import { fail } from '../support/diagnostics.ts';
import { shellWord } from '../support/words.ts';
import { type LocatedIndex, locateOwnIndexes } from './index/own-indexes.ts';
import { type PipIndexes, readPipIndexes } from './index/pip-config.ts';
import { collectSecrets, requireEncodedPasswords, requireEncodedVariables, type Secrets } from './index/secrets.ts';
import { venvEnvironment } from './process/environment.ts';
import { createRunner, type RunProgram } from './process/subprocess.ts';
import type { ResolverContext } from './resolver/resolver.ts';
import type { ProbedInterpreter } from './run-caches.ts';

/** What either resolver needs to start programs for one venv. */
export interface ToolContext extends ResolverContext {
  pipIndexes: PipIndexes;
  ownIndexes: LocatedIndex[];
  secrets: Secrets;
  /** What `run` gives every program. */
  childEnv: NodeJS.ProcessEnv;
  run: RunProgram;
}

export function openToolContext(context: ResolverContext, otherSettings: unknown = {}): ToolContext {
  const { env, folder, root, pyproject, placeholders, options, settings, log } = context;
  requireEncodedVariables(env, settings.resolver === 'uv');
  const pipIndexes = readPipIndexes(folder, root, pyproject, env);
  const ownIndexes = locateOwnIndexes(options, env);
  const ownUrls = ownIndexes.map(({ url }) => url);
  requireEncodedPasswords("the URL of a package's own index", ownUrls);
  const secrets = collectSecrets(env, placeholders, [pipIndexes, otherSettings, ownUrls]);
  for (const { value } of options) secrets.addCredentials(expandPlaceholders(value, env));
  const childEnv = venvEnvironment(env, pipIndexes, secrets);
  const progress = (message: string): void => log.progress(`${context.venvName}: ${message}`);
  return {
    ...context,
    pipIndexes,
    ownIndexes,
    secrets,
    childEnv,
    run: createRunner(childEnv, secrets, { ...log, progress }),
  };
}

// `-I` ignores the variables that set an encoding, so the path is written as bytes.
const TELL_VERSION_AND_PATH = `import sys; sys.stdout.buffer.write(('%d.%d.%d ' % sys.version_info[:3] + sys.executable).encode('utf-8'))`;

/** Starts an interpreter to learn what it is. */
export async function probe(
  { run }: Pick<ToolContext, 'run'>,
  program: string,
): Promise<ProbedInterpreter | undefined> {
  const { ok, stdout } = await run(program, ['-I', '-c', TELL_VERSION_AND_PATH], { inUsersFolder: true });
  const [, release, version, executable] = /^((3\.\d+)\.\d+) (.+)/m.exec(stdout) ?? [];
  return ok && release && version && executable ? { executable, version, release } : undefined;
}

export const probeOnce = (tools: ToolContext, program: string): Promise<ProbedInterpreter | undefined> =>
  getOrCompute(tools.caches.probes, program, () => probe(tools, program));

/** The venv's interpreter, or `undefined` when its folder holds none. */
export async function venvInterpreter(tools: ToolContext): Promise<Required<Interpreter> | undefined> {
  const { folder, venvName } = tools;
  const found = interpreterOf(folder);
  if (found?.version) return { executable: found.executable, version: found.version };
  const probed = found && (await probeOnce(tools, found.executable));
  if (probed || (!found && venvConfig(folder).home === undefined)) return probed;
  return fail('missing-venv', `the venv \`${venvName}\` has no working Python`, {
    hints: [`create it again: \`python3 -m venv --clear ${shellWord(folder)}\``],
  });
}

/** Says which Python is used for a venv that has none. With `python_version` set, that cannot affect the lock. */
export function announceSubstitutePython(
  { log, venvName, settings }: ToolContext,
  { version, executable }: Interpreter,
): void {
  if (!settings.python_version) log.info(`${venvName} holds no Python; using Python ${version} (${executable})`);
}

export const venvOrPathInterpreter = async (tools: ToolContext): Promise<Required<Interpreter>> =>
  (await venvInterpreter(tools)) ?? interpreterOnPath(tools);

export async function interpreterOnPath(tools: ToolContext): Promise<Required<Interpreter>> {
  for (const name of ['python3', 'python']) {
    const executable = programOnPath(name, tools.env);
    const found = executable && (await probeOnce(tools, executable));
    if (found) {
      announceSubstitutePython(tools, found);
      return found;
    }
  }
  return fail('broken-resolver', `there is no Python in \`${tools.venvName}\` or on \`PATH\``, {
    hints: ['install Python 3.9 or later'],
  });
}
