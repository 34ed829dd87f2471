// Whether a target reads every input that its lock's `# via` notes name.

import { dirname } from 'node:path';
import { foldersAbove, type NotedInput, notedInputs } from '../../lockfile/formats/compiled/compiled-file.ts';
import { pathsReadBy, type TargetInputs } from '../../project/inputs.ts';
import { listIn } from '../../requirements/declared.ts';
import { isRemote, resolvePath } from '../../requirements/locations.ts';
import { normalizeName } from '../../standards/names.ts';
import { unique } from '../../support/collections.ts';
import { realPath } from '../../support/files.ts';
import type { Compilation } from './candidate.ts';
import { placesOf } from './lock-inputs.ts';

/** The first input that the notes name and the target does not read. `locksOf` gives the locks of an `.in` file. */
export function unreadInput(
  { file, path, folder }: Compilation,
  loaded: TargetInputs,
  locksOf: (input: string) => string[],
): NotedInput | undefined {
  const { target, asWritten } = loaded;
  const { root } = target.project;
  const files = [...asWritten.files];
  const included = asWritten.includes.flatMap(({ include: { path: to, output } }) =>
    output === 'lock' ? [to, ...locksOf(to)] : output ? [to, to.replace(/\.in$/, '.unlock')] : to,
  );
  const overriding = (target.settings.overrides ?? []).map((written) => resolvePath(root, written));
  const paths = unique([...pathsReadBy(loaded), ...included, ...overriding]);
  const local = paths.filter((each) => !isRemote(each) && !each.includes('\0'));
  const read = new Set(local.flatMap((each) => [each, realPath(each)]));
  // Dependabot runs the tool in the folder of the input, whatever the header says.
  const folders = unique([folder, ...foldersAbove(path, root), ...local.map(dirname)]);

  function readsList(place: string, part: string | undefined): boolean {
    return files.some((each) => {
      const list = listIn(each);
      if (!list || dirname(each.path) !== dirname(place)) return false;
      if (!part) return list.kind === 'dependencies' || list.kind === 'extra';
      return part === ':build-system.requires'
        ? list.kind === 'build'
        : list.kind === 'group' && list.name === normalizeName(part);
    });
  }

  return notedInputs(file).find(({ kind, written, part }) => {
    if (isRemote(written)) return asWritten.remoteIncludes.length === 0;
    const places = placesOf(written, folders, root);
    return !places.some((place) => (kind === 'package' ? readsList(place, part) : read.has(place)));
  });
}
