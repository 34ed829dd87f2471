import { dirname } from 'node:path';
import type { Target } from '../project/workspace.ts';
import type { Option } from '../requirements/flatten.ts';
import { formatLocation } from '../requirements/locations.ts';
import { formatOption } from '../requirements/options.ts';
import { sortedUnique } from '../support/collections.ts';

/** In the order they are written: `--index-url` forgets the extra indexes before it. */
const EMITTED: Option['name'][] = [
  'index-url',
  'extra-index-url',
  'no-index',
  'find-links',
  'trusted-host',
  'no-binary',
  'only-binary',
];

/** The lines that `emit_index` copies into a lock. */
export function optionLines(options: Option[], { lock, project }: Target): string[] {
  const lineOf = ({ name, value, source }: Option): string =>
    // pip looks for a `--find-links` folder beside the file, and for an index in the folder it runs in.
    formatOption({
      name,
      value: source ? formatLocation(source, name === 'find-links' ? dirname(lock) : project.root) : value,
    });
  return EMITTED.flatMap((emitted) => sortedUnique(options.filter(({ name }) => name === emitted).map(lineOf)));
}
