import { type Diagnostic, warning } from '../../support/diagnostics.ts';
import type { Output } from '../../support/files.ts';
import { didYouMean } from '../../support/words.ts';
import { type Document, type Insert, withBodies } from './edit.ts';
import { nameOf, type Region } from './regions.ts';
import { outputOf } from './store.ts';

export interface Sync {
  outputs: Output[];
  /** The regions whose bodies differ from the library's. */
  stale: { file: string; line: number; id: string }[];
  warnings: Diagnostic[];
}

/** Fills each named region from the library's entry of that name. */
export function planSync(documents: Document[], library: Document): Sync {
  const entries = new Map(
    library.regions.flatMap((region) => (nameOf(region) ? [[nameOf(region) ?? '', region] as const] : [])),
  );
  const sync: Sync = { outputs: [], stale: [], warnings: [] };
  for (const document of documents) {
    const bodies: [Region, Insert][] = [];
    for (const region of document.regions) {
      const id = nameOf(region);
      if (id === undefined) continue;
      const site = { file: document.label, line: region.line };
      const entry = entries.get(id);
      if (!entry) {
        const hints = [
          ...didYouMean(id, [...entries.keys()]),
          `add it to \`${library.label}\` with \`reqs snippet add\``,
        ];
        sync.warnings.push(
          warning('no-region', `the library has no \`${id}\`, so this region is left alone`, { sites: [site], hints }),
        );
        continue;
      }
      const body: [Region, Insert] = [
        region,
        { text: entry.body, encoding: library.encoding, label: `${library.label} (${id})` },
      ];
      if (withBodies(document, [body]) === document.text) continue;
      bodies.push(body);
      sync.stale.push({ ...site, id });
    }
    if (bodies.length > 0) sync.outputs.push(outputOf(document, withBodies(document, bodies)));
  }
  return sync;
}
