import { type Interpreter, interpreterOf, programOnPath, venvConfig } from '../../project/interpreter.ts';
import { fail } from '../../support/diagnostics.ts';
import { shellWord } from '../../support/words.ts';
import type { ResolverContext } from '../resolver.ts';
import { type PipIndexes, pipVariable, readPipIndexes } from '../sources/pip-config.ts';
import { collectSecrets, type Secrets } from '../sources/secrets.ts';
import { scratchFolder } from './scratch.ts';
import { createRunner, type Run } from './subprocess.ts';

/** What either resolver needs to start programs for one venv. */
export interface ToolContext extends ResolverContext {
  pipIndexes: PipIndexes;
  secrets: Secrets;
  run: Run;
}

/** Settings that are meant for installing, and would redirect or narrow a resolution. */
const UNWANTED =
  /^(?:PIP_(?:CONSTRAINT|REQUIREMENT|EDITABLE|TARGET|PREFIX|ROOT|USER|NO_DEPS|LOG|PYTHON|QUIET|VERBOSE|DRY_RUN)|PIP_TOOLS_(?!CACHE_DIR).*|UV_(?:CONSTRAINT|OVERRIDE|EXCLUDE|EXCLUDE_NEWER|RESOLUTION|PRERELEASE|PYTHON|CONFIG_FILE|NO_CONFIG|PROJECT|WORKING_DIR|REQUIRE_HASHES|TORCH_BACKEND))$/;

export function openToolContext(context: ResolverContext, otherSettings: unknown = {}): ToolContext {
  const { env, folder, root, pyproject, placeholders, log } = context;
  const pipIndexes = readPipIndexes(folder, root, pyproject, env);
  const secrets = collectSecrets(env, placeholders, [pipIndexes, otherSettings]);
  const childEnv = {
    ...Object.fromEntries(Object.entries(env).filter(([name]) => !UNWANTED.test(name))),
    ...Object.fromEntries(Object.entries(pipIndexes).map(([key, value]) => [pipVariable(key), value])),
    ...(secrets.inUrlPaths && { PIP_NO_CACHE_DIR: '1', UV_CACHE_DIR: scratchFolder() }),
    PIP_NO_INPUT: '1',
    PIP_DISABLE_PIP_VERSION_CHECK: '1',
    PIP_REQUIRE_VIRTUALENV: '0',
    PIP_REQUIRE_HASHES: '0',
    PIP_USER: '0',
    GIT_TERMINAL_PROMPT: '0',
    PYTHONUTF8: '1',
  };
  return { ...context, pipIndexes, secrets, run: createRunner(childEnv, secrets, log) };
}

/** Starts an interpreter to learn what it is. */
export async function probe({ run }: ToolContext, executable: string): Promise<Required<Interpreter> | undefined> {
  const script = 'import sys; print("%d.%d" % sys.version_info[:2]); print(sys.executable)';
  const { ok, stdout } = await run(executable, ['-I', '-c', script], { inUsersFolder: true });
  const [version, real] = stdout.split(/\r?\n/);
  return ok && version?.startsWith('3.') && real ? { executable: real, version } : undefined;
}

/** The venv's interpreter, or `undefined` when its folder holds none. */
export async function venvInterpreter(tools: ToolContext): Promise<Required<Interpreter> | undefined> {
  const { folder, venvName } = tools;
  const found = interpreterOf(folder);
  if (found?.version) return { executable: found.executable, version: found.version };
  const probed = found && (await probe(tools, found.executable));
  if (probed || (!found && venvConfig(folder).home === undefined)) return probed;
  return fail('missing-venv', `the venv \`${venvName}\` has no working Python`, {
    hints: [`create it again: \`python3 -m venv --clear ${shellWord(folder)}\``],
  });
}

export function announceStandIn({ log, venvName }: ToolContext, { version, executable }: Interpreter): void {
  log.info(`${venvName} holds no Python; using Python ${version} (${executable})`);
}

export async function interpreterOnPath(tools: ToolContext): Promise<Required<Interpreter>> {
  for (const name of ['python3', 'python']) {
    const executable = programOnPath(name, tools.env);
    const found = executable && (await probe(tools, executable));
    if (found) {
      announceStandIn(tools, found);
      return found;
    }
  }
  return fail('broken-resolver', `there is no Python in \`${tools.venvName}\` or on \`PATH\``, {
    hints: ['install Python 3.9 or later'],
  });
}
