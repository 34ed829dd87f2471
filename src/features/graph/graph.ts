import { basename } from 'node:path';
import type { Inputs } from '../../project/inputs.ts';
import type { Venv } from '../../project/workspace.ts';
import type { Include, IncludedFiles } from '../../requirements/include-graph.ts';
import { isRemote } from '../../requirements/locations.ts';
import { memoize, unique, uniqueBy } from '../../support/collections.ts';

export interface IncludeEdge {
  flag: '-r' | '-c';
  /** The label of the included file. */
  to: string;
  /** The name of the lock or unlock that the line gives in place of that file. */
  through?: string;
}

export interface GraphFile {
  label: string;
  state: 'read' | 'missing' | 'remote' | 'dynamic';
  /** The venvs that reach it, when there are several. */
  sharedBy: string[];
  edges: IncludeEdge[];
}

export interface IncludeOverview {
  venvs: { name: string; targets: string[] }[];
  files: Map<string, GraphFile>;
}

export function includeOverview(inputs: Inputs, venvs: Venv[]): IncludeOverview {
  const files = new Map<string, GraphFile>();
  function mention({ path, label, unread }: Pick<Include, 'path' | 'label' | 'unread'>, graph: IncludedFiles): string {
    // A target without an `.in` file is shown under its own name.
    const shown = graph.nodes.get(path)?.file.label ?? label;
    const state = unread && !unread.answered ? 'dynamic' : isRemote(path) ? 'remote' : 'missing';
    if (!files.has(shown)) files.set(shown, { label: shown, state, sharedBy: [], edges: [] });
    return shown;
  }
  // The cells of a matrix read the same files.
  const distinct = uniqueBy(venvs, ({ tableName }) => tableName).map((venv) => inputs.ofVenv(venv));
  const shownVenvs = distinct.map(({ venv, targets }) => ({
    name: venv.tableName,
    targets: targets.map(({ target: { input }, graph }) =>
      mention({ path: input, label: inputs.reader.label(input) }, graph),
    ),
  }));
  const nodesByFile = memoize(
    ({ nodes }: IncludedFiles) => new Map([...nodes.values()].map((node) => [node.file, node])),
  );
  for (const { files: reached, graph } of distinct.flatMap(({ targets }) => targets)) {
    for (const file of reached) {
      const known = files.get(file.label)?.state;
      if (known === 'read' || known === 'dynamic') continue;
      const edges = (nodesByFile(graph).get(file)?.includes ?? []).map((include) => ({
        flag: include.entry.flag,
        to: mention(include, graph),
        through: include.output && basename(include.entry.written),
      }));
      const readers = unique(inputs.venvsReaching(file).map(({ tableName }) => tableName));
      const sharedBy = readers.length > 1 ? readers : [];
      files.set(file.label, { label: file.label, state: 'read', sharedBy, edges });
    }
  }
  return { venvs: shownVenvs, files };
}
