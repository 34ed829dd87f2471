// Walks a stored lock from its target's lines, once for each distinct environment that it is for.
import { dirname } from 'node:path';
import { fileNotes } from '../lockfile/formats/reqs/render-lock.ts';
import { givesSource } from '../lockfile/line-effects.ts';
import { environmentIn, recordedFacts } from '../lockfile/venv-environment.ts';
import { type Closure, closureOf } from '../model/closure.ts';
import { type VenvScope, widestScopes } from '../model/environments.ts';
import { isFor, type Lock, type LockEnvironment, type StoredEntry } from '../model/lock.ts';
import { isInForce, mayHold, overridesByName, scopeOf } from '../model/scope.ts';
import type { TargetInputs } from '../project/inputs.ts';
import type { Line } from '../requirements/flatten.ts';
import type { Requirement } from '../standards/requirement.ts';
import { groupBy, uniqueBy } from '../support/collections.ts';

export type Root = Line | Requirement;

export interface WalkedScope extends VenvScope {
  /** The target's lines that are in force, each path with the name that the lock gives it. */
  lines: Line[];
  /** The lines whose markers neither the header nor a recorded fact decides. */
  undecided: Line[];
  closure: Closure<StoredEntry, Root>;
}

export const isLine = (root: Root): root is Line => 'origin' in root;

/** Some of the target's lines are in a remote include, or known only to a build back end, and have not been read. */
export const hasUnreadLines = ({ remoteIncludes, unreadMetadata }: TargetInputs): boolean =>
  remoteIncludes.some(({ node }) => !node) || unreadMetadata.some(({ answered }) => !answered);

export function withLockedNames(lines: Line[], entries: StoredEntry[]): Line[] {
  return lines.map((line) =>
    line.name ? line : { ...line, name: entries.find(({ source }) => givesSource(line.source, source))?.name ?? '' },
  );
}

/** Stands in for the lines that cannot be read offline: the entries that are noted as coming from no file that was read. */
function unreadRoots(loaded: TargetInputs, entries: StoredEntry[]): Requirement[] {
  if (!hasUnreadLines(loaded)) return [];
  const noteOf = fileNotes(loaded.target.project.root);
  const isUnread = ({ path }: { path: string }): boolean =>
    loaded.unreadMetadata.some(({ folder }) => dirname(path) === folder && /\.(?:toml|py|cfg)$/.test(path));
  const local = new Set(
    [...loaded.files].filter((file) => !isUnread(file)).map((file) => noteOf({ role: 'requirement', file })),
  );
  return entries
    .filter(({ files, isExcluded }) => isExcluded || files.some((file) => file.startsWith('-r ') && !local.has(file)))
    .map(({ name, marker, needs = [] }) => ({
      name,
      marker,
      specifiers: [],
      extras: needs.flatMap(({ extra }) => extra || []),
    }));
}

export function walkLock(loaded: TargetInputs, lock: Lock): WalkedScope[] {
  const { target } = loaded;
  const venvScopes = target.venvs.map((venv): VenvScope => {
    const environment = environmentIn(lock, target, venv) as LockEnvironment;
    const [facts, overrides] = [recordedFacts(venv, [lock]), overridesByName(loaded.overrides)];
    return { venvName: venv.name, environment, scope: { ...scopeOf(environment), facts, overrides } };
  });
  const namesVenvs = [...lock.entries, ...lock.markerFacts].some(({ onlyFor }) => onlyFor);
  const distinct = uniqueBy(widestScopes(venvScopes), ({ venvName, scope }) => (namesVenvs ? venvName : scope.marker));
  return distinct.map((venvScope) => {
    const { venvName, scope } = venvScope;
    const entries = lock.entries.filter((entry) => isFor(entry, venvName) && mayHold(scope, entry.marker));
    const byForce = groupBy(withLockedNames(loaded.lines, entries), ({ marker }) => isInForce(scope, marker));
    const lines = byForce.get(true) ?? [];
    const roots = [...lines.filter(({ role }) => role === 'requirement'), ...unreadRoots(loaded, entries)];
    const byName = groupBy(entries, ({ name }) => name);
    return { ...venvScope, lines, undecided: byForce.get(undefined) ?? [], closure: closureOf(roots, byName, scope) };
  });
}
