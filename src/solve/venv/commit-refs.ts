// uv's locks have a repository's commit, and not the branch or tag that it was taken from. So they cannot tell a line
// that names another ref, which moves the pin, from a branch that has moved on, which does not. The user's cache can,
// and failing that, the repository.
import { placeOf } from '../../lockfile/formats/compiled/pin-text.ts';
import type { Venv } from '../../project/workspace.ts';
import { splitRef } from '../../requirements/locations.ts';
import type { Tools, VenvContext } from '../../tools/tools.ts';

/** A `locked` location is a repository's URL with a commit. */
export interface CommitRefs {
  /** The refs that the venv is known to have taken the commit from. */
  refsOf(locked: string): Promise<string[]>;
  remember(locked: string, ref: string): Promise<void>;
  isOnBranch(locked: string, branchUrl: string): Promise<boolean>;
}

export function commitRefs(
  tools: Tools,
  { ownName, project, targets }: Venv,
  contextOf: () => VenvContext,
): CommitRefs {
  const { root } = project;
  const hasCompiledLocks = targets.some(({ settings }) => settings.lock_style !== 'reqs');
  const itemOf = (location: string): string => `${ownName} ${placeOf({ location })}`;
  return {
    refsOf: async (location) => (await tools.openOriginsCache(root)).originsOf(itemOf(location)),
    async remember(location, ref) {
      if (hasCompiledLocks) (await tools.openOriginsCache(root)).store([[itemOf(location), ref]]);
    },
    isOnBranch: (locked, branchUrl) => tools.isOnBranch(contextOf(), branchUrl, splitRef(locked).ref ?? ''),
  };
}
