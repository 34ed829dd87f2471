import type { Demand } from '../../requirements/flatten.ts';
import { ParseError } from '../../standards/cursor.ts';
import { parseRequirement } from '../../standards/requirement.ts';
import { fail } from '../../support/diagnostics.ts';

export const UPGRADE_LIMITS = ['patch', 'minor'] as const;

/** What `-U` and `-P` ask for. */
export interface UpgradeRequest {
  upgradeAll: boolean;
  /** One constraint for each `-P`. */
  packages: Demand[];
  /** Who asks for `packages`, for the words of an error. By default it is `-P`. */
  requestedBy?: 'flag' | 'security fix';
  /** The plan is only looked at, and never written, so its locks need no hashes. */
  skipHashes?: boolean;
  /** The largest change that an upgrade may make. */
  limit?: (typeof UPGRADE_LIMITS)[number];
}

/** How the request reaches one venv. */
export interface Upgrade {
  /** Whether `-U` lets go of this package's pin. */
  frees(name: string): boolean;
  /** Whether `-U` or `-P` asks for a newer version of it. */
  moves(name: string): boolean;
  isAskedFor: boolean;
}

export const NO_UPGRADE: Upgrade = { frees: () => false, moves: () => false, isAskedFor: false };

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
