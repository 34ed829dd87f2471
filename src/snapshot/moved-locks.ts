// A changed `lock_path` leaves the old locks where no setting points any more. They are found by their content, so
// that their pins are kept.

import { basename, extname } from 'node:path';
import { notesAnyInput } from '../lockfile/formats/signature.ts';
import type { StoredLocks } from '../lockfile/stored-locks.ts';
import type { Lock } from '../model/lock.ts';
import { sysPlatformOf } from '../model/platforms.ts';
import { findFiles, LOCK_SUFFIXES } from '../project/discover.ts';
import { nearestFirst } from '../project/matrix.ts';
import type { Settings } from '../project/settings.ts';
import type { Target } from '../project/workspace.ts';
import type { Reader } from '../requirements/reader.ts';
import { memoize } from '../support/collections.ts';
import { orNothing } from '../support/diagnostics.ts';
import { relativePosix } from '../support/paths.ts';
import { escapeRegExp } from '../support/regexp.ts';

const FOLDERS_FOR_CI = /^\.(?:ci|github)$/;

/** Only a lock of reqs's own style is sure to name its Python and platform, so the path is read too. */
function settingsOf({ environments: [madeFor], label }: Lock, own: Settings): Settings {
  const isSamePlatform = sysPlatformOf(madeFor?.platform ?? label) === sysPlatformOf(own.python_platform ?? '');
  return {
    ...own,
    python_version: madeFor?.python ?? /3\.\d+/.exec(label)?.[0],
    python_platform: isSamePlatform ? own.python_platform : 'another',
  };
}

/** Gives the nearest compiled file of the project that has the target's name in its path, and its input in a `# via` note. */
export function movedLockFinder(reader: Reader, locks: StoredLocks): (target: Target) => Lock | undefined {
  const filesIn = memoize((root: string) =>
    findFiles(root, { enters: FOLDERS_FOR_CI }).sort((a, b) => a.length - b.length),
  );
  return (target) => {
    const { project, stem, input, table, settings, lock: own } = target;
    const name = basename(stem);
    const suffixes = [...LOCK_SUFFIXES, extname(own)];
    const named = filesIn(project.root).filter(
      (path) => suffixes.includes(extname(path)) && path.includes(name, project.root.length),
    );
    if (named.length === 0) return undefined;
    const asWord = new RegExp(`(?<![a-z])${escapeRegExp(name)}(?![a-z])`, 'i');
    const inputs = [input, ...(table ? [project.pyproject.path] : [])].map((path) => relativePosix(project.root, path));
    const found = named
      .filter((path) => asWord.test(relativePosix(project.root, path)))
      .flatMap((path) => orNothing(() => (notesAnyInput(String(reader.bytes(path)), inputs) ? [path] : [])))
      .flatMap((path) => locks.at(path, project) ?? []);
    return nearestFirst(settings, found, (lock) => settingsOf(lock, settings))[0];
  };
}
