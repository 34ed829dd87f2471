import { unique } from '../../support/collections.ts';
import { fail } from '../../support/diagnostics.ts';
import { didYouMean, listOf, quoted } from '../../support/words.ts';
import type { Document } from './edit.ts';
import { nameOf, type Region } from './regions.ts';

export interface Selector {
  ids: string[];
  where?: (region: Region) => boolean;
}

/** The regions with these IDs that pass the test. With neither, the only region. Finding none is an error. */
export function selectRegions({ regions, label }: Document, { ids, where }: Selector): Region[] {
  const names = regions.flatMap((region) => nameOf(region) ?? []);
  const noMatch = (message: string, hints: string[] = []): never =>
    fail('no-region', message, { hints: names.length > 0 ? [...hints, `it has ${listOf(names.map(quoted))}`] : hints });
  if (ids.length === 0 && !where && regions.length !== 1) {
    noMatch(
      `\`${label}\` has ${regions.length === 0 ? 'no region' : `${regions.length} regions, and none was chosen`}`,
    );
  }
  const named = ids.flatMap((id) => {
    const found = regions.filter((region) => nameOf(region) === id);
    return found.length > 0 ? found : noMatch(`\`${label}\` has no region \`${id}\``, didYouMean(id, names));
  });
  const chosen = (ids.length > 0 ? unique(named) : regions).filter(where ?? Boolean);
  return chosen.length > 0 ? chosen : noMatch(`no region of \`${label}\` matches \`--where\``);
}
