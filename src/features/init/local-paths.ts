// Local paths that reqs would read from another folder than the lock's command did, or that are absolute.

import { isAbsolute, join } from 'node:path';
import { foldersAbove } from '../../lockfile/formats/compiled/compiled-file.ts';
import { formatLocation, isRemote, isUrl, resolvePath, sourceOf } from '../../requirements/locations.ts';
import type { Origin } from '../../requirements/parse.ts';
import { type Diagnostic, warning, where } from '../../support/diagnostics.ts';
import { isFile } from '../../support/files.ts';
import type { CompiledCandidate } from './candidate.ts';
import type { InitContext } from './context.ts';
import { includedBy, isPackageFile } from './lock-inputs.ts';
import { type LockVerdict, leftOut } from './verdict.ts';

const isPackage = (path: string): boolean =>
  [path, join(path, 'pyproject.toml'), join(path, 'setup.py')].some((each) => isFile(each));

function relativePathsIn({ inputs }: CompiledCandidate, { reader }: InitContext): { url: string; origin: Origin }[] {
  const given = inputs.files.filter((each) => !isRemote(each));
  return [...given, ...includedBy(given, reader)]
    .flatMap((each) => (isPackageFile(each) ? [] : (reader.file(each) ?? [])))
    .filter(({ isCompiled }) => !isCompiled)
    .flatMap(({ entries }) => entries)
    .flatMap((entry) => {
      const url = entry.kind === 'requirement' && entry.requirement.url;
      return url && !isUrl(url) && !isAbsolute(url) ? { url, origin: entry.origin } : [];
    });
}

export function misreadPath(candidate: CompiledCandidate, context: InitContext): LockVerdict | undefined {
  const { base } = context.reader;
  const { path, file, folder, lock } = candidate.compiled;
  const folders = file.command ? [folder] : foldersAbove(path, base);
  for (const { url, origin } of relativePathsIn(candidate, context)) {
    const ranIn = folders.find((each) => isPackage(resolvePath(each, url)));
    if (!ranIn || resolvePath(ranIn, url) === resolvePath(base, url)) continue;
    const meant = formatLocation(sourceOf(url, false, ranIn), base);
    return leftOut(
      lock.label,
      `\`${url}\` (${where(origin)}) counted from \`${context.reader.label(ranIn)}\`, and to reqs it counts from the project's folder`,
      `write \`${meant}\` for \`${url}\`, then compile and install from the project's folder`,
    );
  }
  return undefined;
}

export function absolutePathWarnings(candidate: CompiledCandidate, context: InitContext): Diagnostic[] {
  const { pins } = candidate.compiled.lock;
  const sites = pins.filter(({ source }) => source?.location.startsWith('file://')).map(({ origin }) => origin);
  if (sites.length === 0 || relativePathsIn(candidate, context).length === 0) return [];
  const message = 'these locks hold a path of one machine, so `reqs check` fails in any other checkout';
  const hints = ['`reqs fix --force` makes it relative, as does any `fix` that writes the lock'];
  return [warning('uninstallable', message, { sites, hints })];
}
