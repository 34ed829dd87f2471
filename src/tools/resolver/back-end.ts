// Asks a project's build back end for its metadata, on the Python that a venv is for.

import { lstatSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { namesIn, statOf } from '../../support/files.ts';
import { findPython } from '../python/declared-python.ts';
import { openToolContext } from '../tool-context.ts';
import { openResolver } from './open.ts';
import type { ResolverContext } from './resolver.ts';

const foldersIn = (folder: string): string[] =>
  namesIn(folder)
    .filter((name) => !name.startsWith('.') && statOf(join(folder, name), lstatSync)?.isDirectory())
    .map((name) => join(folder, name));

/** What setuptools leaves in a project. Its `.egg-info` is beside the packages, so it may be in `src/`. */
function buildProducts(folder: string): string[] {
  const top = foldersIn(folder);
  return [...top, ...top.flatMap(foldersIn)].filter(
    (path) => path === join(folder, 'build') || path.endsWith('.egg-info'),
  );
}

/** The text of the project's `METADATA`. Only what this build added to the project is removed afterwards. */
export async function askBackEnd(context: ResolverContext, folder: string): Promise<string> {
  const before = new Set(buildProducts(folder));
  try {
    return await openResolver(context).resolver.projectMetadata(folder);
  } finally {
    for (const path of buildProducts(folder)) if (!before.has(path)) rmSync(path, { recursive: true, force: true });
  }
}

/** Whether a build would run on the Python that is resolved for. */
export async function hasOwnPython(context: ResolverContext): Promise<boolean> {
  const declared = context.settings.python_version;
  return !declared || (await findPython(openToolContext(context), declared)) !== undefined;
}
