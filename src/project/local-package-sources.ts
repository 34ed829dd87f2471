// The sources that a target's local packages give their own dependencies. uv finds these itself when it resolves.
// They are read here too, as constraints, so that `check` sees them change and `sync` knows each package's index.
import { fileURLToPath } from 'node:url';
import { allOf } from '../model/environments.ts';
import { listIn, type UnreadMetadata } from '../requirements/declared.ts';
import type { Line } from '../requirements/flatten.ts';
import { type DirectUrl, sourceOf } from '../requirements/locations.ts';
import type { Origin } from '../requirements/parse.ts';
import { emptyFile } from '../requirements/reader.ts';
import { canHoldTogether, markersImply } from '../standards/marker-logic.ts';
import { type Marker, reduceMarker } from '../standards/markers.ts';
import { formatTail, type Requirement } from '../standards/requirement.ts';
import { getOrCompute, uniqueBy } from '../support/collections.ts';
import { type Diagnostic, diagnosticsOf } from '../support/diagnostics.ts';
import { isFolder } from '../support/files.ts';
import type { StaticMetadata } from './static-metadata.ts';
import type { Placement, UvSourceTables } from './uv-sources.ts';

/** A local package, or one of its extras, and where it is needed. */
interface Use {
  folder: string;
  extra: string;
  marker?: Marker;
  chain: Line['chain'];
}

type Need = Requirement & { origin?: Origin };

export function localFolderOf(source: DirectUrl | undefined): string | undefined {
  const { kind, location = '' } = source ?? {};
  if (kind !== 'path' && !location.startsWith('file:///')) return undefined;
  try {
    const path = kind === 'path' ? location : fileURLToPath(location).replace(/(?<=.)[/\\]$/, '');
    return isFolder(path) ? path : undefined;
  } catch {
    // The resolver reports a malformed URL.
    return undefined;
  }
}

function usesOf({ source, extras, marker, chain }: Pick<Line, 'source' | 'extras' | 'marker' | 'chain'>): Use[] {
  const folder = localFolderOf(source);
  return folder ? ['', ...extras].map((extra) => ({ folder, extra, marker, chain })) : [];
}

/** The requirements that an extra adds, or with no extra the package's own. */
function needsUnder({ requirements }: StaticMetadata, extra: string): Need[] {
  return requirements.flatMap((need) => {
    const under = (name: string): Marker | boolean => !need.marker || reduceMarker(need.marker, { extra: name });
    const marker = under(extra);
    if (marker === false || (extra && under('') !== false)) return [];
    return { ...need, marker: marker === true ? undefined : marker };
  });
}

export interface LocalPackageReaders {
  tables: UvSourceTables;
  metadataIn(folder: string): StaticMetadata | undefined;
}

/** `unread` are the lists that only a build back end can tell. The result is the same with its answer and without. */
export function localPackageSources(
  { lines, overrides, unread }: { lines: Line[]; overrides: Line[]; unread: UnreadMetadata[] },
  { tables, metadataIn }: LocalPackageReaders,
): { lines: Line[]; diagnostics: Diagnostic[] } {
  const found: Line[] = [];
  const diagnostics: Diagnostic[] = [];
  const isOverridden = (name: string): boolean => overrides.some((line) => line.name === name);
  const roots = lines.filter(
    ({ role, name, source, file }) =>
      source && role === 'requirement' && !listIn(file)?.fromBackEnd && !isOverridden(name),
  );
  const uses: Use[] = [
    ...[...roots, ...overrides].flatMap(usesOf),
    ...unread.map(({ folder, wanted }) => ({ folder, extra: /^extra (.*)/.exec(wanted)?.[1] ?? '', chain: [] })),
  ];

  function placementsOf(need: Need, { folder, extra }: Use): Placement[] {
    try {
      return tables.placementsOf(folder, need, { extra }, need.origin);
    } catch (cause) {
      // A need with no origin is a guess (see below), and uv does not check an entry that it does not use.
      if (need.origin) diagnostics.push(...diagnosticsOf(cause));
      return [];
    }
  }

  function follow(need: Need, use: Use): void {
    const placements = placementsOf(need, use);
    for (const placement of placements.length > 0 ? placements : [{ marker: need.marker }]) {
      const { index, entry } = placement;
      const marker = allOf([use.marker, placement.marker]);
      if (!canHoldTogether(marker)) continue;
      const source = placement.source ?? (need.url && !index ? sourceOf(need.url, false, use.folder) : undefined);
      uses.push(...usesOf({ source, extras: need.extras, marker, chain: use.chain }));
      if (!entry) continue;
      const file = emptyFile(entry.file);
      const demand = { name: need.name, extras: [], specifiers: [], marker, source, index };
      found.push({ ...demand, role: 'constraint', hashes: [], origin: entry.origin, file, chain: use.chain });
    }
  }

  const visited = new Map<string, (Marker | undefined)[]>();
  for (const use of uses) {
    const { folder, extra, marker } = use;
    const earlier = getOrCompute(visited, `${extra} ${folder}`, () => []);
    if (!tables.isProject(folder) || earlier.some((other) => markersImply([marker], other))) continue;
    earlier.push(marker);
    const metadata = metadataIn(folder);
    // A package with dynamic metadata is taken to need whatever it has a source for.
    const needs: Need[] = metadata
      ? needsUnder(metadata, extra)
      : tables.namesIn(folder).map((name) => ({ name, extras: [], specifiers: [] }));
    for (const need of needs) {
      if (need.name === metadata?.name)
        uses.push(...need.extras.map((other) => ({ ...use, extra: other, marker: allOf([marker, need.marker]) })));
      else if (!isOverridden(need.name)) follow(need, use);
    }
  }
  const keyOf = ({ name, source, index, marker }: Pick<Line, 'name' | 'source' | 'index' | 'marker'>): string =>
    `${name} ${source?.location} ${source?.editable} ${index?.url ?? index?.table?.name}${formatTail(marker)}`;
  // Members of a workspace mostly repeat what the project's own lines say.
  const said = new Set(lines.filter(({ file }) => !listIn(file)?.fromBackEnd).map(keyOf));
  return { lines: uniqueBy(found, keyOf).filter((line) => !said.has(keyOf(line))), diagnostics };
}
