import type { Demand } from '../../requirements/flatten.ts';
import { demandOf, type Pin, type Resolver } from '../../resolvers/resolver.ts';
import { ParseError } from '../../standards/cursor.ts';
import { parseRequirement } from '../../standards/requirement.ts';
import { compareVersionTexts } from '../../standards/versions.ts';
import { fail } from '../../support/diagnostics.ts';
import { type OldPins, solveKeepingPins } from './keep-pins.ts';

/** What `-U` and `-P` ask for. */
export interface Upgrade {
  /** Whether `-U` frees this package. */
  frees(name: string): boolean;
  /** One constraint for each `-P`. */
  packages: Demand[];
}

export const NO_UPGRADE: Upgrade = { frees: () => false, packages: [] };

export const upgrades = (upgrade: Upgrade, name: string): boolean =>
  upgrade.frees(name) || upgrade.packages.some((demand) => demand.name === name);

export function parseUpgradePackage(text: string): Demand {
  const hints = ["write `-P name` or `-P 'name<3'`"];
  try {
    const { name, specifiers, url, marker } = parseRequirement(text);
    if (url || marker) fail('usage', '`-P` takes no URL and no marker', { hints });
    return { name, specifiers, extras: [], role: 'constraint' };
  } catch (cause) {
    if (!(cause instanceof ParseError)) throw cause;
    return fail('usage', `\`-P ${text}\`: ${cause.message}`, { hints });
  }
}

function dependantsOf(names: string[], pins: Pin[]): Set<string> {
  const found = new Set(names);
  for (const name of found)
    for (const pin of pins) if (pin.name === name) for (const parent of pin.parents) found.add(parent);
  for (const name of names) found.delete(name);
  return found;
}

/**
 * Constraints that hold each named package at the newest version that its dependants allow.
 * Freeing its own pin is not enough: the pins of what it needs would keep it where it is.
 */
export async function newestVersions(
  resolver: Resolver,
  names: string[],
  demands: Demand[],
  candidates: OldPins,
  oldPins: Pin[],
): Promise<Demand[]> {
  const dependants = dependantsOf(names, oldPins);
  // Resolvers give way to what is asked for first, so that an unrelated package's newest release cannot hold it back.
  const first = oldPins.filter(({ name, version }) => version && names.includes(name));
  const asked = first.map((pin): Demand => ({ ...demandOf(pin, 'requirement'), specifiers: [] }));
  const result = await solveKeepingPins(
    resolver,
    [...asked, ...demands],
    new Map([...candidates].filter(([name]) => dependants.has(name))),
  );
  if (!result.solved) return [];
  const isNoDowngrade = ({ name, version = '' }: Pin): boolean =>
    compareVersionTexts(version, candidates.get(name)?.at(-1)?.version ?? version) >= 0;
  return result.pins
    .filter((pin) => names.includes(pin.name) && pin.version && isNoDowngrade(pin))
    .map((pin) => demandOf(pin, 'constraint'));
}
