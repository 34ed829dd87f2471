// A stand-in for a target's first lock, which `init` writes so that `fix` starts from the pins of another tool.
import type { Lock } from '../../model/lock.ts';
import type { Pin } from '../../model/pin.ts';
import { formatTail } from '../../standards/requirement.ts';
import { sortedUnique } from '../../support/collections.ts';

const HEADER = '# Written by `reqs init`. `reqs fix` starts from these pins, and replaces this file.';

export type StartingPin = Pick<Pin, 'name' | 'marker'> & { version: string };

export const holdsStartingPins = ({ text }: Lock): boolean => text.startsWith(HEADER);

export function renderStartingPins(pins: StartingPin[]): string {
  const lines = pins.map(({ name, version, marker }) => `${name}==${version}${formatTail(marker)}`);
  return [HEADER, ...sortedUnique(lines), ''].join('\n');
}
