import { habitHints } from '../usage-hints.ts';
import { colorsFor, print, safe } from './terminal.ts';

/** Prints commander's error. Our hint replaces its "did you mean", which would suggest `unlock` for `lock`. */
export function printUsageError(complaint: string, args: string[]): void {
  const hints = habitHints(args);
  const lines = complaint.trimEnd().split('\n');
  const { green } = colorsFor('stderr');
  print('stderr', [
    ...lines.filter((line) => hints.length === 0 || !line.startsWith('(Did you mean')).map(safe),
    ...hints.map((hint) => `  ${green('hint')}: ${safe(hint)}`),
  ]);
}
