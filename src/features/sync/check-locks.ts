// The offline check, held to what one `sync` installs. A Docker layer may have one target's files and nothing else.

import { declaredDigest } from '../../lockfile/local-metadata.ts';
import type { Lock, StoredEntry } from '../../model/lock.ts';
import type { Pin } from '../../model/pin.ts';
import { fetchInputs } from '../../pipeline/fetch.ts';
import type { Target, Venv } from '../../project/workspace.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { groupBy, memoize } from '../../support/collections.ts';
import { type Diagnostic, failOnErrors, isError, where } from '../../support/diagnostics.ts';
import { statOf } from '../../support/files.ts';
import type { Tools } from '../../tools/tools.ts';
import { lockErrors } from '../../verify/lock-problems.ts';
import type { Cells } from './choose-venvs.ts';

/** The venv with only these targets, or with all of them when none is named. */
export const narrowed = (venv: Venv, stems: string[]): Venv =>
  venv.targets.every(({ stem }) => stems.length === 0 || stems.includes(stem))
    ? venv
    : { ...venv, targets: venv.targets.filter(({ stem }) => stems.includes(stem)) };

function withEntries(snapshot: Snapshot, change: (entry: StoredEntry) => StoredEntry): Snapshot {
  const of = memoize((target: Target): Lock | undefined => {
    const lock = snapshot.locks.of(target);
    const changed = memoize(change);
    return lock && { ...lock, entries: lock.entries.map(changed), pins: lock.pins.map(changed) };
  });
  const resultOf = memoize((compute: (snapshot: Snapshot) => unknown) => compute(view));
  const view: Snapshot = {
    ...snapshot,
    locks: { ...snapshot.locks, of },
    cached: <T>(compute: (snapshot: Snapshot) => T) => resultOf(compute) as T,
  };
  return view;
}

const isAbsentPath = ({ source }: Pick<Pin, 'source'>): boolean => source?.kind === 'path' && !statOf(source.location);

/** A view of the locks in which nothing is checked that only an absent file could confirm. */
function trustingAbsentFiles(snapshot: Snapshot, skipsLocal: boolean): Snapshot {
  const { inputs, workspace } = snapshot;
  const lacksInput = memoize((all: Venv[]) => all.some((venv) => inputs.ofVenv(venv).diagnostics.some(isError)));
  return withEntries(snapshot, (entry) => {
    if (!entry.source) return entry;
    const isUnreadable = skipsLocal && declaredDigest(entry, inputs) === undefined;
    return {
      ...entry,
      declared: isUnreadable ? undefined : entry.declared,
      // A file that could not be read may have given the URL.
      isSourceIndirect: entry.isSourceIndirect || lacksInput(workspace.venvs),
    };
  });
}

function unreadInputs({ inputs, locks }: Snapshot, venv: Venv, skipsLocal: boolean): Diagnostic[] {
  const { lines, overrides, diagnostics } = inputs.ofVenv(venv);
  const errors = diagnostics.filter(isError);
  if (!skipsLocal) return errors;
  const absentLines = [...lines, ...overrides].filter(isAbsentPath).map(({ origin }) => where(origin));
  // `[tool.uv.sources]` gives a folder apart from the line, so its errors name the package.
  const absentPackages = locks.pinsOf(venv.targets).flatMap((pin) => (isAbsentPath(pin) ? pin.name : []));
  return errors.filter(({ code, package: name, sites: [site] }) =>
    name === undefined
      ? !(code === 'missing-input' && site && absentLines.includes(where(site)))
      : !(['missing-input', 'bad-config'].includes(code) && absentPackages.includes(name)),
  );
}

/** Targets share their loaded includes, errors too. Any overlay gives a snapshot with none loaded, so this changes no file. */
function withNothingLoaded(snapshot: Snapshot, { project: { pyproject } }: Venv): Snapshot {
  return snapshot.with({ files: [{ path: pyproject.path, content: snapshot.reader.bytes(pyproject.path) ?? '' }] });
}

/** Stops at whatever `reqs check` would hold against the cells' locks. Gives the snapshot with all their lines. */
export async function requireInstallableLocks(
  start: Snapshot,
  cells: Cells,
  tools: Tools,
  skipsLocal: boolean,
): Promise<Snapshot> {
  const snapshot = await fetchInputs(withNothingLoaded(start, cells[0]), cells, tools);
  for (const cell of cells) failOnErrors(unreadInputs(snapshot, cell, skipsLocal));
  const view = trustingAbsentFiles(snapshot, skipsLocal);
  for (const siblings of groupBy(cells, ({ ownName }) => ownName).values()) failOnErrors(lockErrors(view, siblings));
  return snapshot;
}
