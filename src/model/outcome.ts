import { uniqueBy } from '../support/collections.ts';
import type { Diagnostic } from '../support/diagnostics.ts';
import type { Output } from '../support/files.ts';

export interface Change {
  package: string;
  change: 'added' | 'removed' | 'upgraded' | 'downgraded' | 'changed';
  from?: string;
  to?: string;
  size?: 'major' | 'minor' | 'patch';
  /** Asked for with `-U` or `-P`; brought in line with another lock; or forced, because the old version no longer fits. */
  reason?: 'requested' | 'aligned' | 'forced';
  /** For a move that was not asked for: the line or the need that rules the old version out. */
  cause?: string;
  locks: string[];
  /** An addition or a removal concerns only these locks: the venv as a whole had, or keeps, the package. */
  partial: boolean;
}

/** A file whose content differs from what is on disk. */
export interface FileEdit extends Output {
  content: string;
  before?: string;
}

export interface VenvOutcome {
  name: string;
  status: 'current' | 'updated' | 'failed';
  changes: Change[];
  edits: FileEdit[];
}

/** The result of `fix`, `check` or `unlock`, which `cli/report/` prints in any format. */
export interface Outcome {
  venvs: VenvOutcome[];
  diagnostics: Diagnostic[];
}

export const unchanged = ({ name }: { name: string }, status: VenvOutcome['status']): VenvOutcome => ({
  name,
  status,
  changes: [],
  edits: [],
});

/** Each file once, though several venvs may share it. */
export const editsOf = (venvs: Pick<VenvOutcome, 'edits'>[]): FileEdit[] =>
  uniqueBy(
    venvs.flatMap(({ edits }) => edits),
    ({ path }) => path,
  );
