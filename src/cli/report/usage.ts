import { habitHints } from '../usage-hints.ts';
import { colorsFor, print, safe } from './terminal.ts';

/** Prints commander's complaint. A hint of ours replaces its guess by spelling, which takes `lock` for `unlock`. */
export function printUsageError(complaint: string, args: string[]): void {
  const hints = habitHints(args);
  const lines = complaint.trimEnd().split('\n');
  const { green } = colorsFor('stderr');
  print('stderr', [
    ...lines.filter((line) => hints.length === 0 || !line.startsWith('(Did you mean')).map(safe),
    ...hints.map((hint) => `  ${green('hint')}: ${safe(hint)}`),
  ]);
}
