import { basename } from 'node:path';
import type { Inputs } from '../project/inputs.ts';
import type { Venv } from '../project/workspace.ts';
import type { FileNode, Include, IncludeGraph } from '../requirements/include-graph.ts';
import { isRemote } from '../requirements/locations.ts';
import { unique, uniqueBy } from '../support/collections.ts';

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

export interface IncludePicture {
  venvs: { name: string; targets: string[] }[];
  files: Map<string, GraphFile>;
}

export function includePicture(inputs: Inputs, venvs: Venv[]): IncludePicture {
  const files = new Map<string, GraphFile>();
  const drawn = new Set<FileNode>();
  /** Adds a file with all that it includes, and gives its label. */
  function add(
    { path, label, node, unread }: Pick<Include, 'path' | 'label' | 'node' | 'unread'>,
    graph: IncludeGraph,
  ): string {
    const shown = node?.file.label ?? label;
    const state = isRemote(path) ? 'remote' : 'missing';
    const entry: GraphFile = files.get(shown) ?? { label: shown, state, sharedBy: [], edges: [] };
    files.set(shown, entry);
    if (!node || drawn.has(node)) return shown;
    drawn.add(node);
    const readers = unique(inputs.venvsReaching(node.file).map(({ tableName }) => tableName));
    entry.state = unread && !unread.answered ? 'dynamic' : 'read';
    entry.sharedBy = readers.length > 1 ? readers : [];
    const edges = node.includes.map((include) => ({
      flag: include.entry.flag,
      // A sibling's lock that only constrains, or a loop, is not followed, but its file is known.
      to: add({ ...include, node: include.node ?? graph.nodes.get(include.path) }, graph),
      through: include.output && basename(include.entry.written),
    }));
    if (entry.edges.length === 0) entry.edges = edges;
    return shown;
  }
  // The cells of a matrix read the same files.
  const pictured = uniqueBy(venvs, ({ tableName }) => tableName).map((venv) => ({
    name: venv.tableName,
    targets: inputs
      .ofVenv(venv)
      .targets.map(({ target: { input }, graph }) =>
        add({ path: input, label: inputs.reader.label(input), node: graph.nodes.get(input) }, graph),
      ),
  }));
  return { venvs: pictured, files };
}
