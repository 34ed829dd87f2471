// Builds a `Failure` from the report of `observe_pip_compile.py`. pip's own output is unreliable: builds print to it.

import type { Demand } from '../../requirements/flatten.ts';
import { tryParse } from '../../standards/cursor.ts';
import { comparisonsIn } from '../../standards/markers.ts';
import { normalizeName } from '../../standards/names.ts';
import { parseRequirement } from '../../standards/requirement.ts';
import { formatSpecifiers } from '../../standards/specifiers.ts';
import { groupBy, unique, uniqueBy } from '../../support/collections.ts';
import { type FailedRequest, failedClone } from '../index/index-errors.ts';
import { lastErrorLines } from '../process/subprocess.ts';
import { buildFailed, buildLacks, invalidMetadata, notInIndexLine, otherPython } from '../resolver/failure-wordings.ts';
import { reasonsFor, type Tried, type TriedNeed } from '../resolver/reasons.ts';
import type { Failure, ResolverContext } from '../resolver/resolver.ts';
import { type Edge, hasInvalidMetadata, type PipReport, specifiersOf } from './report.ts';
import type { Observed } from './runner.ts';
import { otherPythonLines, whyUnavailable } from './unavailable.ts';

const MAX_OTHER_CAUSES = 4;

/** The edges from a package that the user asked for down to `cause`. */
function chainTo(cause: Edge, edges: Edge[], asked: Set<string>): Edge[] {
  const chain = [cause];
  for (let top = cause; top.parent && !asked.has(top.parent); ) {
    const { parent } = top;
    const above = edges.findLast((edge) => edge.name === parent && !chain.some((step) => step.parent === edge.parent));
    if (!above) break;
    chain.unshift(above);
    top = above;
  }
  return chain;
}

const describeStep = ({ parent, parentVersion, requirement }: Edge): string =>
  `${parent} ${parentVersion} needs ${requirement.split(';')[0]?.trim()}`;

const parentsIn = (chain: Edge[]): string[] => chain.flatMap(({ parent }) => parent ?? []).reverse();

/** pip names its requirement on the interpreter `<Python from Requires-Python>`. */
const isPython = (name: string): boolean => name.startsWith('<');

/** The needs of every release that was tried, between the packages that took part in a conflict. */
function triedIn({ causes, edges }: PipReport, involved: string[]): Tried {
  const all = [...edges, ...causes].flatMap(({ parent, parentVersion: version, name, specifier, requirement }) => {
    const specifiers = specifiersOf({ specifier });
    const text = specifier === null || isPython(name) ? requirement : undefined;
    const { extras = [], marker } = tryParse(parseRequirement, requirement) ?? {};
    const extra = normalizeName(
      (marker && comparisonsIn(marker).find(({ variable }) => variable === 'extra')?.value) ?? '',
    );
    // pip models `x[extra]` as needing `x`, which is no real need.
    return parent && version && parent !== name ? { parent, version, extra, name, extras, specifiers, text } : [];
  });
  const takesPart = (name: string): boolean => involved.includes(name) || causes.some((cause) => cause.name === name);
  // pip also splits a need for `x[extra]>=1` into itself and `x>=1`.
  const keyOf = ({ parent, version, extra, name, specifiers }: TriedNeed): string =>
    `${parent} ${version} ${extra} ${name} ${formatSpecifiers(specifiers)}`;
  const withExtras = new Set(all.filter(({ extras }) => extras.length > 0).map(keyOf));
  const needs = all.filter(
    (need) =>
      takesPart(need.parent) && takesPart(need.name) && (need.extras.length > 0 || !withExtras.has(keyOf(need))),
  );
  const byParent = [...groupBy(all, ({ parent }) => parent)];
  return {
    needs,
    releases: new Map(byParent.map(([parent, own]) => [parent, unique(own.map(({ version }) => version))])),
  };
}

/** pip stopped at a package that it could not download, build or read. */
function preparationFailure({ report, buildReport, stderr }: Observed, asked: Set<string>): Failure {
  const failure: Failure = {
    solved: false,
    kind: 'compile-failed',
    contested: [],
    involved: [],
    explanation: lastErrorLines(stderr),
  };
  const last = report.unprepared.at(-1);
  if (!last) return failure;
  const edge = report.edges.findLast(({ name }) => name === last.name);
  const contested = last.name ? [last.name] : [];
  const involved = [...contested, ...(edge ? parentsIn(chainTo(edge, report.edges, asked)) : [])];
  const release = [last.name, last.version].filter(Boolean).join(' ');
  const named = { ...failure, contested, involved };
  if (buildReport) {
    const causes = buildReport.causes.filter(({ name }) => !isPython(name));
    const explanation = unique(
      causes.map((cause) => (cause.parent ? describeStep(cause) : `the build needs ${cause.requirement}`)),
    );
    return { ...named, explanation, ...buildLacks(release, unique(causes.map(({ name }) => name))) };
  }
  if (hasInvalidMetadata(last)) return { ...named, ...invalidMetadata(release) };
  return last.exception.some((type) => /\.(?:MetadataGenerationFailed|BackendUnavailable)/.test(type)) ||
    /^\s*. Getting requirements to build/m.test(stderr)
    ? { ...named, ...buildFailed(release, stderr) }
    : named;
}

