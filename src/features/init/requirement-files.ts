// The files of a project that hold requirements: inputs, compiled files, and hand-written lists.

import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { type CompiledFile, readCompiledFile } from '../../lockfile/formats/compiled/compiled-file.ts';
import { parseLock } from '../../lockfile/parse-lock.ts';
import type { Lock } from '../../model/lock.ts';
import { findInFiles, LOCK_SUFFIXES } from '../../project/discover.ts';
import { decodeRequirements } from '../../requirements/decode.ts';
import type { Reader } from '../../requirements/reader.ts';
import { unique } from '../../support/collections.ts';
import { isError, orNothing } from '../../support/diagnostics.ts';
import { isFile, isFolder } from '../../support/files.ts';
import { hasLockSignature } from '../../verify/hand-written.ts';

export interface FoundLock {
  path: string;
  file: CompiledFile;
  lock: Lock;
}

export interface FoundFiles {
  inFiles: string[];
  locks: FoundLock[];
  /** Files named like locks that no tool made. None of them may be overwritten. */
  handWritten: string[];
}

const MAX_DEPTH = 4;
const SKIPPED_FOLDER = /^(?:\.(?!ci$|github$).*|node_modules|site-packages|build|dist|fixtures|testdata|data|vendor)$/;

export const withoutSuffix = (path: string): string => path.replace(/\.[^./\\]+$/, '');

export const isNamedForRequirements = (label: string): boolean =>
  /(?:^|[/._-])(?:req|dep(?:s|endenc)|constraints|pins)/i.test(label);

/** `.in` also marks templates and test data, so unless its path mentions requirements, a file must parse as them. */
function holdsRequirements(path: string, reader: Reader): boolean {
  const file = reader.file(path);
  if (!file) return false;
  const texts = [
    ...file.entries.map(({ origin }) => origin.text),
    ...file.diagnostics.map(({ sites }) => sites[0]?.text),
  ];
  if (/@\w+@|\{\{/.test(texts.join())) return false;
  if (isNamedForRequirements(file.label)) return true;
  const isPlausible =
    file.entries.length > 0 &&
    file.entries.every(({ origin }) => !/^\d/.test(origin.text)) &&
    !file.diagnostics.some(isError);
  const hasSibling = LOCK_SUFFIXES.some((suffix) => isFile(withoutSuffix(path) + suffix));
  return isPlausible && (dirname(path) === reader.base || hasSibling);
}

function namedLikeLocks(folder: string, depth: number): string[] {
  let names: string[];
  try {
    names = readdirSync(folder).sort();
  } catch {
    return [];
  }
  if (depth > 0 && (names.includes('pyvenv.cfg') || names.includes('pyproject.toml'))) return [];
  return names.flatMap((name) => {
    const path = join(folder, name);
    if (LOCK_SUFFIXES.some((suffix) => name.endsWith(suffix))) return isFile(path) ? [path] : [];
    return depth < MAX_DEPTH && !SKIPPED_FOLDER.test(name) && isFolder(path) ? namedLikeLocks(path, depth + 1) : [];
  });
}

/** Empty for a file that cannot be read as text, which is no lock. */
const textOf = (path: string, reader: Reader): string =>
  orNothing(() => [decodeRequirements(reader.bytes(path) ?? Buffer.alloc(0), reader.label(path)).text])[0] ?? '';

/** A file with no tool's header is the lock of an `.in` file only if it is all pins, and has each package of that file. */
function pinsAllOf(input: string, { pins, others, malformed }: Lock, reader: Reader): boolean {
  const asked = (reader.file(input)?.entries ?? []).flatMap((entry) =>
    entry.kind === 'requirement' && entry.requirement.name && !entry.requirement.marker ? entry.requirement.name : [],
  );
  const pinned = new Set([...pins.map(({ name }) => name), 'pip', 'setuptools']);
  const isAllPins = malformed.length === 0 && others.every(({ kind }) => kind === 'option');
  return isAllPins && pins.length > 0 && asked.every((name) => pinned.has(name));
}

export function findRequirementFiles(reader: Reader): FoundFiles {
  const inFiles = findInFiles(reader.base).filter((path) => holdsRequirements(path, reader));
  const siblings = inFiles.flatMap((path) => LOCK_SUFFIXES.map((suffix) => withoutSuffix(path) + suffix));
  const found: FoundFiles = { inFiles, locks: [], handWritten: [] };
  for (const path of unique([...namedLikeLocks(reader.base, 0), ...siblings.filter(isFile)])) {
    if (/^(?:uv|poetry|pdm|Pipfile)\.lock$/.test(basename(path))) continue;
    const [text, label] = [textOf(path, reader), reader.label(path)];
    const isSigned = hasLockSignature(text);
    const lock = isSigned || siblings.includes(path) ? parseLock(text, label, reader.base) : undefined;
    if (lock && (isSigned || pinsAllOf(`${withoutSuffix(path)}.in`, lock, reader)))
      found.locks.push({ path, lock, file: readCompiledFile(text, label) });
    else found.handWritten.push(path);
  }
  return found;
}
