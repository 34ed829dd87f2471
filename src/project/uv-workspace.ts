// uv's workspaces: the root that a project belongs to, and the folders of a root's members.
import { dirname, join, posix } from 'node:path';
import { asList, type Table, tableAt, unique } from '../support/collections.ts';
import { isFile, isFolder, namesIn } from '../support/files.ts';
import { relativePosix } from '../support/paths.ts';
import { escapeRegExp } from '../support/regexp.ts';

/** How far below itself a `**` looks, which also ends a loop of links. */
const MAX_GLOB_DEPTH = 8;

export const andAbove = (folder: string): string[] => [
  folder,
  ...(dirname(folder) === folder ? [] : andAbove(dirname(folder))),
];

const normalizeGlob = (glob: unknown): string => posix.normalize(String(glob)).replace(/\/$/, '');

function matchesAny(globs: unknown, path: string, star: string): boolean {
  const WILDCARDS: Record<string, string> = { '**/': '(?:.*/)?', '**': '.*', '*': star, '?': '[^/]' };
  const patternOf = (glob: unknown): string =>
    normalizeGlob(glob).replace(
      /\*\*\/?|\[[^\]]+\]|./g,
      (part) => WILDCARDS[part] ?? (part.length > 1 ? part.replace('[!', '[^') : escapeRegExp(part)),
    );
  return asList(globs).some((glob) => new RegExp(`^${patternOf(glob)}$`).test(path));
}

/** The folder of the workspace that the project in `folder` is a member of, or else `folder` itself. */
export function workspaceRootOf(folder: string, own: Table, dataIn: (folder: string) => unknown): string {
  const { workspace: ownWorkspace, managed } = tableAt(own, 'tool', 'uv');
  if (!own.project || ownWorkspace || managed === false) return folder;
  const above = andAbove(folder).find((each) => each !== folder && isFile(join(each, 'pyproject.toml')));
  if (!above) return folder;
  const { members, exclude } = tableAt(dataIn(above), 'tool', 'uv', 'workspace');
  const route = relativePosix(above, folder);
  return matchesAny(members, route, '[^/]*') && !matchesAny(exclude, route, '.*') ? above : folder;
}

function foldersMatching(folder: string, segments: string[], depth = 0): string[] {
  const [segment, ...rest] = segments;
  if (segment === undefined) return [folder];
  if (!/[*?[]/.test(segment)) return foldersMatching(join(folder, segment), rest);
  const children = namesIn(folder).filter((name) => isFolder(join(folder, name)));
  if (segment !== '**')
    return children
      .filter((name) => matchesAny([segment], name, '.*'))
      .flatMap((name) => foldersMatching(join(folder, name), rest));
  const deeper = depth < MAX_GLOB_DEPTH ? children.filter((name) => !name.startsWith('.')) : [];
  return [
    ...foldersMatching(folder, rest),
    ...deeper.flatMap((name) => foldersMatching(join(folder, name), segments, depth + 1)),
  ];
}

/** The root and its members. */
export function memberFolders(root: string, data: Table): string[] {
  const { members, exclude } = tableAt(data, 'tool', 'uv', 'workspace');
  const listed = asList(members)
    .flatMap((glob) => foldersMatching(root, normalizeGlob(glob).split('/')))
    .filter((folder) => isFile(join(folder, 'pyproject.toml')))
    .filter((folder) => !matchesAny(exclude, relativePosix(root, folder), '.*'));
  return unique([root, ...listed]);
}
