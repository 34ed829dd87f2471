// PyPI takes no local version such as `2.0+cpu`, so such a pin came from an index that the lock may not name. Without
// that index `fix` stops.
import type { Lock } from '../../model/lock.ts';
import type { Target } from '../../project/workspace.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { quoted } from '../../support/words.ts';
import type { InitContext } from './context.ts';
import { knownPlaces } from './index-options.ts';

/** The first such pin, as a message quotes it. */
export function localVersionIn({ pins }: Lock): string | undefined {
  const pin = pins.find(({ source, version }) => !source && version?.includes('+'));
  return pin && quoted(`${pin.name}==${pin.version}`);
}

/** Whether a file, a setting or a variable names any place to look in. */
export const hasAnyIndex = (target: Target, { inputs }: Snapshot, context: InitContext): boolean =>
  inputs.ofVenv(target.firstVenv).options.some(({ name, ownIndex }) => ownIndex || /index-url|find-links/.test(name)) ||
  knownPlaces(context).size > 0;
