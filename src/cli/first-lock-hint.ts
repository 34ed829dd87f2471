// A newcomer's first `fix` ends by saying how to install what it locked.
import { editsOf, type Outcome } from '../model/outcome.ts';
import type { Venv } from '../project/workspace.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { shellWord } from '../support/words.ts';

export function madeFirstLock({ venvs }: Outcome, asked: Venv[]): boolean {
  const created = new Set(editsOf(venvs).flatMap(({ path, before }) => (before === undefined ? [path] : [])));
  return asked.some(({ targets }) => targets.some(({ lock }) => created.has(lock)));
}

/** pip knows nothing of a package's own index, and would look for it on the others. */
export const pipCanInstall = ({ inputs }: Snapshot, venvs: Venv[]): boolean =>
  venvs.every((venv) => !inputs.ofVenv(venv).options.some(({ ownIndex }) => ownIndex));

export function installHint(
  { path = [], venvRelpath }: { path?: string[]; venvRelpath?: string },
  offersPip: boolean,
): string {
  const flags = [...path.map((each) => `--path=${each}`), ...(venvRelpath ? [`--venv-relpath=${venvRelpath}`] : [])];
  const byPip = offersPip ? ', as does `pip install -r LOCK`' : '';
  return `next: \`${['reqs sync', ...flags.map(shellWord)].join(' ')}\` installs the locks${byPip}`;
}
