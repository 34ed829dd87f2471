import semverCoerce from 'semver/functions/coerce.js';
import semverLt from 'semver/functions/lt.js';
import { type Interpreter, programIn, programOnPath } from '../project/interpreter.ts';
import { unique } from '../support/collections.ts';
import { fail } from '../support/diagnostics.ts';
import { provision, type Tool } from './provision.ts';
import { lastWords } from './subprocess.ts';
import type { Toolbox } from './toolbox.ts';

const LEAST_UV = '0.9.0';
const UV: Tool = { name: 'uv', requirements: [`uv>=${LEAST_UV}`], program: 'uv' };

async function whyUnusable({ run }: Toolbox, program: string): Promise<string | undefined> {
  const { ok, stdout, stderr } = await run(program, ['--version'], { cwd: process.cwd() });
  const version = ok && semverCoerce(stdout);
  if (!version) return `${program} is broken: ${lastWords(stderr, 1)[0] ?? 'it tells no version'}`;
  return semverLt(version, LEAST_UV) ? `${program} is uv ${version}, older than ${LEAST_UV}` : undefined;
}

/** The venv, then `PATH`, then a private environment. */
export async function findUv(toolbox: Toolbox, interpreter: Interpreter): Promise<string> {
  const details: string[] = [];
  const works = async (program: string): Promise<boolean> => {
    const reason = await whyUnusable(toolbox, program);
    if (reason) {
      details.push(reason);
      toolbox.log.info(reason);
    }
    return !reason;
  };
  for (const program of unique([programIn(toolbox.folder, 'uv'), programOnPath('uv', toolbox.env)])) {
    if (program && (await works(program))) return program;
  }
  for (const rebuild of toolbox.provision ? [false, true] : []) {
    const { program } = await provision(toolbox, UV, interpreter, rebuild);
    if (await works(program)) return program;
  }
  const hints = ['install it: `pip install uv`'];
  if (!toolbox.provision) hints.push('or leave out `--no-provision`, and reqs installs a private copy');
  return fail('broken-resolver', 'there is no working uv', { details, hints });
}
