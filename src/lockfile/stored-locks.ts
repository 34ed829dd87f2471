import { dirname } from 'node:path';
import { emptyLock, type Lock, type RecordedEnvironment, type StoredEntry } from '../model/lock.ts';
import type { Project } from '../project/config.ts';
import type { Target } from '../project/workspace.ts';
import { decodeRequirements } from '../requirements/decode.ts';
import { resolvePath } from '../requirements/locations.ts';
import type { Entry } from '../requirements/parse.ts';
import type { Reader } from '../requirements/reader.ts';
import { memoize } from '../support/collections.ts';
import { diagnosticsOf, orNothing } from '../support/diagnostics.ts';
import { type CompiledFile, readCompiledFile } from './formats/compiled/compiled-file.ts';
import { headerEnvironments, parseLock } from './parse-lock.ts';

/** A workspace's locks as they are stored, each read once. */
export interface StoredLocks {
  of(target: Target): Lock | undefined;
  /** Any compiled file of a project. */
  at(path: string, project: Project): Lock | undefined;
  /** What the header of the target's lock names, without reading its entries. */
  headersOf(target: Target): RecordedEnvironment[][];
  /** What the target's lock holds besides its pins, read as a file of pip-compile or uv. */
  compiledFileOf(target: Target): CompiledFile;
  pinsOf(targets: Target[]): StoredEntry[];
  /** The pins of the files that the target's lock includes with `-r`, as pip-compile-multi's do. */
  includedPins(target: Target): StoredEntry[];
}

/** The files that a lock includes with `-r`. */
export const includedPaths = (path: string, entries: Entry[]): string[] =>
  entries.flatMap((entry) =>
    entry.kind === 'include' && entry.flag === '-r' ? resolvePath(dirname(path), entry.written) : [],
  );

export function storedLocks(reader: Reader): StoredLocks {
  const textAt = memoize((path: string): string | undefined => {
    const bytes = reader.bytes(path);
    return bytes && decodeRequirements(bytes, reader.label(path)).text;
  });
  function read(path: string, root: string): Lock | undefined {
    try {
      const text = textAt(path);
      return text === undefined ? undefined : parseLock(text, reader.label(path), root);
    } catch (cause) {
      return { ...emptyLock(reader.label(path)), malformed: diagnosticsOf(cause) };
    }
  }
  const headersAt = memoize((path: string) =>
    orNothing(() => {
      const text = textAt(path);
      return text === undefined ? [] : headerEnvironments(text);
    }),
  );
  const locksIn = memoize((root: string) => memoize((path: string) => read(path, root)));
  const at = (path: string, { root }: Project): Lock | undefined => locksIn(root)(path);
  const of = (target: Target): Lock | undefined => at(target.lock, target.project);

  function includedPins({ lock, project }: Target): StoredEntry[] {
    const paths = new Set([lock]);
    for (const path of paths)
      for (const included of includedPaths(path, at(path, project)?.others ?? [])) paths.add(included);
    return [...paths].slice(1).flatMap((path) => at(path, project)?.pins ?? []);
  }

  return {
    of,
    at,
    includedPins,
    headersOf: ({ lock }) => headersAt(lock),
    compiledFileOf: memoize((target: Target) => readCompiledFile(of(target)?.text ?? '', reader.label(target.lock))),
    pinsOf: (targets) => targets.flatMap((target) => of(target)?.pins ?? []),
  };
}
