// What `[tool.uv.sources]` makes of a requirement of a project, by the rules of `uv pip compile`.
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { allOf } from '../model/environments.ts';
import { type DirectUrl, isUrl, sourceOf } from '../requirements/locations.ts';
import type { PackageIndex } from '../requirements/package-index.ts';
import type { Origin } from '../requirements/parse.ts';
import type { Reader } from '../requirements/reader.ts';
import { canHoldTogether, markersImply } from '../standards/marker-logic.ts';
import type { Marker } from '../standards/markers.ts';
import { normalizeName } from '../standards/names.ts';
import { negateMarker } from '../standards/negate-marker.ts';
import type { Requirement } from '../standards/requirement.ts';
import { isRecord, memoize, tableAt, unique } from '../support/collections.ts';
import { fail, orUndefined } from '../support/diagnostics.ts';
import { isFile, statOf } from '../support/files.ts';
import { didYouMean } from '../support/words.ts';
import { currentToml, readToml, type TomlFile } from './pyproject.ts';
import { namesWithSources, type SourceEntry, sourceEntries } from './uv-source-entries.ts';
import { memberFolders, workspaceRootOf } from './uv-workspace.ts';

/** The list that a requirement is in. It has neither name for the dependencies, and for what the build requires. */
export interface ListContext {
  extra?: string;
  group?: string;
}

/** Where a requirement's package comes from, in the environments of `marker`. */
export interface Placement {
  marker?: Marker;
  /** With neither of these, it comes from where the requirement itself says. */
  source?: DirectUrl;
  index?: PackageIndex;
  /** The source's path as the entry spells it. */
  written?: string;
  /** The entry that says so. */
  entry?: Pick<SourceEntry, 'file' | 'origin'>;
}

export interface UvSourceTables {
  /** The packages that have an entry for the project in a folder: its own, or its workspace's. */
  namesIn(folder: string): string[];
  /** Whether the folder has a `[project]` table, without which uv takes no sources for its package. */
  isProject(folder: string): boolean;
  /** None when no entry applies. Fails where uv would. */
  placementsOf(folder: string, requirement: Requirement, list: ListContext, origin?: Origin): Placement[];
}

const folderOf = ({ path }: TomlFile): string => dirname(path);

function projectName({ data }: TomlFile): string | undefined {
  const { name } = tableAt(data, 'project');
  return typeof name === 'string' ? normalizeName(name) : undefined;
}

/** False when the project's own settings for uv have `no-sources`. */
export function usesUvSources(root: string, pyproject: Record<string, unknown>): boolean {
  const path = join(root, 'uv.toml');
  const table = isFile(path) ? orUndefined(() => readToml(path, path).data) : tableAt(pyproject, 'tool', 'uv');
  return (tableAt(table, 'pip')['no-sources'] ?? table?.['no-sources']) !== true;
}

function remoteUrl({ git, url = '', rev, tag, branch, subdirectory, lfs }: SourceEntry): string {
  const ref = rev ?? tag ?? branch;
  const start = git ? `git+${git.replace(/^git\+/, '')}${ref ? `@${ref}` : ''}` : url;
  const fragment = [subdirectory ? `subdirectory=${subdirectory}` : [], lfs ? 'lfs=true' : []].flat().join('&');
  return fragment ? `${start}${start.includes('#') ? '&' : '#'}${fragment}` : start;
}

function indexNamed(name: string, files: TomlFile[]): PackageIndex {
  for (const file of files) {
    const tables = [tableAt(file.data, 'tool', 'uv').index].flat().filter(isRecord);
    const table = tables.find((each) => each.name === name);
    if (typeof table?.url !== 'string') continue;
    const url = isUrl(table.url) ? table.url : pathToFileURL(resolve(folderOf(file), table.url)).href;
    return { url, table: { ...table, name } };
  }
  return { table: { name } };
}

