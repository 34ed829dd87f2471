// The locks of pip-compile and uv have no checksums, so a version that is edited by hand keeps the old one's hashes
// unseen. Hashes that fit no file of their release look the same when a file was swapped, and then they must stay.
// So they are dropped only when the user's cache or git shows the edit. The index cannot tell the two apart.

import { pinsWithOldHashes } from '../lockfile/pin-diffs.ts';
import type { StoredEntry } from '../model/lock.ts';
import { demandOf, type Pin, pinKey, releaseName } from '../model/pin.ts';
import { mayHold } from '../model/scope.ts';
import type { Venv } from '../project/workspace.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { hashRequest } from '../solve/venv/hashes.ts';
import { installedPins, type VenvSolution } from '../solve/venv/solution.ts';
import type { Resolvers } from '../solve/venv/venv-context.ts';
import { versionKey } from '../standards/versions.ts';
import { sortedUnique } from '../support/collections.ts';
import { type Diagnostic, ReqsError, warning } from '../support/diagnostics.ts';
import type { Artifact, Resolver } from '../tools/resolver/resolver.ts';
import type { Tools } from '../tools/tools.ts';

interface LockedHashes {
  /** The entries whose hashes are those of another version. */
  edited: StoredEntry[];
  /** The entries whose hashes stay, though nothing confirms them. */
  unconfirmed: StoredEntry[];
  diagnostics: Diagnostic[];
}

const cacheKeyOf = ({ name, hashes }: Pin): string => `${name} ${sortedUnique(hashes)}`;
const versionOf = ({ version = '' }: Pin): string => versionKey(version);
const algorithmOf = (hash: string): string => hash.replace(/:.*/, '');

const hasIndexHashes = ({ problem }: VenvSolution, pin: Pin): boolean =>
  !pin.source && pin.hashes.length > 0 && !problem.lines.some(({ name, hashes }) => name === pin.name && hashes.length);

/** Notes that these hashes are right, so that the next run need not ask. */
export async function rememberHashes(tools: Tools, solution: VenvSolution, pins: Pin[]): Promise<void> {
  const { project, targets } = solution.problem.venv;
  if (targets.every(({ settings }) => settings.lock_style === 'reqs')) return;
  const own = pins.filter((pin) => hasIndexHashes(solution, pin));
  (await tools.openOriginsCache(project.root)).store(own.map((pin) => [cacheKeyOf(pin), versionOf(pin)]));
}

/** The hashes that each release has now, as far as it takes to confirm the entries. pip-compile downloads every file. */
async function offeredHashes(resolver: Resolver, entries: Pin[], pins: Pin[]): Promise<Map<string, string[]>> {
  function releasesOf(some: Pin[]): Pin[] {
    const keys = new Set(some.map(pinKey));
    return pins.filter((pin) => keys.has(pinKey(pin)));
  }
  const artifacts = await resolver
    .artifacts(releasesOf(entries).map((pin) => demandOf(pin, 'requirement')))
    .catch((cause): Artifact[] => {
      // The request below tells a release that cannot be built here from a network fault.
      if (cause instanceof ReqsError) return [];
      throw cause;
    });
  const offered = new Map(
    artifacts.map(({ name, version, downloads }) => [
      pinKey({ name, version, hashes: [], parents: [] }),
      downloads.flatMap(({ hashes }) => Object.entries(hashes).map((each) => each.join(':'))),
    ]),
  );
  const open = releasesOf(entries.filter((entry) => !isConfirmed(entry, offered)));
  for (const pin of open) offered.delete(pinKey(pin));
  const result = open.length > 0 ? await resolver.solve(hashRequest(open, pins)) : undefined;
  return new Map([...offered, ...(result?.solved ? result.pins : []).map((pin) => [pinKey(pin), pin.hashes] as const)]);
}

/** Hashes of another algorithm than the index's cannot be compared, and pass. */
function isConfirmed(entry: Pin, offered: Map<string, string[]>): boolean {
  const now = offered.get(pinKey(entry)) ?? [];
  const algorithms = now.map(algorithmOf);
  return now.length > 0 && entry.hashes.some((hash) => now.includes(hash) || !algorithms.includes(algorithmOf(hash)));
}

/** Whether the latest change to the entry was to its version alone. `diffs` come newest first. */
function wasEdited(entry: Pin, diffs: string[]): boolean {
  const editsVersion = (diff: string): boolean => pinsWithOldHashes(diff).includes(pinKey(entry));
  const latest = diffs.find((diff) => editsVersion(diff) || entry.hashes.some((hash) => diff.includes(hash)));
  return latest !== undefined && editsVersion(latest);
}

const mismatch = (entry: StoredEntry, venv: string): Diagnostic =>
  warning('hash-changed', `no file of \`${releaseName(entry)}\` has these hashes, so pip will refuse it; they stay`, {
    venv,
    package: entry.name,
    sites: [entry.origin],
    hints: [
      'if its version was edited by hand, delete its `--hash` lines and run `reqs fix`',
      'if not, first find out why its files have changed',
    ],
  });

/** `announce` is called if the index has to be asked. */
export async function checkLockedHashes(
  { oldLocks }: Snapshot,
  solution: VenvSolution,
  resolvers: Resolvers,
  announce: (venv: Venv) => void,
): Promise<LockedHashes> {
  const { problem } = solution;
  const { venv, scope, upgrade } = problem;
  const { tools } = resolvers;
  const pins = installedPins(solution);
  const kept = new Set(pins.map(pinKey));
  const entries = venv.targets
    .flatMap((target) => oldLocks.ofTarget(target) ?? [])
    .flatMap((lock) => (lock.writer === 'reqs' ? [] : lock.pins))
    .filter((entry) => kept.has(pinKey(entry)) && mayHold(scope, entry.marker) && hasIndexHashes(solution, entry));
  if (entries.length === 0) return { edited: [], unconfirmed: [], diagnostics: [] };

  const cache = await tools.openOriginsCache(venv.project.root);
  // The cache has the versions for which a package's set of hashes was found right.
  const versionsOf = (entry: Pin): string[] => cache.originsOf(cacheKeyOf(entry));
  const unseen = entries.filter((entry) => versionsOf(entry).length === 0);
  const seenForAnother = entries.filter(
    (entry) => versionsOf(entry).length > 0 && !versionsOf(entry).includes(versionOf(entry)),
  );
  if (unseen.length > 0) announce(venv);
  const offered =
    unseen.length > 0 ? await offeredHashes((await resolvers.open(problem)).resolver, unseen, pins) : new Map();
  const confirmed = unseen.filter((entry) => isConfirmed(entry, offered));
  const doubtful = unseen.filter((entry) => !confirmed.includes(entry));
  // The index has files of these releases, and none with these hashes.
  const wrong = doubtful.filter((entry) => offered.get(pinKey(entry))?.length);
  const paths = venv.targets.map(({ lock }) => lock);
  const diffs = wrong.length > 0 ? await tools.recentDiffs(venv.project.root, paths) : [];
  const edited = [...seenForAnother, ...wrong.filter((entry) => wasEdited(entry, diffs))];
  await rememberHashes(tools, solution, confirmed);
  // An upgrade compares the hashes itself, and has its own warning.
  const reported = wrong.filter((entry) => !edited.includes(entry) && !upgrade.moves(entry.name));
  return {
    edited,
    unconfirmed: doubtful.filter((entry) => !edited.includes(entry)),
    diagnostics: reported.map((entry) => mismatch(entry, venv.name)),
  };
}
