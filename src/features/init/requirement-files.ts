// The files of a project that hold requirements: inputs, compiled files, and hand-written lists.

import { basename, dirname, extname, join } from 'node:path';
import { type CompiledFile, readCompiledFile } from '../../lockfile/formats/compiled/compiled-file.ts';
import { hasLockSignature } from '../../lockfile/formats/signature.ts';
import { parseLock } from '../../lockfile/parse-lock.ts';
import type { Lock } from '../../model/lock.ts';
import { findFiles, isInFile, LOCK_SUFFIXES } from '../../project/discover.ts';
import { decodeRequirements } from '../../requirements/decode.ts';
import type { Reader } from '../../requirements/reader.ts';
import { groupBy, memoize, sortedUnique, unique } from '../../support/collections.ts';
import { isError, orUndefined } from '../../support/diagnostics.ts';
import { isFile, placeFinder } from '../../support/files.ts';
import type { TrackedFiles } from '../../tools/git/tracked-files.ts';
import { type LockVerdict, leftOut } from './verdict.ts';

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
  /** Those of them that hold only pins, as a tool writes them with neither header nor notes. */
  pinLists: Map<string, Lock>;
  /** The compiled files that git tracks in places where this project has no locks. */
  passedOver: LockVerdict[];
}

const MAX_UNTRACKED_DEPTH = 5;
const FOLDERS_FOR_CI = /^\.(?:ci|github)$/;
const NOT_THE_PROJECTS =
  /(?:^|\/)(?:(?:tests?\/data|test[_-]?data|fixtures)|(_?vendor|third[_-]party|node_modules|site-packages))\//;
/** Locks of other tools that are no requirements files. */
export const TOOL_LOCKS = ['uv.lock', 'poetry.lock', 'pdm.lock', 'Pipfile.lock'];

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

/** Says why a file is none of this project's. */
function foreignFileJudge(reader: Reader): (path: string) => string | undefined {
  const reasonFor = memoize((folder: string): string | undefined => {
    if (folder === reader.base) return undefined;
    const label = reader.label(folder);
    const [place, vendored] = NOT_THE_PROJECTS.exec(`${label}/`) ?? [];
    if (place) return vendored ? "it is among other projects' code" : 'it is among test data';
    if (isFile(join(folder, 'pyvenv.cfg'))) return 'it is in a venv';
    if (isFile(join(folder, 'pyproject.toml'))) return `\`${label}\` is a project of its own; run \`reqs init\` there`;
    return reasonFor(dirname(folder));
  });
  return (path) => reasonFor(dirname(path));
}

/** A link and the file that it leads to count once, under the file's own name. */
function withoutLinks(paths: string[]): string[] {
  const placeOf = placeFinder();
  const byFile = groupBy(paths.filter(isFile), (path) => placeOf(path).real);
  return [...byFile].map(([real, names]) => (names.includes(real) ? real : names[0]));
}

/** Empty for a file that cannot be read as text, which is no lock. */
const textOf = (path: string, reader: Reader): string =>
  orUndefined(() => decodeRequirements(reader.bytes(path) ?? Buffer.alloc(0), reader.label(path)).text) ?? '';

const isAllPins = ({ pins, others, malformed }: Lock): boolean =>
  pins.length > 0 && malformed.length === 0 && others.every(({ kind }) => kind === 'option');

/** A file with no tool's header is the lock of an `.in` file only if it is all pins, and has each package of that file. */
function pinsAllOf(input: string, lock: Lock, reader: Reader): boolean {
  const asked = (reader.file(input)?.entries ?? []).flatMap((entry) =>
    entry.kind === 'requirement' && entry.requirement.name && !entry.requirement.marker ? entry.requirement.name : [],
  );
  const pinned = new Set([...lock.pins.map(({ name }) => name), 'pip', 'setuptools']);
  return isAllPins(lock) && asked.every((name) => pinned.has(name));
}

/** `undefined` for a file that no tool compiled, such as a page of documentation that quotes a lock. */
function compiledAt(path: string, hasInFile: boolean, reader: Reader): FoundLock | undefined {
  const [text, label] = [textOf(path, reader), reader.label(path)];
  const isSigned = hasLockSignature(text);
  if (!isSigned && !hasInFile) return undefined;
  const lock = parseLock(text, label, reader.base);
  if (!isSigned && !pinsAllOf(`${withoutSuffix(path)}.in`, lock, reader)) return undefined;
  const file = readCompiledFile(text, label);
  const isProse = !file.tool && !hasInFile && lock.malformed.length > 0 && !lock.mergeMarker;
  return isProse ? undefined : { path, lock, file };
}

const hasLockSuffix = (path: string): boolean => LOCK_SUFFIXES.includes(extname(path));

/** Build folders and hidden ones count as far as git tracks their files. */
export function findRequirementFiles(reader: Reader, tracked: TrackedFiles): FoundFiles {
  const whyForeign = foreignFileJudge(reader);
  const walked = findFiles(reader.base, { enters: FOLDERS_FOR_CI });
  const own = (paths: string[]): string[] => withoutLinks(sortedUnique(paths).filter((path) => !whyForeign(path)));
  const inFiles = own([...walked, ...tracked.all].filter(isInFile)).filter((path) => holdsRequirements(path, reader));
  const siblings = new Set(inFiles.flatMap((path) => LOCK_SUFFIXES.map((suffix) => withoutSuffix(path) + suffix)));
  // A folder of data may have any number of `.txt` files.
  const isWorthReading = (path: string): boolean => {
    const parts = reader.label(path).split('/');
    return parts.length <= MAX_UNTRACKED_DEPTH && !parts.includes('data');
  };
  const likeCompiled = tracked.likeCompiled.filter((path) => !/\.(?:in|toml|py|cfg|md|rst|patch|diff)$/.test(path));
  const paths = own([
    ...walked.filter(hasLockSuffix).filter(isWorthReading),
    ...tracked.all.filter((path) => hasLockSuffix(path) && isNamedForRequirements(reader.label(path))),
    ...likeCompiled,
    ...siblings,
  ]);
  const found: FoundFiles = { inFiles, locks: [], handWritten: [], pinLists: new Map(), passedOver: [] };
  for (const path of paths.filter((each) => !TOOL_LOCKS.includes(basename(each)))) {
    const compiled = compiledAt(path, siblings.has(path), reader);
    if (compiled) found.locks.push(compiled);
    else found.handWritten.push(path);
  }
  for (const path of found.handWritten) {
    const text = textOf(path, reader);
    const list = /^[\w.[\], -]+==\d/m.test(text) ? parseLock(text, reader.label(path), reader.base) : undefined;
    if (list && isAllPins(list)) found.pinLists.set(path, list);
  }
  for (const path of unique(likeCompiled)) {
    const reason = whyForeign(path);
    if (reason && compiledAt(path, false, reader)) found.passedOver.push(leftOut(reader.label(path), reason));
  }
  return found;
}
