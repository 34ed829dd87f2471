// Warns of local paths that reqs would read from another folder than the lock's command did, or that are absolute.

import { isAbsolute, join } from 'node:path';
import { foldersAbove } from '../../lockfile/formats/compiled/compiled-file.ts';
import { formatLocation, isRemote, isUrl, resolvePath, sourceOf } from '../../requirements/locations.ts';
import { type Diagnostic, warning } from '../../support/diagnostics.ts';
import { isFile } from '../../support/files.ts';
import type { Candidate, InitContext } from './candidates.ts';
import { includedBy, isPackageFile } from './lock-inputs.ts';

const isPackage = (path: string): boolean =>
  [path, join(path, 'pyproject.toml'), join(path, 'setup.py')].some((each) => isFile(each));

export function localPathWarnings({ compiled, inputs }: Candidate, { reader, files }: InitContext): Diagnostic[] {
  if (!compiled) return [];
  const { path, file, folder, lock } = compiled;
  const given = inputs.files.filter((each) => !isRemote(each));
  const relative = [...given, ...includedBy(given, reader)]
    .filter((each) => !isPackageFile(each) && files.locks.every((other) => other.path !== each))
    .flatMap((each) => reader.file(each)?.entries ?? [])
    .flatMap((entry) => {
      const url = entry.kind === 'requirement' && entry.requirement.url;
      return url && !isUrl(url) && !isAbsolute(url) ? { url, origin: entry.origin } : [];
    });

  const misread = relative.flatMap(({ url, origin }) => {
    const folders = file.command ? [folder] : foldersAbove(path, reader.base);
    const ranIn = folders.find((each) => isPackage(resolvePath(each, url)));
    if (!ranIn || resolvePath(ranIn, url) === resolvePath(reader.base, url)) return [];
    const meant = formatLocation(sourceOf(url, false, ranIn), reader.base);
    const message = `\`${url}\` counted from \`${reader.label(ranIn)}\`, and to reqs it counts from the project's folder`;
    const hints = [
      `write \`${meant}\` for \`${url}\`, and compile \`${lock.label}\` once more, from the project's folder`,
      "from then on, install it from the project's folder too",
    ];
    return warning('not-carried-over', message, { sites: [origin], hints });
  });

  const sites = lock.pins.filter(({ source }) => source?.location.startsWith('file://')).map(({ origin }) => origin);
  if (misread.length > 0 || relative.length === 0 || sites.length === 0) return misread;
  const message = `\`${lock.label}\` holds a path of one machine, so \`reqs check\` fails in any other checkout`;
  const hints = ['`reqs fix --force` makes it relative, as does any `fix` that writes this lock'];
  return [warning('uninstallable', message, { sites, hints })];
}
