// What a local package requires, where that can be known without building it.

import { join } from 'node:path';
import { allOf } from '../model/environments.ts';
import { comparison } from '../model/scope.ts';
import type { ListName } from '../requirements/declared.ts';
import { resolvePath } from '../requirements/locations.ts';
import type { Origin, RequirementEntry } from '../requirements/parse.ts';
import type { Reader } from '../requirements/reader.ts';
import type { Marker } from '../standards/markers.ts';
import { normalizeName } from '../standards/names.ts';
import type { Requirement } from '../standards/requirement.ts';
import { tableAt } from '../support/collections.ts';
import { isError, orUndefined } from '../support/diagnostics.ts';
import { targetWriting } from './package-source.ts';
import { currentToml } from './pyproject.ts';
import { DEPENDENCIES, howGiven, namesOfKind, readList } from './pyproject-lists.ts';
import type { Workspace } from './workspace.ts';

export interface StaticMetadata {
  name: string;
  extras: string[];
  /** As in `Requires-Dist`: an extra's lines have `extra == "name"` in their markers, and the package may name itself. */
  requirements: (Requirement & { origin: Origin })[];
}

interface Sources {
  workspace: Workspace;
  reader: Reader;
}

const inExtra = (extra: string, marker: Marker | undefined): Marker | undefined =>
  extra ? allOf([marker, comparison('extra', '==', extra)]) : marker;

/** The lines of a file that setuptools reads. `undefined` for a lock or an unlock, which this run may rewrite. */
function entriesOf(path: string, { workspace, reader }: Sources): RequirementEntry[] | undefined {
  const file = path.endsWith('.unlock') || targetWriting(workspace.targets, path) ? undefined : reader.file(path);
  if (!file || file.diagnostics.some(isError)) return undefined;
  return file.entries.every((entry) => entry.kind === 'requirement') ? file.entries : undefined;
}

function readMetadata(folder: string, sources: Sources): StaticMetadata | undefined {
  const toml = currentToml(join(folder, 'pyproject.toml'), sources.reader, sources.workspace.projects);
  const { name } = tableAt(toml.data, 'project');
  const needsBackEnd = howGiven(toml, 'dependencies') === 'back-end' || howGiven(toml, 'extra') === 'back-end';
  if (typeof name !== 'string' || needsBackEnd) return undefined;
  const extras = namesOfKind(toml, 'extra').map(normalizeName);
  const requirements: StaticMetadata['requirements'] = [];
  for (const list of [DEPENDENCIES, ...extras.map((extra): ListName => ({ kind: 'extra', name: extra }))]) {
    const { entries, files, diagnostics } = readList(toml, list);
    for (const part of [entries, ...files.map(({ written }) => entriesOf(resolvePath(folder, written), sources))]) {
      if (!part || diagnostics.length > 0) return undefined;
      for (const { requirement, origin } of part)
        requirements.push({ ...requirement, marker: inExtra(list.name, requirement.marker), origin });
    }
  }
  return { name: normalizeName(name), extras, requirements };
}

/** `undefined` when a part of the metadata is dynamic or faulty, so that only the build back end can judge it. */
export const staticMetadata = (folder: string, sources: Sources): StaticMetadata | undefined =>
  orUndefined(() => readMetadata(folder, sources));
