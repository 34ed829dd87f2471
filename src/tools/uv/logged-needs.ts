// uv prints no metadata, but its resolver's debug log has one line for each need that it takes up:
//
//   Searching for a compatible version of requests[socks] (==2.32.0)
//   Adding transitive dependency for requests==2.32.0: pysocks{os_name == 'posix'}>=1.5.6
//
// The log is not a stable interface. Where it is ambiguous the needs are `undefined`, and the caller reads metadata.
import type { Pin } from '../../model/pin.ts';
import type { Demand } from '../../requirements/flatten.ts';
import { tryParse } from '../../standards/cursor.ts';
import { markersImply } from '../../standards/marker-logic.ts';
import { type Marker, parseMarker } from '../../standards/markers.ts';
import { areSameRange } from '../../standards/ranges.ts';
import { formatRequirement, type Requirement } from '../../standards/requirement.ts';
import { versionKey } from '../../standards/versions.ts';
import { groupBy, memoize, uniqueBy } from '../../support/collections.ts';
import { parseLoggedRange } from './log-ranges.ts';

/** The value of `RUST_LOG` that gives these lines and few others. */
export const LOG_FILTER = 'uv_resolver=debug';
/** Also logs the extras of a URL or path. This log grows with the square of a solution's size, so it is no default. */
export const TRACE_FILTER = 'uv_resolver=debug,uv_resolver::resolver=trace';
export const LOG_LINE = /^(?:DEBUG|TRACE|INFO|WARN) /;
export const TELLS_OF_NEEDS = /^(?:TRACE Chose|DEBUG (?:Adding transitive|Searching|.*\b[Ss]plit))/;

const CHOSE = /^TRACE Chose package for decision: [a-z0-9-]+(?:\[([^\]]*)\])?/;
const SEARCHING = /^DEBUG Searching for a compatible version of ([a-z0-9-]+)(?:\[([^\]]*)\])?( @ )?/;
const SPLITTING = /^DEBUG Splitting resolution on ([a-z0-9-]+)(?:\[([^\]]*)\])?/;
const ADDING = /^DEBUG Adding transitive dependency for ([a-z0-9-]+)==(\S+): (.*)/;
const NEED = /^([a-z0-9-]+)(?:\[([^\]]*)\])?(?:\{(.*)\})?([*<>=].*)$/;

/** The needs that were logged in one go, for a release or one of its extras. */
interface Visit {
  name: string;
  version: string;
  extra: string;
  needs: Requirement[];
}

export interface LoggedNeeds {
  /** `undefined` when the log leaves them in doubt. */
  of(pin: Pin, extra: string): Requirement[] | undefined;
  wasSearched(pin: Pin, extra: string): boolean;
}

const parseNeed = memoize((text: string): Requirement | undefined => {
  const [, name, extra, markerText, range = ''] = NEED.exec(text) ?? [];
  const specifiers = parseLoggedRange(range);
  const marker = markerText ? tryParse(parseMarker, markerText) : undefined;
  return name && specifiers && (marker || !markerText)
    ? { name, extras: extra ? [extra] : [], specifiers, marker }
    : undefined;
});

function readLog(lines: string[]): { visits: Visit[]; searched: Set<string>; doubtful: Set<string> } {
  const visits: Visit[] = [];
  const [searched, doubtful, markedExtras] = [new Set<string>(), new Set<string>(), new Set<string>()];
  const splitExtras = new Map<string, string>();
  // By name, since the resolution of a build's dependencies logs in between.
  const subjects = new Map<string, { extra: string; hidesExtra: boolean }>();
  let chosen: RegExpExecArray | undefined;
  let visit: Visit | undefined;

  function noteSubject(line: string): void {
    chosen = CHOSE.exec(line) ?? chosen;
    if (!line.startsWith('DEBUG')) return;
    visit = undefined;
    const searching = SEARCHING.exec(line);
    const splitting = searching ? null : SPLITTING.exec(line);
    if (searching?.[1]) {
      const extra = searching[2] ?? chosen?.[1] ?? '';
      subjects.set(searching[1], { extra, hidesExtra: Boolean(searching[3]) && !chosen });
      chosen = undefined;
      searched.add(`${searching[1]}[${extra}]`);
    } else if (splitting) {
      // A later fork of a universal resolution logs its needs with no `Searching` line before them.
      const [, name = '', extra = ''] = splitting;
      if ((splitExtras.get(name) ?? extra) !== extra) doubtful.add(name);
      splitExtras.set(name, extra);
    } else if (/\bsplit\b/.test(line)) subjects.clear();
  }

  function noteNeed(name = '', version = '', text = ''): void {
    const need = parseNeed(text);
    const subject = subjects.get(name);
    const extra = subject?.extra ?? splitExtras.get(name);
    if (need?.name === name) {
      if (need.extras.length > 0 && subject?.hidesExtra) doubtful.add(name);
      if (need.marker && need.extras[0]) markedExtras.add(`${name}[${need.extras[0]}]`);
    } else if (!need || extra === undefined) doubtful.add(name);
    else {
      if (visit?.name !== name) {
        visit = { name, version, extra, needs: [] };
        visits.push(visit);
      }
      visit.needs.push(need);
    }
  }

  lines.forEach((line) => {
    const adding = ADDING.exec(line);
    if (adding) noteNeed(adding[1], adding[2], adding[3]);
    else noteSubject(line);
  });
  // A need with both an extra and a marker is logged without the marker.
  for (const { name, needs } of markedExtras.size > 0 ? visits : [])
    if (needs.some((need) => markedExtras.has(`${need.name}[${need.extras[0]}]`))) doubtful.add(name);
  return { visits, searched, doubtful };
}

