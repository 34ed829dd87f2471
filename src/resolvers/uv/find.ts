import semverCoerce from 'semver/functions/coerce.js';
import semverLt from 'semver/functions/lt.js';
import { type Interpreter, programIn, programOnPath } from '../../project/interpreter.ts';
import { unique } from '../../support/collections.ts';
import type { Candidate } from '../launch/first-working.ts';
import { provisioned, type Tool } from '../launch/provision.ts';
import { lastWords } from '../launch/subprocess.ts';
import type { Toolbox } from '../launch/tool-context.ts';

const LEAST_UV = '0.9.0';
const UV: Tool = { name: 'uv', requirements: [`uv>=${LEAST_UV}`], program: 'uv' };

export async function whyUvIsBroken({ run }: Toolbox, program: string): Promise<string | undefined> {
  const { ok, stdout, stderr } = await run(program, ['--version']);
  const version = ok && semverCoerce(stdout);
  if (!version) return lastWords(stderr, 1)[0] ?? 'it tells no version';
  return semverLt(version, LEAST_UV) ? `uv ${version} is older than ${LEAST_UV}` : undefined;
}

/** The venv, then `PATH`, then a private environment. */
export async function* uvCandidates(
  toolbox: Toolbox,
  interpreter: () => Promise<Interpreter>,
): AsyncGenerator<Candidate> {
  for (const program of unique([programIn(toolbox.folder, 'uv'), programOnPath('uv', toolbox.env)])) {
    if (program) yield { program, description: program };
  }
  yield* provisioned(toolbox, UV, interpreter);
}
