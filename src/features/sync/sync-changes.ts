// The packages that a `sync` changed, and why one was installed again as the same release.
import { changesIn } from '../../model/changes.ts';
import type { Change } from '../../model/outcome.ts';
import type { Pin } from '../../model/pin.ts';
import type { Venv } from '../../project/workspace.ts';
import { type DirectUrl, formatLocation } from '../../requirements/locations.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { groupBy, sortBy, unique, uniqueBy } from '../../support/collections.ts';
import type { InstallOrigin } from '../../tools/installers/installed-packages.ts';
import { nameOrLocation, placeOf } from './pin-sources.ts';
import type { Survey } from './venv-sync.ts';

/** As a lock would spell it. */
function sourceAt({ url, dir_info, vcs_info: repository }: InstallOrigin): DirectUrl {
  const editable = Boolean(dir_info?.editable);
  if (repository) return { kind: 'vcs', location: `${repository.vcs}+${url}@${repository.commit_id}`, editable };
  return url.startsWith('file:///')
    ? { kind: 'path', location: placeOf(url), editable }
    : { kind: 'url', location: url, editable };
}

function whyAgain(pin: Pin, rounds: Survey[], asked: string[]): string {
  const isIt = ({ name }: { name: string }): boolean => name === pin.name;
  if (asked.includes(pin.name)) return 'as asked';
  if (rounds.some(({ damage, broken }) => broken.some(isIt) || damage.some(({ owner }) => isIt(owner))))
    return 'to repair it';
  if (rounds[0]?.matches.find(isIt)?.isCurrent) return 'with a package that has some of the same files';
  return pin.source ? 'to match its source' : "to match the lock's hashes";
}

/** `rounds` are the surveys whose work was done, or would be. `last` gives the names of paths that the lock has none for. */
export function changesOf(
  rounds: Survey[],
  last: Survey,
  { workspace, locks }: Snapshot,
  { targets }: Venv,
  reinstall: string[],
): Change[] {
  const after = uniqueBy(
    rounds
      .flatMap(({ install }) => install)
      .map(({ pin }) => ({ ...pin, name: pin.name || (last.matches.find((match) => match.pin === pin)?.name ?? '') })),
    nameOrLocation,
  );
  const gone = rounds.flatMap(({ strays, broken }) => [...strays, ...broken]);
  const touched = new Set([...after, ...gone].map(({ name }) => name));
  const before = (rounds[0]?.contents.packages ?? [])
    .filter(({ name }) => touched.has(name))
    .map((present): Pin => {
      const { name, version, origin } = present;
      // An installer spells a source in its own way, which is no change.
      const same = after.find((pin) => pin.name === name && pin.source && last.contents.isReleaseOf(pin, present));
      return same ?? { name, ...(origin ? { source: sourceAt(origin) } : { version }), hashes: [], parents: [] };
    });
  const moved = changesIn([{ label: '', before, after }], () => true, workspace.base);
  const again = after
    .filter(({ name }) => name && !moved.some((change) => change.package === name))
    .map((pin): Change => {
      const shown = pin.source ? formatLocation(pin.source, workspace.base) : pin.version;
      const cause = `reinstalled ${whyAgain(pin, rounds, reinstall)}`;
      return { package: pin.name, change: 'changed', from: shown, to: shown, cause, locks: [], partial: false };
    });
  const pins = groupBy(locks.pinsOf(targets), ({ name }) => name);
  return sortBy([...moved, ...again], (change) => change.package).map((change) => ({
    ...change,
    locks: unique(pins.get(change.package)?.map(({ origin }) => origin.file) ?? []),
  }));
}