function isCopyOf(constraint: Demand, logged: Requirement | undefined): boolean {
  return (
    logged?.name === constraint.name &&
    logged.extras.length === 0 &&
    areSameRange(logged.specifiers, constraint.specifiers) &&
    markersImply([logged.marker], constraint.marker)
  );
}

/** uv logs each constraint on a package after every need for it, as if the release had asked for that too. */
function withoutConstraints(logged: Requirement[], constraints: Map<string, Demand[]>): Requirement[] | undefined {
  if (constraints.size === 0) return logged;
  const own: Requirement[] = [];
  for (let at = 0; at < logged.length; ) {
    const need = logged[at++] as Requirement;
    own.push(need);
    // `name[a,b]` is logged as `name[a]` and `name[b]`.
    if (need.extras.length > 0 && logged[at]?.name === need.name && logged[at]?.extras.length) continue;
    for (const constraint of constraints.get(need.name) ?? []) {
      if (isCopyOf(constraint, logged[at])) at++;
      else if (!constraint.marker) return undefined;
    }
  }
  return own;
}

/** Joins `name[a]` and `name[b]` again, and drops what several forks repeat. */
function merged(needs: Requirement[]): Requirement[] {
  if (needs.every(({ name }, at) => needs.findIndex((other) => other.name === name) === at)) return needs;
  const same = groupBy(needs, (need) => `${need.extras.length} ${formatRequirement({ ...need, extras: [] })}`);
  return [...same.values()].map((group) => ({
    ...group[0],
    extras: [...new Set(group.flatMap(({ extras }) => extras))].sort(),
  }));
}

/** uv turns `python_version < "3.11"` into `python_full_version < "3.11"`. This undoes it, to read as pip's does. */
export function inMinorVersions(marker: Marker): Marker {
  if (marker.kind !== 'compare') return { ...marker, operands: marker.operands.map(inMinorVersions) };
  const { variable, operator, value } = marker;
  const isMinor = (/^(?:<|>=)$/.test(operator) ? /^\d+(?:\.\d+)?$/ : /^\d+\.\d+\.\*$/).test(value);
  return variable === 'python_full_version' && isMinor
    ? { ...marker, variable: 'python_version', value: value.replace(/\.\*$/, '') }
    : marker;
}

export const asksExtraOfUrl = (lines: string[], pins: Pin[]): boolean =>
  pins.some(({ name, source }) => source && lines.some((line) => ADDING.exec(line)?.[3]?.startsWith(`${name}[`)));

export function loggedNeeds(lines: string[], demands: Demand[]): LoggedNeeds {
  const { visits, searched, doubtful } = readLog(lines);
  const constraints = groupBy(
    uniqueBy(
      // uv drops a constraint that says nothing.
      demands.filter(({ role, specifiers, source }) => role === 'constraint' && (specifiers.length > 0 || source)),
      (demand) => formatRequirement({ ...demand, url: demand.source?.location }),
    ),
    ({ name }) => name,
  );
  const byExtra = groupBy(visits, ({ name, extra }) => `${name}[${extra}]`);
  return {
    wasSearched: ({ name }, extra) => searched.has(`${name}[${extra}]`),
    of({ name, version }, extra) {
      const key = `${name}[${extra}]`;
      if (doubtful.has(name) || !searched.has(key)) return undefined;
      // A pin from a URL has no version, and only one release was looked at.
      const own = (byExtra.get(key) ?? [])
        .filter((visit) => !version || versionKey(visit.version) === versionKey(version))
        .map(({ needs }) => withoutConstraints(needs, constraints));
      // A build that needs the same release logs it without our constraints.
      const ours = own.filter((needs) => needs !== undefined);
      return ours.length > 0 || own.length === 0 ? merged(ours.flat()) : undefined;
    },
  };
}
