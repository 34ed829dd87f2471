// Asks an interpreter what it is, and where it has its packages.
import { readFileSync } from 'node:fs';
import { machine, release, version } from 'node:os';
import { dirname, join } from 'node:path';
import type { Environment } from '../../standards/markers.ts';
import { fail } from '../../support/diagnostics.ts';
import { realPath, statOf } from '../../support/files.ts';
import { fingerprint } from '../../support/fingerprint.ts';
import { scratchFolder } from '../process/scratch.ts';
import { lastErrorLines } from '../process/subprocess.ts';
import type { ToolContext } from '../tool-context.ts';

export interface InterpreterFacts {
  executable: string;
  /** Its venv's folder, and `null` when it is in none. */
  prefix: string | null;
  environment: Environment;
  isMusl: boolean;
  /** Where it installs packages. */
  siteFolders: string[];
  /** Where else it finds them, as with `--system-site-packages`. Those are never touched. */
  otherFolders: string[];
  /** A fingerprint of the machine and the files that these facts depend on, taken when Python was asked. */
  key: string;
}

const INSPECTOR = join(import.meta.dirname, 'inspect_interpreter.py');

/** A `.pth` file that comes or goes changes the time of its folder. */
function keyOf(executable: string, siteFolders: string[]): string {
  const paths = [executable, join(dirname(executable), '../pyvenv.cfg'), ...siteFolders];
  const files = paths.map((path) => `${realPath(path)} ${statOf(path)?.ctimeMs}`);
  return fingerprint([machine(), release(), version(), ...files].join('\n'));
}

/** Starting Python would take a quarter of an idle `sync`, so stored facts are reused while their key is unchanged. */
export const stillHolds = (facts: InterpreterFacts, executable: string): boolean =>
  facts.executable === executable && facts.key === keyOf(executable, facts.siteFolders);

export async function inspect({ run }: ToolContext, executable: string): Promise<InterpreterFacts> {
  const folder = scratchFolder();
  const { ok, stderr } = await run(executable, ['-I', '-B', INSPECTOR, 'facts.json'], { folder });
  if (!ok)
    fail('missing-venv', `\`${executable}\` does not run`, {
      details: lastErrorLines(stderr, 3),
      hints: ['create the venv again'],
    });
  const facts = JSON.parse(readFileSync(join(folder, 'facts.json'), 'utf8'));
  return { ...facts, executable, key: keyOf(executable, facts.siteFolders) };
}
