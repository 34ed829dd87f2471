// Follows what the lines and the packages need on this interpreter. An installed package tells that itself, so this
// holds in every lock style, and for a lock that was made on another machine.

import { givesSource } from '../../lockfile/line-effects.ts';
import type { Pin } from '../../model/pin.ts';
import type { Line } from '../../requirements/flatten.ts';
import { type Environment, evaluateMarker } from '../../standards/markers.ts';
import type { Requirement } from '../../standards/requirement.ts';
import { getOrCompute } from '../../support/collections.ts';
import { type Installed, needsOf } from '../../tools/installers/installed-packages.ts';
import type { Wanted } from './wanted.ts';

/** A pin, and what the venv has for it. */
export interface Match {
  pin: Pin;
  /** The pin's, or else that of what is installed from its path. */
  name: string;
  present?: Installed;
  /** `present` is that release, built from the source as it is now. */
  isCurrent: boolean;
}

export interface Need extends Pick<Requirement, 'name' | 'specifiers' | 'extras'> {
  /** The package that has it, or else the user's line. */
  parent?: Match;
  line?: Line;
}

function ownNeeds({ pin, present, isCurrent }: Match, extra: string, environment: Environment): Requirement[] {
  const listed =
    present && isCurrent
      ? needsOf(present, extra !== '')
      : (pin.needs ?? []).flatMap((list) => (list.extra === extra ? list.requirements : []));
  const withExtra = { ...environment, extra };
  return listed.filter(({ marker }) => evaluateMarker(marker, withExtra));
}

/** All the needs in force but the overridden ones. */
export function followNeeds({ lines, overridden }: Wanted, matches: Match[], environment: Environment): Need[] {
  const byName = new Map(matches.map((match) => [match.name, match]));
  const extrasOf = new Map<Match, Set<string>>();
  const needs: Need[] = [];
  function reach(match: Match | undefined, extras: string[]): void {
    if (!match) return;
    const known = getOrCompute(extrasOf, match, () => new Set<string>());
    for (const extra of ['', ...extras]) {
      if (known.size === known.add(extra).size) continue;
      for (const need of ownNeeds(match, extra, environment))
        if (!overridden.includes(need.name)) needs.push({ ...need, parent: match });
    }
  }
  for (const line of lines.filter(({ name }) => !overridden.includes(name))) {
    const fromPath = line.name ? undefined : matches.find(({ pin }) => givesSource(line.source, pin.source));
    if (line.name) needs.push({ ...line, line });
    else if (line.role === 'requirement') reach(fromPath, line.extras);
  }
  for (const match of matches) reach(match, []);
  // The list grows meanwhile.
  for (const need of needs) if (isRequired(need)) reach(byName.get(need.name), need.extras);
  return needs;
}

/** A constraint bounds a package, but does not ask for it. */
export const isRequired = ({ line }: Need): boolean => line?.role !== 'constraint';
