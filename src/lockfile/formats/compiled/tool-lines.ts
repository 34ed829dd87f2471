// A target's lines as pip-compile and uv read them. To reqs, `-r base.txt` stands for `base.in`; to them it is a list
// of pins, and their `# via` notes, extras and markers follow from that.

import { dirname, posix } from 'node:path';
import { allOf } from '../../../model/environments.ts';
import type { TargetInputs } from '../../../project/inputs.ts';
import { howGiven } from '../../../project/pyproject-lists.ts';
import type { Target } from '../../../project/workspace.ts';
import { type ListFile, listIn } from '../../../requirements/declared.ts';
import type { Role } from '../../../requirements/flatten.ts';
import type { FileNode } from '../../../requirements/include-graph.ts';
import { isUrl, resolvePath } from '../../../requirements/locations.ts';
import type { Entry, OptionEntry, Origin } from '../../../requirements/parse.ts';
import { normalizeName } from '../../../standards/names.ts';
import type { Requirement } from '../../../standards/requirement.ts';
import type { CompiledFile } from './compiled-file.ts';

/** The file that a `# via` note names for a line. */
export interface NotedFile {
  path: string;
  /** The include that leads to it, as uv spells it: the first file, and the path from that file's folder. */
  route?: { start: string; path: string };
  list?: ListFile['list'];
}

export interface ToolLine extends Requirement {
  role: Role;
  origin: Origin;
  file: NotedFile;
  /** pip-compile reads a static extra without its lines' markers. */
  losesMarker: boolean;
}

export interface ToolInputs {
  lines: ToolLine[];
  options: OptionEntry[];
  /** The packages whose extras ask for the package itself. */
  selfReferences: string[];
}

/** A target's lock, as it is or as it is about to be. */
export type FileOf = (target: Target) => CompiledFile;

export function toolInputs(loaded: TargetInputs, all: Target[], fileOf: FileOf): ToolInputs {
  const { target, graph, entriesWithUvSources } = loaded;
  const found: ToolInputs = { lines: [], options: [], selfReferences: [] };
  const seen = new Set<unknown>();
  const isNew = (...key: unknown[]): boolean => seen.size < seen.add(JSON.stringify(key)).size;
  const { pyproject } = target.project;
  const dropsMarkers = ({ list, path }: NotedFile): boolean =>
    target.settings.lock_style === 'pip-compile' &&
    list?.kind === 'extra' &&
    !list.fromBackEnd &&
    (path !== pyproject.path ||
      [howGiven(pyproject, 'dependencies'), howGiven(pyproject, 'extra')].every((how) => how === 'static'));

  function producerOf(path: string, key: 'input' | 'lock'): Target | undefined {
    if (key === 'lock' && path.endsWith('.in')) return undefined;
    const among = (targets: Target[]): Target | undefined => targets.find((each) => each[key] === path);
    return target.venvs.map(({ targets }) => among(targets)).find(Boolean) ?? among(all);
  }

  function add(entries: Entry[], role: Role, file: NotedFile, condition?: Requirement['marker']): void {
    for (const entry of entries) {
      if (entry.kind === 'option') found.options.push(entry);
      if (entry.kind !== 'requirement') continue;
      const { requirement, origin } = entry;
      const marker = condition ? allOf([condition, requirement.marker]) : requirement.marker;
      const losesMarker = marker !== undefined && dropsMarkers(file);
      found.lines.push({ ...requirement, marker, role, origin, file, losesMarker });
    }
  }

  function visit(node: FileNode, role: Role, given: NotedFile, condition?: Requirement['marker']): void {
    const list = listIn(node.file);
    // The tools name the list in `pyproject.toml`, even where that list takes its lines from a file.
    const file = given.list ? given : { ...given, ...(list && { path: node.file.path, list }) };
    if (!isNew(node.file.label, role, file.list, condition)) return;
    for (const { entry, path, output, node: inner, marker, isDeclared } of node.includes) {
      const innerList = inner && listIn(inner.file);
      if (list?.kind === 'extra' && innerList?.kind === 'dependencies')
        found.selfReferences.push(normalizeName(list.packageName ?? ''));
      const innerRole = entry.flag === '-c' ? 'constraint' : role;
      const producer = producerOf(path, output === 'lock' ? 'input' : 'lock');
      const named = producer?.lock ?? (output === 'unlock' ? path.replace(/\.in$/, '.unlock') : path);
      const { start = file.path, path: before = '' } = file.route ?? {};
      const isRelative = !isDeclared && !isUrl(entry.written) && !posix.isAbsolute(entry.written);
      const route =
        isRelative && resolvePath(dirname(file.path), entry.written) === named
          ? { start, path: before.replace(/[^/]*$/, '') + entry.written }
          : undefined;
      const innerFile = file.list || file.path.endsWith('.unlock') ? file : { path: named, route };
      if (producer && !file.list) {
        if (isNew(named, innerRole)) add(fileOf(producer).entries, innerRole, innerFile);
      } else if (inner) visit(inner, innerRole, innerFile, allOf([condition, marker]));
    }
    add((role === 'requirement' && entriesWithUvSources.get(node)) || node.file.entries, role, file, condition);
  }

  const start = graph.nodes.get(target.input);
  if (start) visit(start, 'requirement', { path: target.input });
  return found;
}
