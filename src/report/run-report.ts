import type { Change, Outcome, VenvOutcome } from '../lockfiles/outcome.ts';
import { plural } from '../support/words.ts';

export const FORMATS = ['text', 'json', 'github', 'markdown'] as const;
export type Format = (typeof FORMATS)[number];

export interface RunReport extends Outcome {
  command: 'fix' | 'check' | 'unlock' | 'export';
  /** Whether the edits were written. */
  wrote: boolean;
  exitCode: number;
  /** The folder that paths count from. */
  base: string;
  /** What `check --resolve` would change, in unified format. */
  diff?: string;
}

export function summaryOf({ status, edits }: VenvOutcome, { command, wrote }: RunReport): string {
  if (status === 'failed') return command === 'check' ? 'check failed' : 'failed; its files were left alone';
  if (status === 'current') return 'up to date';
  return `${plural(edits.length, 'file')} ${wrote ? 'written' : 'would be written'}`;
}

export const versionsOf = ({ from, to }: Change): string => [from, to].filter(Boolean).join(' -> ');

const REASONS = {
  requested: '',
  aligned: 'to agree with the other locks',
  forced: 'freed: the old pin is gone or no longer fits',
};

export const remarksOf = ({ size, reason }: Change): string =>
  [size, reason && REASONS[reason]].filter(Boolean).join('; ');
