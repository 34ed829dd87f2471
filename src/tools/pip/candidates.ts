// Lists the Pythons that may be able to run pip-compile for a venv, best first.
import { readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { type Interpreter, interpreterOf, mayHaveModule, programOnPath } from '../../project/interpreter.ts';
import { isFile, readBytes, realPath } from '../../support/files.ts';
import { scratchFolder } from '../process/scratch.ts';
import { failWithoutPython, findPython, isPython } from '../python/declared-python.ts';
import type { Program } from '../python/first-working.ts';
import { type ProvisionedTool, provisioned } from '../python/provision.ts';
import {
  announceSubstitutePython,
  interpreterOnPath,
  probeOnce,
  type ToolContext,
  venvInterpreter,
} from '../tool-context.ts';

// pip-tools imports pip's internals, so the private environment stays with a pip that is known to work.
const PIP_TOOLS: ProvisionedTool = {
  name: 'pip-tools',
  requirements: ['pip-tools>=7.4', 'pip<26.4'],
  program: 'python',
};

// A `sitecustomize` that records the Python which runs pip-compile. Others that a shim starts are left alone.
const TELL_INTERPRETER = `import os, re, sys
if re.search("pip-compile|piptools", " ".join(getattr(sys, "orig_argv", ["piptools"]))):
    with open(os.path.join(os.path.dirname(__file__), "interpreter"), "w", encoding="utf-8") as file:
        file.write(sys.executable)
    os._exit(0)
`;

/** The Python behind a launcher: from its `#!` line, or for a shim or an `.exe` by starting it. */
async function pythonBehind(tools: ToolContext, launcher: string): Promise<string | undefined> {
  const shebang = /^#!\s*(\/\S*\/(?:python|pypy)[\d.]*)(?:\s|$)/.exec(readFileSync(realPath(launcher), 'utf8'))?.[1];
  if (shebang) return isFile(shebang) ? shebang : undefined;
  const folder = scratchFolder({ 'sitecustomize.py': TELL_INTERPRETER });
  const env = { PYTHONPATH: [folder, tools.childEnv.PYTHONPATH].filter(Boolean).join(delimiter) };
  await tools.run(launcher, ['--version'], { inUsersFolder: true, env });
  return readBytes(join(folder, 'interpreter'))?.toString();
}

async function interpreterOfPipCompile(tools: ToolContext, launcher: string): Promise<Interpreter | undefined> {
  const executable = await pythonBehind(tools, launcher);
  if (!executable) return undefined;
  const version = interpreterOf(dirname(dirname(executable)))?.version;
  return version ? { executable, version } : probeOnce(tools, executable);
}

/** For a declared version, only a pip-tools that runs on that version will do. */
async function* candidatesOn(wanted: string, tools: ToolContext, skipped: string[]): AsyncGenerator<Program> {
  const python = await findPython(tools, wanted);
  if (python && mayHaveModule(dirname(dirname(python.executable)), 'piptools')) {
    yield { program: python.executable, description: `pip-tools in ${python.executable}` };
  } else if (python) skipped.push(`pip-tools is not installed for ${python.executable}`);

  const launcher = programOnPath('pip-compile', tools.env);
  const behind = launcher && (await interpreterOfPipCompile(tools, launcher));
  const suits = behind && (await isPython(tools, behind, wanted));
  if (!suits) skipped.push(`there is no pip-compile on PATH that runs on Python ${wanted}`);
  else if (behind.executable !== python?.executable) yield { program: behind.executable, description: launcher };

  const base = python ?? (suits ? behind : failWithoutPython(tools, wanted));
  yield* provisioned(tools, PIP_TOOLS, async () => base);
}

/** The venv, then `PATH`, then a private environment. What is passed over is explained in `skipped`. */
export async function* pipToolsCandidates(tools: ToolContext, skipped: string[]): AsyncGenerator<Program> {
  if (tools.settings.python_version) return yield* candidatesOn(tools.settings.python_version, tools, skipped);
  const own = await venvInterpreter(tools);
  if (own && mayHaveModule(tools.folder, 'piptools')) {
    yield { program: own.executable, description: `pip-tools in ${tools.venvName}` };
  } else skipped.push(`pip-tools is not installed in ${tools.venvName}`);

  const launcher = programOnPath('pip-compile', tools.env);
  const behind = launcher && (await interpreterOfPipCompile(tools, launcher));
  if (!launcher) skipped.push('there is no pip-compile on PATH');
  else if (!behind) skipped.push(`${launcher} does not start`);
  else if (own && behind.version !== own.version) {
    skipped.push(`${launcher} runs on Python ${behind.version}, but ${tools.venvName} has ${own.version}`);
  } else if (behind.executable !== own?.executable) {
    if (!own) announceSubstitutePython(tools, behind);
    yield { program: behind.executable, description: launcher };
  }

  yield* provisioned(tools, PIP_TOOLS, async () => own ?? interpreterOnPath(tools));
}
