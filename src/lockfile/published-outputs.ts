// A local package's build may read outputs of the very run that resolves it: `-e .` takes its dependencies from
// `prod.unlock`, say. This finds such outputs, and what to put in their place while they are being remade.
import { basename, join } from 'node:path';
import type { Inputs } from '../project/inputs.ts';
import type { Target, Venv } from '../project/workspace.ts';
import type { Line } from '../requirements/flatten.ts';
import { unique, uniqueBy } from '../support/collections.ts';
import { isFile, isFolder, readBytes } from '../support/files.ts';
import { isInside } from '../support/paths.ts';
import { deriveUnlock, renderUnlock } from './unlock/unlock-format.ts';
import { publishedLines, unlockPathOf, unlockSources } from './unlock/unlocks.ts';

export interface PublishedOutput {
  /** The package's folder. */
  folder: string;
  path: string;
  /** The requirements that it is made from, without any old pin. */
  standIn: string;
  /** The target whose pins it publishes. The venv that installs the package must have the same. */
  pinsOf?: Target;
}

const BUILD_FILES = ['pyproject.toml', 'setup.cfg', 'setup.py'];

/** Tells whether the package's build files name a file. */
function readsIn(folder: string): (path: string) => boolean {
  const buildText = BUILD_FILES.map((name) => join(folder, name))
    .filter(isFile)
    .map((path) =>
      readBytes(path)
        ?.toString()
        .replace(/^\s*#.*/gm, ''),
    )
    .join('\n');
  const words = new Set(buildText.match(/[\w.-]+/g));
  return (path) => isInside(folder, path) && words.has(basename(path));
}

/** The locks and unlocks that the package in `folder` reads. */
export function outputsReadIn(inputs: Inputs, folder: string): PublishedOutput[] {
  const isRead = readsIn(folder);
  const standIn = (lines: Line[], constraints: 'all' | 'none'): string =>
    renderUnlock(deriveUnlock(publishedLines(inputs, lines), constraints, []).requirements);
  const locks = inputs.workspace.targets
    .filter(({ lock }) => isRead(lock))
    .map((target) => ({
      folder,
      path: target.lock,
      standIn: standIn(inputs.ofTarget(target).lines, 'none'),
      pinsOf: target,
    }));
  const unlocks = inputs.workspace.venvs
    .flatMap((venv) => unlockSources(inputs, venv))
    .filter((source) => isRead(unlockPathOf(source)))
    .map((source) => {
      const { target, flattened, settings } = source;
      const loaded = target && inputs.ofTarget(target);
      const holdsPins =
        settings.unlock_constraints === 'used' || loaded?.includedLocks.some(({ role }) => role === 'requirement');
      const constraints = settings.unlock_constraints === 'all' ? 'all' : 'none';
      return {
        folder,
        path: unlockPathOf(source),
        standIn: standIn((loaded ?? flattened).lines, constraints),
        pinsOf: holdsPins ? target : undefined,
      };
    });
  return uniqueBy([...locks, ...unlocks], ({ path }) => path);
}

/** `add` and `remove` lock before they write, so a build must be given their edited files too. */
function unwrittenEditsIn(inputs: Inputs, folder: string): PublishedOutput[] {
  const isRead = readsIn(folder);
  const inputPaths = inputs.workspace.targets.flatMap((target) =>
    [...inputs.ofTarget(target).files].map(({ path }) => path),
  );
  return unique([join(folder, 'pyproject.toml'), ...inputPaths.filter(isRead)]).flatMap((path) => {
    const bytes = inputs.reader.bytes(path);
    return bytes && !readBytes(path)?.equals(bytes) ? [{ folder, path, standIn: bytes.toString() }] : [];
  });
}

export function publishedOutputs(inputs: Inputs, venv: Venv): PublishedOutput[] {
  const folders = inputs.ofVenv(venv).lines.flatMap(({ source }) => (source?.kind === 'path' ? source.location : []));
  return unique(folders)
    .filter(isFolder)
    .flatMap((folder) => [...unwrittenEditsIn(inputs, folder), ...outputsReadIn(inputs, folder)]);
}
