// Words what a `sync` changed, and what is still wrong with the venv.
import { changesIn } from '../../model/changes.ts';
import type { Change } from '../../model/outcome.ts';
import type { Pin } from '../../model/pin.ts';
import type { Venv } from '../../project/workspace.ts';
import { siteOf } from '../../requirements/flatten.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { formatRequirement } from '../../standards/requirement.ts';
import { satisfies } from '../../standards/specifiers.ts';
import { groupBy, sortBy, unique, uniqueBy } from '../../support/collections.ts';
import { type Diagnostic, error, note, warning } from '../../support/diagnostics.ts';
import { listOf, quoted } from '../../support/words.ts';
import type { Damage } from '../../tools/installers/installed-files.ts';
import type { Installed } from '../../tools/installers/installed-packages.ts';
import { fixCommand } from '../../verify/hints.ts';
import { isRequired, type Need } from './needs.ts';
import { hasWork, type Survey } from './venv-sync.ts';
import type { Wanted } from './wanted.ts';

const MAX_FILES_NAMED = 3;

const asPin = ({ name, version, origin }: Installed): Pin => ({
  name,
  ...(origin ? { source: { kind: 'url', location: origin.url, editable: false } } : { version }),
  hashes: [],
  parents: [],
});

/** `rounds` are the surveys whose work was done, or would be. `last` names the paths that had no name. */
export function changesOf(rounds: Survey[], last: Survey, { workspace, locks }: Snapshot, { targets }: Venv): Change[] {
  const after = uniqueBy(
    rounds
      .flatMap(({ install }) => install)
      .map(({ pin }) => ({ ...pin, name: pin.name || (last.matches.find((match) => match.pin === pin)?.name ?? '') })),
    ({ name, source }) => name || source?.location,
  );
  const gone = rounds.flatMap(({ strays, broken }) => [...strays, ...broken]);
  const touched = new Set([...after, ...gone].map(({ name }) => name));
  const before = (rounds[0]?.contents.packages ?? []).filter(({ name }) => touched.has(name)).map(asPin);
  const moved = changesIn([{ label: '', before, after }], () => true, workspace.base);
  const again = after
    .filter(({ name }) => name && !moved.some((change) => change.package === name))
    .map(
      ({ name, version }): Change => ({
        package: name,
        change: 'changed',
        from: version,
        to: version,
        locks: [],
        partial: false,
      }),
    );
  const pins = groupBy(locks.pinsOf(targets), ({ name }) => name);
  return sortBy([...moved, ...again], (change) => change.package).map((change) => ({
    ...change,
    locks: unique(pins.get(change.package)?.map(({ origin }) => origin.file) ?? []),
  }));
}

function describeDamage({ owner, missing, changed }: Damage): string {
  const faults = [
    ...missing.map((path) => `${quoted(path)} is missing`),
    ...changed.map((path) => `${quoted(path)} has changed`),
  ];
  const more = faults.length > MAX_FILES_NAMED ? [`${faults.length - MAX_FILES_NAMED} more`] : [];
  return `${owner.name}: ${listOf([...faults.slice(0, MAX_FILES_NAMED), ...more])}`;
}

const faultsIn = ({ damage, broken }: Survey): string[] => [
  ...damage.map(describeDamage),
  ...broken.map(
    ({ name, entry, isUnfinished }) => `${name}: ${quoted(entry)} is ${isUnfinished ? 'incomplete' : 'one of several'}`,
  ),
];

/** Says why a package was installed again although its version was right. */
export function damageNotes(first: Survey): Diagnostic[] {
  const names = unique([...first.damage.map(({ owner }) => owner), ...first.broken].map(({ name }) => quoted(name)));
  return names.length > 0
    ? [note('broken-install', `found damage to ${listOf(names)}`, { details: faultsIn(first) })]
    : [];
}

export function cacheWarnings(names: string[], { settings }: Venv): Diagnostic[] {
  if (names.length === 0 || settings.resolver !== 'uv') return [];
  return [
    warning('broken-install', `uv's cache has a damaged copy of ${listOf(names.map(quoted))}, so it was not used`, {
      details: ["uv links a venv's files to its cache, so editing one in place changes both"],
      hints: [`run \`uv cache clean ${names.join(' ')}\``],
    }),
  ];
}

/** What the installer was given several times, to no effect. */
export function unfinishedErrors(last: Survey): Diagnostic[] {
  if (!hasWork(last)) return [];
  const names = [
    ...last.install.map(({ name, pin }) => name || (pin.source?.location ?? '')),
    ...[...last.strays, ...last.broken].map(({ name }) => name),
  ];
  return [
    error('install-failed', `the venv still differs from its locks in ${listOf(unique(names).map(quoted))}`, {
      details: faultsIn(last),
      hints: ['remove the venv, and `reqs sync` creates it again'],
    }),
  ];
}

const asked = ({ name, specifiers }: Need): string => formatRequirement({ name, specifiers, extras: [] });

function excludedWarning({ name, version }: Installed, unmet: Need[], { settings }: Venv): Diagnostic {
  const bounds = listOf(unique(unmet.map((need) => quoted(asked(need)))));
  return warning('unverified', `\`${name}\` ${version} is installed, which does not meet ${bounds}`, {
    package: name,
    details: [
      settings.hashes
        ? 'it is excluded, so the locks have no hash to install it by'
        : 'it is excluded, so the locks do not pin it',
    ],
    hints: ['take it out of `exclude` and run `reqs fix`, or install it yourself'],
  });
}

/** What the lines and the installed packages need, and the venv lacks. `madeFor` is what the locks are for. */
export function unmetNeeds(
  { needs, contents, matches }: Survey,
  wanted: Wanted,
  venv: Venv,
  madeFor: string,
): Diagnostic[] {
  const installed = new Map(contents.packages.map((each) => [each.name, each]));
  // A path in another tool's lock has no name, but its `# via` note has those of the packages that need it.
  const isSkipped = ({ name, parent, line }: Need): boolean =>
    wanted.skipped.some((pin) =>
      pin.name
        ? pin.name === name
        : !installed.has(name) && (line !== undefined || pin.parents.includes(parent?.name ?? '')),
    );
  return [...groupBy(needs, ({ name }) => name)].flatMap(([name, all]) => {
    const own = all.filter((need) => !isSkipped(need));
    if (!own.some(isRequired) && !(installed.has(name) && wanted.excluded.includes(name))) return [];
    const present = installed.get(name) ?? contents.outside().find((each) => each.name === name);
    const unmet = own.filter((need) => (present ? !satisfies(present.version, need.specifiers) : isRequired(need)));
    const isLocked = matches.some((match) => match.name === name);
    if (unmet.length === 0 || (present && !isLocked && contents.isOwnEditable(present))) return [];
    if (wanted.excluded.includes(name)) return present ? excludedWarning(present, unmet, venv) : [];
    const message = present
      ? `\`${name}\` ${present.version} is installed, which does not meet what is asked of it`
      : `\`${name}\` is needed here, and the locks lack it`;
    const needers = unmet.flatMap((need) =>
      need.parent ? `${need.parent.name} ${need.parent.present?.version} needs ${asked(need)}` : [],
    );
    return error('broken-install', message, {
      package: name,
      sites: unmet.flatMap(({ line }) => (line ? siteOf(line) : [])),
      details: [...unique(needers), ...(madeFor ? [`the locks are for ${madeFor}`] : [])],
      hints: [
        `run ${fixCommand(venv)} on this machine`,
        `or, if you provide \`${name}\` yourself, add it to \`exclude\``,
      ],
    });
  });
}