/** Adds the packages whose bounds kept pip from trying other releases of an involved one. pip reports no conflict there. */
function withLimitingParents(involved: string[], contested: string[], edges: Edge[], asked: Set<string>): string[] {
  const all = new Set(involved);
  const bounding = groupBy(
    uniqueBy(
      edges.filter(({ specifier }) => specifier),
      ({ parent, name }) => `${parent} ${name}`,
    ),
    ({ name }) => name,
  );
  const hasNeeds = (name: string): boolean =>
    !contested.includes(name) || edges.some((edge) => edge.parent === name && edge.name !== name && all.has(edge.name));
  for (const name of all)
    for (const edge of hasNeeds(name) ? (bounding.get(name) ?? []) : [])
      for (const parent of parentsIn(chainTo(edge, edges, asked))) all.add(parent);
  return [...all];
}

export function pipFailure(observed: Observed, demands: Demand[], venv: ResolverContext): Failure {
  const { report } = observed;
  const { causes, edges } = report;
  const asked = new Set(demands.filter(({ role }) => role === 'requirement').map(({ name }) => name));
  if (causes.length === 0) return preparationFailure(observed, asked);
  const chains = uniqueBy(
    causes.filter(({ parent }) => parent),
    ({ parent }) => parent,
  ).map((cause) => chainTo(cause, edges, asked));

  const contested = unique(causes.map(({ name, parent }) => (isPython(name) ? (parent ?? name) : name)));
  const involved = withLimitingParents(
    [...contested, ...chains.flatMap(parentsIn), ...report.rejected.filter((name) => !isPython(name))],
    contested,
    edges,
    asked,
  );
  const explanation = reasonsFor(unique(causes.map(({ name }) => name)), triedIn(report, involved), demands).map(
    ({ text }) => text,
  );
  const askedByUrl = causes
    .filter(({ parent, requirement }) => parent && /\(from (?:git|hg|svn|bzr)\+/.test(requirement))
    .map(({ name }) => name);
  const context = { ...venv, python: report.environment.python_full_version ?? '' };
  const unfit = causes.find(({ name }) => isPython(name));
  const unavailable = contested.flatMap((name) => {
    const why = whyUnavailable(name, report, demands, context);
    return why ? { name, why } : [];
  });
  // The message gives the cause for the first unavailable package.
  const otherCauses = [
    ...involved.flatMap((name) => {
      const lines = otherPythonLines(name, report, demands);
      return name === unavailable[0]?.name && lines.length === 1 ? [] : lines;
    }),
    ...unavailable
      .slice(1)
      .flatMap(({ name, why }) =>
        why.kind === 'unknown-package'
          ? notInIndexLine(name)
          : (why.message ?? `no available version of \`${name}\` fits`),
      ),
  ];
  explanation.push(...otherCauses.slice(0, MAX_OTHER_CAUSES));
  const failure = { solved: false, contested, involved, askedByUrl, explanation } as const;
  if (unfit) {
    const { parent, parentVersion, specifier } = unfit;
    const cause = otherPython(`${parent}`, `${parent} ${parentVersion}`, specifier ?? '', context);
    return { ...failure, kind: 'no-matching-version', ...cause };
  }
  if (!unavailable[0]) return { ...failure, kind: 'conflict' };
  const { name, why } = unavailable[0];
  return { ...failure, ...why, contested: [name], explanation: [...explanation, ...why.explanation] };
}

/** The refused request or failed clone that caused the failure, if there is one. */
export function failedTransfer({ report, buildReport, stderr }: Observed, failure: Failure): FailedRequest | undefined {
  const missing =
    failure.kind === 'conflict' ? [] : [...failure.contested, ...(buildReport?.causes ?? []).map(({ name }) => name)];
  const refused = [...report.forbidden, ...(buildReport?.forbidden ?? [])].find(
    ({ url = '' }) => missing.some((name) => url.endsWith(`/${name}/`)) || (missing.length > 0 && !url.endsWith('/')),
  );
  const isClone = report.unprepared.some(({ reason }) => /\bgit (?:clone|fetch|submodule)\b/.test(reason));
  return refused ?? (isClone ? failedClone(stderr) : undefined);
}
