// Explains a failure from uv's debug log. uv's own derivation has a sentence for every few releases, which is too long.
import type { Demand } from '../../requirements/flatten.ts';
import { unique } from '../../support/collections.ts';
import { clashingPackages, reasonsFor, type Tried } from '../resolver/reasons.ts';
import type { Failure, ResolveRequest } from '../resolver/resolver.ts';
import { inMinorVersions, loggedNeeds } from './logged-needs.ts';

const RELEASE = /^DEBUG (?:Selecting:|Adding transitive dependency for) ([a-z0-9-]+)==([^\s:]+)/;
const EXTRA = /^DEBUG Searching for a compatible version of ([a-z0-9-]+)\[([^\]]+)\]/;
const DERIVATION = /^(?:Because|And because) /;
const MAX_FACTS = 4;

function valuesByName(log: string[], pattern: RegExp, names: string[]): Map<string, string[]> {
  const found = new Map(names.map((name) => [name, new Set<string>()]));
  for (const line of log) {
    const [, name = '', value = ''] = pattern.exec(line) ?? [];
    found.get(name)?.add(value);
  }
  return new Map([...found].map(([name, values]) => [name, [...values]]));
}

function triedIn(log: string[], demands: Demand[], involved: string[], isUniversal: boolean): Tried {
  const logged = loggedNeeds(log, demands);
  const [releases, extras] = [valuesByName(log, RELEASE, involved), valuesByName(log, EXTRA, involved)];
  const needs = [...releases].flatMap(([parent, versions]) =>
    versions.flatMap((version) =>
      ['', ...(extras.get(parent) ?? [])]
        .flatMap((extra) =>
          (logged.of({ name: parent, version, hashes: [], parents: [] }, extra) ?? []).map((need) => ({
            ...need,
            marker: isUniversal && need.marker ? inMinorVersions(need.marker) : undefined,
            parent,
            version,
            extra,
          })),
        )
        .filter(({ name }) => releases.has(name)),
    ),
  );
  return { needs, releases };
}

/** Replaces uv's derivation with a few lines. A short derivation stays if the log gives no reason. */
export function explainFromLog(
  failure: Failure,
  log: string[],
  { demands, overrides = [] }: ResolveRequest,
  isUniversal: boolean,
): Failure {
  const { kind, explanation, involved, askedByUrl } = failure;
  if (kind === 'compile-failed' || askedByUrl) return failure;
  const tried = triedIn(log, demands, involved, isUniversal);
  const clashing = failure.message || kind === 'unknown-package' ? [] : clashingPackages(tried, demands);
  const contested = clashing.length > 0 ? clashing : failure.contested;
  const isConflict = kind === 'conflict' || clashing.length > 0;
  const reasons = reasonsFor(contested, tried, demands);
  const derivation = explanation.filter((line) => DERIVATION.test(line));
  const available = isConflict ? [] : derivation.flatMap((line) => /only (\S+) is available/.exec(line)?.[1] ?? []);
  const range = available.find((each) => each.split(/[<>=]/)[0] === contested[0]);
  const availableRangeLine = range && `available: ${range}`;
  return {
    ...failure,
    availableRangeLine,
    kind: isConflict ? 'conflict' : kind,
    contested,
    involved: unique([...contested, ...involved]),
    overriddenLines: reasons
      .filter(({ endsIn }) => overrides.some(({ name }) => name === endsIn))
      .map(({ text }) => text),
    explanation: unique([
      ...(isConflict && reasons.length === 0 ? derivation : reasons.map(({ text }) => text)),
      ...(availableRangeLine ? [availableRangeLine] : []),
      ...explanation.filter((line) => !derivation.includes(line)).slice(0, MAX_FACTS),
    ]),
  };
}