/** `projects` are the files that are loaded already. */
export function uvSourceTables(reader: Reader, projects: { pyproject: TomlFile }[]): UvSourceTables {
  const tomlIn = memoize((folder: string): TomlFile | undefined => {
    const path = join(folder, 'pyproject.toml');
    // uv reports a file of a local package that cannot be read, and passes over one in a parent folder.
    return isFile(path) ? orUndefined(() => currentToml(path, reader, projects)) : undefined;
  });
  /** The project's file, and then its workspace's if that is another. */
  const filesOf = memoize((folder: string): TomlFile[] => {
    const own = tomlIn(folder);
    const root = own && workspaceRootOf(folder, own.data, (above) => tomlIn(above)?.data);
    return root ? unique([folder, root]).flatMap((each) => tomlIn(each) ?? []) : [];
  });
  const membersOf = memoize((root: TomlFile | undefined): Map<string | undefined, TomlFile> => {
    const files = root ? memberFolders(folderOf(root), root.data).flatMap((folder) => tomlIn(folder) ?? []) : [];
    const managed = files.filter(({ data }) => tableAt(data, 'tool', 'uv').managed !== false);
    return new Map(managed.map((file) => [projectName(file), file]));
  });

  function memberSource(name: string, entry: SourceEntry, files: TomlFile[]): DirectUrl {
    const { workspace, editable = true, file, origin } = entry;
    const members = membersOf(
      typeof workspace === 'string' ? tomlIn(resolve(folderOf(file), workspace)) : files.at(-1),
    );
    const member = members.get(name);
    if (!member) {
      const known = [...members.keys()].flatMap((each) => each ?? []);
      fail('bad-config', `\`${name}\` has the workspace as its source, but no member has that name`, {
        package: name,
        sites: [origin],
        hints: [...didYouMean(name, known), 'list its folder under `members` in `[tool.uv.workspace]`'],
      });
    }
    const isPackage = tableAt(member.data, 'tool', 'uv').package !== false;
    return { kind: 'path', location: folderOf(member), editable: editable && isPackage };
  }

  function placeOf(
    name: string,
    entry: SourceEntry,
    files: TomlFile[],
  ): Pick<Placement, 'source' | 'index' | 'written'> {
    const { index, workspace, path, editable = false, file, origin } = entry;
    if (index) return { index: indexNamed(index, files) };
    if (workspace) return { source: memberSource(name, entry, files) };
    const source = sourceOf(path ?? remoteUrl(entry), editable, folderOf(file));
    if (source.kind === 'path' && !statOf(source.location)) {
      const hints = [`correct the path, which counts from the folder of \`${file.label}\``];
      fail('missing-input', `the path \`${path}\` does not exist`, { package: name, sites: [origin], hints });
    }
    return { source, written: path };
  }

  /** Otherwise an index's package of the same name would take the member's place. */
  function requireMemberSource(name: string, entries: SourceEntry[], files: TomlFile[], origin?: Origin): void {
    const [own] = files;
    const isOtherMember = own && projectName(own) !== name && membersOf(files.at(-1)).has(name);
    const other = entries.find(({ workspace }) => workspace !== true);
    if (!isOtherMember || (entries.length > 0 && !other)) return;
    fail(
      'bad-config',
      `\`${name}\` is a member of the workspace, and \`[tool.uv.sources]\` does not take it from there`,
      {
        package: name,
        sites: [origin ?? [], other?.origin ?? []].flat(),
        hints: [`write \`${name} = { workspace = true }\` in that table, as uv requires`],
      },
    );
  }

  function placementsOf(folder: string, requirement: Requirement, list: ListContext, origin?: Origin): Placement[] {
    const { name, marker } = requirement;
    const files = filesOf(folder);
    const declaring = files.find((file) => namesWithSources(file).includes(name));
    const entries = ((declaring && sourceEntries(declaring, name)) ?? []).filter(
      ({ extra, group }) => (!extra || extra === list.extra) && (!group || group === list.group),
    );
    requireMemberSource(name, entries, files, origin);
    const applying = entries.filter((entry) => canHoldTogether(marker, entry.marker));
    if (applying.length === 0) return [];
    const within = (condition: Marker | undefined): Marker | undefined =>
      markersImply([marker], condition) ? marker : allOf([marker, condition]);
    const placed = applying.map((entry) => ({ marker: within(entry.marker), ...placeOf(name, entry, files), entry }));
    if (applying.some((entry) => !entry.marker)) return placed;
    const elsewhere = allOf(applying.map((entry) => entry.marker && negateMarker(entry.marker)));
    return canHoldTogether(marker, elsewhere) ? [...placed, { marker: within(elsewhere) }] : placed;
  }

  return {
    placementsOf,
    namesIn: (folder) => unique(filesOf(folder).flatMap(namesWithSources)),
    isProject: (folder) => tomlIn(folder)?.data.project !== undefined,
  };
}
