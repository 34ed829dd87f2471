// Applies `[tool.uv.sources]` to the lists of a `pyproject.toml` that a target reads, and to the files that those lists
// take their lines from. As in uv, the lines of other requirements files get no source.
import { dirname } from 'node:path';
import { listIn } from '../requirements/declared.ts';
import type { FileNode } from '../requirements/include-graph.ts';
import { formatLocation, resolvePath } from '../requirements/locations.ts';
import type { Entry, RequirementEntry } from '../requirements/parse.ts';
import { formatTail } from '../standards/requirement.ts';
import { uniqueBy } from '../support/collections.ts';
import { type Diagnostic, diagnosticsOf } from '../support/diagnostics.ts';
import type { ListContext, Placement, UvSourceTables } from './uv-sources.ts';

/** A list that a file's lines belong to, and the folder of its project. */
interface Owner extends ListContext {
  folder: string;
}

export interface SourcedEntries {
  /** The new entries of each file in which some line has a source. */
  byFile: Map<FileNode, Entry[]>;
  diagnostics: Diagnostic[];
}

function ownerOf({ file }: FileNode, outer: Owner | undefined): Owner | undefined {
  const list = listIn(file);
  if (!list) return outer;
  const folder = dirname(file.path);
  // uv takes the lines of an included group for those of the group that includes it.
  if (list.kind === 'group') return { folder, group: outer?.group ?? list.name };
  return list.kind === 'extra' ? { folder, extra: list.name } : { folder };
}

/** Every file that `start` requires, with the lists that it is reached through. */
function ownersBelow(start: FileNode): Map<FileNode, Owner[]> {
  const owners = new Map<FileNode, Owner[]>();
  function visit(node: FileNode, outer?: Owner): void {
    const [owner, known] = [ownerOf(node, outer), owners.get(node)];
    if (known && (!owner || known.some((each) => JSON.stringify(each) === JSON.stringify(owner)))) return;
    owners.set(node, [known ?? [], owner ?? []].flat());
    for (const { entry, node: inner } of node.includes) if (inner && entry.flag === '-r') visit(inner, owner);
  }
  visit(start);
  return owners;
}

/** uv drops the bounds of a requirement that it gives a path or a URL. */
function placed(
  entry: RequirementEntry,
  { marker, source, index, written = '' }: Placement,
  root: string,
): RequirementEntry {
  // uv copies the entry's spelling into its lock. That will do where it is a path that is right from the project's folder.
  const isUsable = /^[^/:\\]+\/[^\\]*$/.test(written) && resolvePath(root, written) === source?.location;
  const located = source && { specifiers: [], url: isUsable ? written : formatLocation(source, root) };
  return {
    ...entry,
    requirement: { ...entry.requirement, marker, ...(index && { url: undefined }), ...located },
    editable: source?.editable ?? false,
    source,
    index,
    // Lines are told apart by their origins.
    origin: { ...entry.origin },
  };
}

export function sourcedEntries(start: FileNode, root: string, tables: UvSourceTables): SourcedEntries {
  const diagnostics: Diagnostic[] = [];
  function entriesUnder(owner: Owner, entry: RequirementEntry): RequirementEntry[] {
    if (!owner.group && !tables.isProject(owner.folder)) return [entry];
    try {
      const placements = tables.placementsOf(owner.folder, entry.requirement, owner, entry.origin);
      return placements.length > 0 ? placements.map((placement) => placed(entry, placement, root)) : [entry];
    } catch (cause) {
      diagnostics.push(...diagnosticsOf(cause));
      return [entry];
    }
  }
  const entriesFor = (entry: Entry, owners: Owner[]): Entry[] =>
    entry.kind !== 'requirement'
      ? [entry]
      : uniqueBy(
          owners.flatMap((owner) => entriesUnder(owner, entry)),
          ({ requirement: { url, marker }, index }) => `${url} ${index?.table?.name}${formatTail(marker)}`,
        );

  const byFile = new Map<FileNode, Entry[]>();
  for (const [node, owners] of ownersBelow(start)) {
    if (owners.length === 0) continue;
    const written = node.file.entries;
    const entries = written.flatMap((entry) => entriesFor(entry, owners));
    const isSame = entries.length === written.length && entries.every((entry, at) => entry === written[at]);
    if (!isSame) byFile.set(node, entries);
  }
  return { byFile, diagnostics };
}
