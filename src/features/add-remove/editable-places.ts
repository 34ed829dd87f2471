// Which files and lists `add` and `remove` may edit for one target, without changing a target that is not built on it.

import { ownLists } from '../../project/own-lists.ts';
import type { Target } from '../../project/workspace.ts';
import { type ListName, listIn } from '../../requirements/declared.ts';
import { isRemote, resolvePath } from '../../requirements/locations.ts';
import type { RequirementsFile } from '../../requirements/reader.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { isFile } from '../../support/files.ts';
import { isInside } from '../../support/paths.ts';

export function isEditable({ workspace }: Snapshot, file: RequirementsFile): boolean {
  const isOutput = file.isCompiled || workspace.targets.some(({ lock }) => lock === file.path);
  return !isOutput && !isRemote(file.path) && !listIn(file)?.fromBackEnd && isInside(workspace.base, file.path);
}

const idOf = (path: string, list?: ListName): string => (list ? `${path} ${list.kind} ${list.name}` : path);
const idOfFile = (file: RequirementsFile): string => idOf(file.path, listIn(file));

const listedFiles = ({ table, project }: Target): string[] =>
  (table?.files ?? []).map((written) => resolvePath(project.root, written));

/** What the configuration makes a target from, before any include is followed. */
const sourcesOf = (target: Target): string[] => [
  ...(isFile(target.input) ? [target.input] : []),
  ...listedFiles(target),
  ...ownLists(target).map((list) => idOf(list.path, list)),
];

/** The files and lists that a target takes requirements from. A file of constraints is not one. */
function readBy({ inputs }: Snapshot, target: Target): Set<string> {
  const { files, lines } = inputs.ofTarget(target);
  const withRole = (role: string): Set<RequirementsFile> =>
    new Set(lines.filter((line) => line.role === role).map(({ file }) => file));
  const [requiring, constraining] = [withRole('requirement'), withRole('constraint')];
  const reached = [...files].filter((file) => requiring.has(file) || !constraining.has(file));
  return new Set([...sourcesOf(target), ...reached.map(idOfFile)]);
}

/**
 * The targets that read this file too, and are not built on `target`. With `dev -> prod -> base.in`, that file has
 * none for `prod`, and has `prod` for `dev`.
 */
export function otherReaders(snapshot: Snapshot, target: Target, file: RequirementsFile): Target[] {
  if (file.path === target.input) return [];
  const ours = readBy(snapshot, target);
  return snapshot.workspace.targets.filter((other) => {
    const theirs = readBy(snapshot, other);
    if (other.stem === target.stem || !theirs.has(idOfFile(file))) return false;
    const hasMore = sourcesOf(target).every((id) => theirs.has(id)) && !sourcesOf(other).every((id) => ours.has(id));
    return !hasMore && !theirs.has(target.input);
  });
}

/** The hand-written requirements files that the target's `files` key names, and that are its own. */
export function filesOfItsOwn(snapshot: Snapshot, target: Target): string[] {
  const read = [...snapshot.inputs.ofTarget(target).files].filter((file) => !listIn(file));
  return listedFiles(target).filter((path) =>
    read.some(
      (file) =>
        file.path === path &&
        !path.endsWith('.toml') &&
        isEditable(snapshot, file) &&
        otherReaders(snapshot, target, file).length === 0,
    ),
  );
}
