// The locks of pip-compile and uv give a path no name. This tells it without a build, as well as the files allow.
import { basename, join } from 'node:path';
import { type DirectUrl, splitRef } from '../requirements/locations.ts';
import type { Reader } from '../requirements/reader.ts';
import { normalizeName } from '../standards/names.ts';
import { tableAt } from '../support/collections.ts';
import { orNothing } from '../support/diagnostics.ts';
import { isFile, readBytes } from '../support/files.ts';
import { localFolderOf } from './local-package-sources.ts';
import { currentToml } from './pyproject.ts';

const NAME_IN_SETUP = /(?:^|[\s(,])name\s*[=:]\s*["']?([\w.-]+)/gm;

function declaredName(folder: string, reader: Reader): string[] {
  const { data } = currentToml(join(folder, 'pyproject.toml'), reader, []);
  const name = tableAt(data, 'project').name ?? tableAt(data, 'tool', 'poetry').name;
  return typeof name === 'string' ? [name] : [];
}

const namesInSetup = (folder: string): string[] =>
  ['setup.cfg', 'setup.py']
    .map((name) => join(folder, name))
    .filter(isFile)
    .flatMap((path) => [...String(readBytes(path)).matchAll(NAME_IN_SETUP)].map(([, name = '']) => name));

/** The one name that `pyproject.toml` declares, or else those that the setup files and the location suggest. */
export function likelyNamesAt(source: DirectUrl, reader: Reader): string[] {
  const folder = localFolderOf(source);
  const declared = folder ? orNothing(() => declaredName(folder, reader)) : [];
  if (declared.length > 0) return declared.map(normalizeName);
  const stem = basename(splitRef(source.location).repository).replace(/-\d.*|\.(?:git|zip|tgz|tar\.\w+)$/, '');
  return [...(folder ? orNothing(() => namesInSetup(folder)) : []), stem].map(normalizeName);
}
