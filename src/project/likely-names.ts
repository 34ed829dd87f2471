// The locks of pip-compile and uv do not name the package at a path. This guesses the name without building it.
import { basename, join } from 'node:path';
import { type DirectUrl, splitRef } from '../requirements/locations.ts';
import type { Reader } from '../requirements/reader.ts';
import { normalizeName } from '../standards/names.ts';
import { tableAt } from '../support/collections.ts';
import { orNothing, orUndefined } from '../support/diagnostics.ts';
import { readBytes } from '../support/files.ts';
import { localFolderOf } from './local-package-sources.ts';
import { currentToml, setupFilesIn } from './pyproject.ts';

const NAME_IN_SETUP = /(?:^|[\s(,])name\s*[=:]\s*["']?([\w.-]+)/gm;

function declaredName(folder: string, reader: Reader): string | undefined {
  const { data } = currentToml(join(folder, 'pyproject.toml'), reader, []);
  const name = tableAt(data, 'project').name ?? tableAt(data, 'tool', 'poetry').name;
  return typeof name === 'string' ? name : undefined;
}

const namesInSetup = (folder: string): string[] =>
  setupFilesIn(folder).flatMap((path) =>
    [...String(readBytes(path)).matchAll(NAME_IN_SETUP)].map(([, name = '']) => name),
  );

/** The one name that `pyproject.toml` declares, or else those that the setup files and the location suggest. */
export function likelyNamesAt(source: DirectUrl, reader: Reader): string[] {
  const folder = localFolderOf(source);
  const declared = folder && orUndefined(() => declaredName(folder, reader));
  if (declared !== undefined) return [normalizeName(declared)];
  const stem = basename(splitRef(source.location).repository).replace(/-\d.*|\.(?:git|zip|tgz|tar\.\w+)$/, '');
  return [...(folder ? orNothing(() => namesInSetup(folder)) : []), stem].map(normalizeName);
}
