// Compares the needs in uv's log with a release's real metadata.
import { parseDependency, requirementsUnder } from '../../model/needs.ts';
import type { Pin } from '../../model/pin.ts';
import { canHoldTogether, markersImply } from '../../standards/marker-logic.ts';
import { combine, type Marker } from '../../standards/markers.ts';
import { leadingName } from '../../standards/names.ts';
import { areSameRange } from '../../standards/ranges.ts';
import type { Requirement } from '../../standards/requirement.ts';
import { formatSpecifiers } from '../../standards/specifiers.ts';
import { memoize } from '../../support/collections.ts';

export interface LogCheck {
  /** The names in the solution. Needs on others are not in force. */
  names: Set<string>;
  /** The Pythons that are resolved for. Markers are compared only on those. */
  pythons: Marker;
  /** Whether a need whose marker may or may not hold has to be in the log. */
  expects(need: Requirement): boolean;
}

/** Most lines of real metadata are for extras that nobody asked for, and need not be parsed. */
const nameIn = memoize(leadingName);

const asksSame = (a: Requirement, b: Requirement): boolean =>
  a.name === b.name &&
  (formatSpecifiers(a.specifiers) === formatSpecifiers(b.specifiers) || areSameRange(a.specifiers, b.specifiers));

const hasExtrasOf = (some: Requirement[], { extras }: Requirement): boolean =>
  some.length > 0 && extras.every((extra) => some.some((each) => each.extras.includes(extra)));

/** Whether the pin's needs, which came from the log, have the ranges, extras and markers of `requiresDist`. */
export function agreesWithMetadata(pin: Pin, requiresDist: string[], { names, pythons, expects }: LogCheck): boolean {
  const metadata = requiresDist.filter((line) => names.has(nameIn(line))).flatMap(parseDependency);
  return (pin.needs ?? []).every(({ extra, requirements: logged }) => {
    const real = requirementsUnder(extra, pin.name, metadata);
    function isReal(need: Requirement): boolean {
      const same = real.filter((each) => asksSame(each, need));
      if (!hasExtrasOf(same, need)) return false;
      const markers = same.map(({ marker }) => marker);
      return (
        !markers.every((each) => each !== undefined) || markersImply([need.marker, pythons], combine('or', markers))
      );
    }
    function isAccountedFor(need: Requirement): boolean {
      const same = logged.filter((each) => asksSame(each, need));
      if (hasExtrasOf(same, need)) return true;
      if (!need.marker || markersImply([pythons], need.marker)) return false;
      return !expects(need) || !canHoldTogether(need.marker, pythons, pin.marker);
    }
    return logged.every(isReal) && real.every(isAccountedFor);
  });
}
