import { readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { formatMarker } from '../../standards/markers.ts';
import { scratchFolder } from '../process/scratch.ts';
import type { ToolContext } from '../tool-context.ts';

const SITECUSTOMIZE = join(import.meta.dirname, 'own_indexes.py');

/** The variables under which every pip keeps each package to its own index. */
export function ownIndexVariables({ ownIndexes, childEnv }: ToolContext): NodeJS.ProcessEnv {
  if (ownIndexes.length === 0) return {};
  const folder = scratchFolder({ 'sitecustomize.py': readFileSync(SITECUSTOMIZE, 'utf8') });
  const indexes = ownIndexes.map(({ package: name, url, marker }) => ({
    package: name,
    url,
    marker: marker && formatMarker(marker),
  }));
  return {
    PYTHONPATH: [folder, childEnv.PYTHONPATH || []].flat().join(delimiter),
    REQS_OWN_INDEXES: JSON.stringify(indexes),
  };
}
