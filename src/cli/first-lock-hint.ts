// A newcomer's first `fix` ends by saying how to install what it locked.
import { editsOf, type Outcome } from '../model/outcome.ts';
import type { Venv } from '../project/workspace.ts';
import { shellWord } from '../support/words.ts';

export function madeFirstLock({ venvs }: Outcome, asked: Venv[]): boolean {
  const created = new Set(editsOf(venvs).flatMap(({ path, before }) => (before === undefined ? [path] : [])));
  return asked.some(({ targets }) => targets.some(({ lock }) => created.has(lock)));
}

export function installHint({ path = [], venvRelpath }: { path?: string[]; venvRelpath?: string }): string {
  const flags = [...path.map((each) => `--path=${each}`), ...(venvRelpath ? [`--venv-relpath=${venvRelpath}`] : [])];
  return `next: \`${['reqs sync', ...flags.map(shellWord)].join(' ')}\` installs the locks, as does \`pip install -r LOCK\``;
}
