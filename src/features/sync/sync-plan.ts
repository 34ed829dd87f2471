// What must be installed and removed for a venv to have the packages of its locks. Their files are judged apart.
import type { Pin } from '../../model/pin.ts';
import { type Environment, evaluateMarker } from '../../standards/markers.ts';
import { satisfies } from '../../standards/specifiers.ts';
import { groupBy } from '../../support/collections.ts';
import { type Installed, needsOf } from '../../tools/installers/installed-packages.ts';
import { followNeeds, isRequired, type Match, type Need } from './needs.ts';
import type { Wanted } from './wanted.ts';

export interface VenvContents {
  environment: Environment;
  packages: Installed[];
  /** What the venv sees outside itself, which is slow to read and seldom needed. */
  outside(): Installed[];
  /** The last `sync` did not finish. */
  wasInterrupted: boolean;
  isReleaseOf(pin: Pin, present: Installed): boolean;
  hasSourceChanged(pin: Pin, present: Installed): boolean;
  isOwnEditable(present: Installed): boolean;
}

export interface SyncPlan {
  /** What the venv is to have: the pins, and the excluded packages that are supplied. */
  matches: Match[];
  /** Of `matches`, those that are excluded. */
  supplied: Match[];
  strays: Installed[];
  /** Half-written, or installed twice. No installer can remove these cleanly. */
  broken: Installed[];
  needs: Need[];
}

/** Removing one of these, or what it needs, would break the next `reqs` or `pip` command. */
const TOOLS = ['pip', 'pip-tools', 'reqs', 'uv'];

function keptNames({ excluded }: Wanted, { packages, environment }: VenvContents): Set<string> {
  const kept = new Set(TOOLS);
  for (const name of kept)
    for (const need of packages.filter((each) => each.name === name).flatMap((each) => needsOf(each)))
      if (evaluateMarker(need.marker, environment)) kept.add(need.name);
  return new Set([...kept, ...excluded]);
}

/** An excluded package stays as it is while it is in bounds. Otherwise it gets the version that the locks record. */
function supply(name: string, needs: Need[], present: Installed | undefined, recorded: Pin[]): Match | undefined {
  const fits = (version: string): boolean => needs.every(({ specifiers }) => satisfies(version, specifiers));
  const resolved = recorded.find((pin) => pin.name === name && pin.version && fits(pin.version));
  const pin = resolved ?? { name, hashes: [], parents: [] };
  if (!present) return { pin, name, isCurrent: false };
  const isCurrent = fits(present.version);
  return isCurrent || resolved ? { pin, name, present, isCurrent } : undefined;
}

export function planSync(wanted: Wanted, contents: VenvContents): SyncPlan {
  const { packages, environment, isOwnEditable, isReleaseOf, hasSourceChanged } = contents;
  const byName = groupBy(packages, ({ name }) => name);
  const isSound = (each: Installed): boolean => !each.isUnfinished && byName.get(each.name)?.length === 1;
  const soundOne = (name: string): Installed | undefined => byName.get(name)?.find(isSound);
  function matchOf(pin: Pin): Match {
    const fromPath = pin.name ? [] : packages.filter((each) => isReleaseOf(pin, each));
    // A package that was renamed is there under both names, and the old one was built from an older source.
    const name = pin.name || ((fromPath.find((each) => !hasSourceChanged(pin, each)) ?? fromPath[0])?.name ?? '');
    const present = soundOne(name);
    return { pin, name, present, isCurrent: !!present && isReleaseOf(pin, present) && !hasSourceChanged(pin, present) };
  }
  const givesWayToProject = ({ pin, present }: Match): boolean =>
    present !== undefined && isOwnEditable(present) && !isReleaseOf(pin, present);
  const locked = wanted.pins.map(matchOf).filter((match) => !givesWayToProject(match));
  const needs = followNeeds(wanted, locked, environment);

  const kept = keptNames(wanted, contents);
  const supplied = wanted.supplied.flatMap((name) => {
    const own = needs.filter((need) => need.name === name);
    const present = contents.wasInterrupted ? soundOne(name) : byName.get(name)?.[0];
    if (locked.some((match) => match.name === name) || (present && isOwnEditable(present))) return [];
    if (present ? own.length === 0 : !own.some(isRequired) || contents.outside().some((each) => each.name === name))
      return [];
    return supply(name, own, present, wanted.recorded) ?? [];
  });

  const lockedNames = new Set(locked.map(({ name }) => name));
  const isStray = (each: Installed): boolean =>
    wanted.removesStrays && !lockedNames.has(each.name) && !kept.has(each.name) && !isOwnEditable(each);
  return {
    matches: [...locked, ...supplied],
    supplied,
    strays: packages.filter((each) => isSound(each) && isStray(each)),
    broken: packages.filter(
      (each) => !isSound(each) && (lockedNames.has(each.name) || isStray(each) || contents.wasInterrupted),
    ),
    needs,
  };
}
