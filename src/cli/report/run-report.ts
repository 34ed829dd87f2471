import type { Change, Outcome, VenvOutcome } from '../../model/outcome.ts';
import type { Workspace } from '../../project/workspace.ts';
import { plural } from '../../support/words.ts';
import type { FoldedChange } from './fold-cells.ts';

export const FORMATS = ['text', 'json', 'github', 'markdown'] as const;
export type Format = (typeof FORMATS)[number];

export interface RunReport extends Outcome {
  command: 'fix' | 'check' | 'unlock' | 'export' | 'add' | 'remove' | 'sync' | 'audit' | 'outdated';
  /** Whether the edits were written. */
  wrote: boolean;
  exitCode: number;
  /** The folder that paths count from. */
  base: string;
  /** Absent when the configuration could not be read. */
  workspace?: Workspace;
  /** What `check --resolve` would change, in unified format. */
  diff?: string;
  /** By venv: the text in place of "2 files written", for a command that writes none. */
  summaries?: ReadonlyMap<string, string>;
}

export const isLockingCommand = (command: RunReport['command']): boolean => ['fix', 'add', 'remove'].includes(command);

export function summaryOf({ name, status, edits }: VenvOutcome, { command, wrote, summaries }: RunReport): string {
  const own = summaries?.get(name);
  if (own !== undefined) return own;
  if (status === 'failed') return command === 'check' ? 'check failed' : 'failed; its files were left alone';
  if (status === 'current') return 'up to date';
  return `${plural(edits.length, 'file')} ${wrote ? 'written' : 'would be written'}`;
}

/** Empty for a package known only by its URL, which `versionsOf` shows already. */
export const nameOf = ({ package: name, from, to }: Change): string => (name === from || name === to ? '' : name);

export const versionsOf = ({ from, to }: Change): string =>
  (from === to ? [to] : [from, to]).filter(Boolean).join(' -> ');

const REASONS = {
  requested: '',
  aligned: 'to agree with the other locks',
  forced: 'the old version is gone or no longer fits',
};

const remarksOf = ({ size, reason, cause }: Change): string =>
  [size, reason !== 'aligned' && cause ? cause : reason && REASONS[reason]].filter(Boolean).join('; ');

/** All that a change's line says after its versions. `quote` marks the user's own names. */
export function noteOn(change: FoldedChange, quote: (name: string) => string = String): string {
  const listed = (names: string[]): string => names.map((name) => quote(name)).join(', ');
  const remarks = change.partial ? `in ${listed(change.locks)}` : remarksOf(change);
  return [remarks, change.cells && `only ${listed(change.cells)}`].filter(Boolean).join('; ');
}
