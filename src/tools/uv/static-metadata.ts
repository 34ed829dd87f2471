// The metadata that a source tree declares outright, which uv takes without a build.
import { join } from 'node:path';
import { parse } from 'smol-toml';
import { normalizeName } from '../../standards/names.ts';
import { compareVersionTexts } from '../../standards/versions.ts';
import { isRecord, tableAt } from '../../support/collections.ts';
import { readBytes } from '../../support/files.ts';
import { type Metadata, parseMetadata } from '../metadata.ts';

const isTexts = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every((each) => typeof each === 'string');

function underExtra(line: string, extra: string): string {
  const at = line.search(/^[^;]*@/.test(line) ? /\s;/ : /;/);
  const own = `extra == "${extra}"`;
  return at < 0 ? `${line} ; ${own}` : `${line.slice(0, at)} ; (${line.slice(line.indexOf(';', at) + 1)}) and ${own}`;
}

function readPyproject(folder: string): Record<string, unknown> {
  try {
    return parse(readBytes(join(folder, 'pyproject.toml'))?.toString() ?? '');
  } catch {
    return {};
  }
}

/** From the `[project]` table, unless that leaves the dependencies to the back end. */
export function declaredInPyproject(folder: string): Metadata | undefined {
  const pyproject = readPyproject(folder);
  const { name, dynamic = [], dependencies, 'requires-python': python } = tableAt(pyproject, 'project');
  if (!name || !isTexts(dynamic) || dynamic.some((field) => field.endsWith('dependencies'))) return undefined;
  // Poetry fills in missing dependencies from its own table.
  if (dependencies === undefined && isRecord(tableAt(pyproject, 'tool').poetry)) return undefined;
  const optional = Object.entries(tableAt(pyproject, 'project', 'optional-dependencies'));
  const metadata: Metadata = {
    requiresDist: [],
    requiresPython: typeof python === 'string' ? python : undefined,
    extras: optional.map(([extra]) => normalizeName(extra)),
  };
  for (const [extra, lines] of [['', dependencies ?? []] as const, ...optional]) {
    if (!isTexts(lines)) return undefined;
    metadata.requiresDist.push(...lines.map((line) => (extra ? underExtra(line, normalizeName(extra)) : line)));
  }
  return metadata;
}

/** From metadata version 2.2 on, `PKG-INFO` binds the build in every field that it does not call dynamic. */
function declaredInPkgInfo(folder: string): Metadata | undefined {
  const [headers = ''] = (readBytes(join(folder, 'PKG-INFO'))?.toString() ?? '').split(/\r?\n\r?\n/, 1);
  const version = /^Metadata-Version: *(\d+\.\d+)/im.exec(headers)?.[1];
  const isDynamic = /^Dynamic: *(?:Requires-Dist|Requires-Python|Provides-Extra)/im.test(headers);
  return version && compareVersionTexts(version, '2.2') >= 0 && !isDynamic ? parseMetadata(headers) : undefined;
}

export const declaredInSourceRelease = (folder: string): Metadata | undefined =>
  declaredInPyproject(folder) ?? declaredInPkgInfo(folder);
