// Words what was wrong with a venv, and what still is.
import type { Venv } from '../../project/workspace.ts';
import { siteOf } from '../../requirements/flatten.ts';
import { formatRequirement } from '../../standards/requirement.ts';
import { satisfies } from '../../standards/specifiers.ts';
import { groupBy, unique } from '../../support/collections.ts';
import { type Diagnostic, error, note, warning } from '../../support/diagnostics.ts';
import { realPath } from '../../support/files.ts';
import { relativePosix } from '../../support/paths.ts';
import { firstFew, listOf, quoted } from '../../support/words.ts';
import type { Damage } from '../../tools/installers/installed-files.ts';
import type { Installed } from '../../tools/installers/installed-packages.ts';
import { unownedPaths } from '../../tools/installers/leftovers.ts';
import { isRequired, type Need } from './needs.ts';
import { nameOrLocation } from './pin-sources.ts';
import { hasWork, type Survey } from './venv-sync.ts';
import type { Wanted } from './wanted.ts';

function describeDamage({ owner, missing, changed }: Damage): string {
  const faults = [
    ...missing.map((path) => `${quoted(path)} is missing`),
    ...changed.map((path) => `${quoted(path)} has changed`),
  ];
  return `${owner.name}: ${listOf(firstFew(faults))}`;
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

/** Without a RECORD nothing tells a package's files from the user's own, so those that are in doubt stay. */
export function unownedWarnings({ broken, contents }: Survey, last: Survey, { project }: Venv): Diagnostic[] {
  // After an interruption it is known which files were there before.
  const unlisted = contents.wasInterrupted ? [] : broken.filter(({ isUnfinished }) => isUnfinished);
  const paths = unownedPaths(
    unique(unlisted.map(({ site }) => site)),
    unlisted.length > 0 ? last.contents.packages : [],
  );
  if (paths.length === 0) return [];
  const names = listOf(unique(unlisted.map(({ name }) => quoted(name))));
  return [
    warning('broken-install', `${names} had no complete RECORD, so files may be left; these belong to no package`, {
      details: paths.map((path) => relativePosix(realPath(project.root), path)),
      hints: ['delete those that are not yours; or remove the venv, and `reqs sync` creates it again'],
    }),
  ];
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

/** The packages that are still wrong after the installer was given them several times. */
export function unfinishedErrors(last: Survey): Diagnostic[] {
  if (!hasWork(last)) return [];
  const names = [
    ...last.install.map(({ name, pin }) => name || nameOrLocation(pin)),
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
  remedy: string,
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
      hints: [remedy, `or, if you provide \`${name}\` yourself, add it to \`exclude\``],
    });
  });
}
