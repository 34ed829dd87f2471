// pip and uv spell one need differently, and which of them resolved for a platform depends on who ran `fix`. So a lock
// for several platforms spells each need by its meaning alone, and has the same bytes whoever writes it.

import { allOf, anyOf } from '../model/environments.ts';
import type { LockEnvironment } from '../model/lock.ts';
import type { Pin } from '../model/pin.ts';
import { processorOf, sysPlatformOf } from '../model/platforms.ts';
import { comparison, machinePartOf, mayHold, scopeOf } from '../model/scope.ts';
import { canHoldTogether } from '../standards/marker-logic.ts';
import type { Marker } from '../standards/markers.ts';
import { areSameRange, implies } from '../standards/ranges.ts';
import type { Requirement } from '../standards/requirement.ts';
import { formatSpecifiers, parseSpecifiers, type Specifier } from '../standards/specifiers.ts';
import { groupBy, memoize, sortBy, uniqueBy } from '../support/collections.ts';

const RELEASE = /^\d+(?:\.\d+)*$/;

const nextSeries = (series: string): string => series.replace(/\d+$/, (last) => String(Number(last) + 1));

/** `~=1.4` and `==1.*` as a lower and an upper bound. */
function asBounds(clause: Specifier): Specifier[] {
  const { operator, version } = clause;
  const between = (floor: string, series: string): Specifier[] =>
    RELEASE.test(series)
      ? [
          { operator: '>=', version: floor },
          { operator: '<', version: nextSeries(series) },
        ]
      : [clause];
  if (operator === '~=') return between(version, /^([\d.]+)\.\d+/.exec(version)?.[1] ?? '');
  const series = version.slice(0, -'.*'.length);
  return operator === '==' && version.endsWith('.*') ? between(`${series}.dev0`, series) : [clause];
}

function withoutTrailingZeros({ operator, version }: Specifier): Specifier {
  const counts = operator === '===' || operator === '~=' || version.endsWith('*');
  const short = version.replace(/^\d+(?:\.\d+)*/, (release) => release.replace(/(?:\.0)+$/, ''));
  // `<2` shuts out the pre-releases of 2 already.
  return { operator, version: counts ? version : operator === '<' ? short.replace(/^([\d.]+)\.dev0$/, '$1') : short };
}

const plainestRange = memoize((text: string): Specifier[] => {
  const given = parseSpecifiers(text);
  let clauses = sortBy(given.flatMap(asBounds).map(withoutTrailingZeros), (each) => each.operator + each.version);
  for (const clause of clauses) {
    const rest = clauses.filter((each) => each !== clause);
    if (rest.length > 0 && implies(rest, [clause])) clauses = rest;
  }
  return areSameRange(given, clauses) ? clauses : given;
});

/** A marker stays right on these too, so that a machine which is not listed mostly gets what it needs. */
const USUAL_PLATFORMS = [
  'darwin-arm64',
  'darwin-x86_64',
  'linux-aarch64',
  'linux-x86_64',
  'win32-arm64',
  'win32-x86_64',
];

const ANOTHER_SYSTEM = [
  comparison('sys_platform', '==', 'freebsd14'),
  comparison('platform_system', '==', 'FreeBSD'),
  comparison('os_name', '==', 'posix'),
];

/** The systems and processors on which the marker may hold for this Python. It says nothing of anything else. */
function byPlatformAlone(marker: Marker, python: string, listed: string[]): Marker | undefined {
  const platforms = uniqueBy([...USUAL_PLATFORMS, ...listed], (each) => `${sysPlatformOf(each)} ${processorOf(each)}`);
  const systems = [...groupBy(platforms, (platform) => sysPlatformOf(platform) ?? '')].map(([system, all]) => {
    const holding = all.filter((platform) =>
      mayHold(scopeOf({ python, platform, processor: processorOf(platform) }), marker),
    );
    return { system, processors: holding.map(processorOf), isWhole: holding.length === all.length };
  });
  const holdsElsewhere = canHoldTogether(scopeOf({ python }).marker, ...ANOTHER_SYSTEM, marker);
  if (holdsElsewhere && systems.every(({ isWhole, processors }) => isWhole || processors.length === 0))
    return allOf(systems.flatMap(({ system, isWhole }) => (isWhole ? [] : comparison('sys_platform', '!=', system))));
  const places = systems.flatMap(({ system, processors, isWhole }) => {
    const isSystem = comparison('sys_platform', '==', system);
    return isWhole ? isSystem : processors.map((each) => allOf([isSystem, comparison('platform_machine', '==', each)]));
  });
  return places.length > 0 ? anyOf(places) : marker;
}

/** The pins of one of the `listed` platforms, with their needs respelled. */
export function withPortableNeeds(pins: Pin[], environment: LockEnvironment, listed: string[]): Pin[] {
  const scope = scopeOf(environment);
  const respelled = (need: Requirement): Requirement => ({
    ...need,
    specifiers: need.specifiers.length > 0 ? plainestRange(formatSpecifiers(need.specifiers)) : need.specifiers,
    marker:
      need.marker &&
      allOf([byPlatformAlone(need.marker, environment.python, listed), machinePartOf(scope, need.marker)]),
  });
  return pins.map((pin) => ({
    ...pin,
    needs: pin.needs?.map((list) => ({ ...list, requirements: list.requirements.map(respelled) })),
  }));
}
