import { basename } from 'node:path';
import type { Inputs } from '../project/inputs.ts';
import type { Venv } from '../project/workspace.ts';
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
  state: 'read' | 'missing' | 'remote';
  /** The venvs that reach it, when there are several. */
  sharedBy: string[];
  edges: IncludeEdge[];
}

export interface IncludePicture {
  venvs: { name: string; targets: string[] }[];
  files: Map<string, GraphFile>;
}

export function includePicture(inputs: Inputs, venvs: Venv[]): IncludePicture {
  const { reader } = inputs;
  const files = new Map<string, GraphFile>();
  const mention = (path: string, label: string): string => {
    const state = isRemote(path) ? 'remote' : 'missing';
    if (!files.has(label)) files.set(label, { label, state, sharedBy: [], edges: [] });
    return label;
  };
  // The cells of a matrix read the same files.
  const pictured = uniqueBy(venvs, ({ tableName }) => tableName).map((venv) => ({
    name: venv.tableName,
    targets: venv.targets.map(({ input }) => mention(input, reader.label(input))),
  }));
  for (const { files: reached, graph } of venvs.flatMap((venv) => inputs.ofVenv(venv).targets)) {
    for (const file of reached) {
      if (files.get(file.label)?.state === 'read') continue;
      const edges = (graph.nodes.get(file.path)?.includes ?? []).map(({ entry, path, label, output }) => ({
        flag: entry.flag,
        to: mention(path, label),
        through: output && basename(entry.written),
      }));
      const readers = unique(inputs.venvsReaching(file).map(({ tableName }) => tableName));
      const sharedBy = readers.length > 1 ? readers : [];
      files.set(file.label, { label: file.label, state: 'read', sharedBy, edges });
    }
  }
  return { venvs: pictured, files };
}
