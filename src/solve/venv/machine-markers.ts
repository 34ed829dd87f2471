// Some markers differ between the machines of one platform: those on Python's patch release, or on the kernel. pip
// judges them by the machine that it runs on, and uv by made-up values. A lock for several platforms must not depend
// on who writes it, so there such a line or need counts as in force, and its package is locked under the marker.

import { parseDependency, requirementsUnder } from '../../model/needs.ts';
import { type Pin, releaseName } from '../../model/pin.ts';
import { isInForce, machinePartOf, mayHoldOnCPython, type Scope, variesByMachine } from '../../model/scope.ts';
import type { Demand } from '../../requirements/flatten.ts';
import { evaluateMarker, formatMarker, type Marker } from '../../standards/markers.ts';
import { isSatisfiable } from '../../standards/ranges.ts';
import { formatRequirement, type Requirement } from '../../standards/requirement.ts';
import { satisfies } from '../../standards/specifiers.ts';
import { warning } from '../../support/diagnostics.ts';
import type { Failure, Remark, ResolveRequest, Resolver, Solution } from '../../tools/resolver/resolver.ts';

/** A quick test of the text, so that most releases' metadata need not be parsed. */
const MAY_VARY = /python_full_version|implementation_version|platform[_.](?:release|version)/;

/** Each such marker of the lines is true, unless its line contradicts another. Then the newer machine's line wins. */
export function machineFacts(scope: Scope, python: string, lines: Demand[]): Map<string, boolean> {
  const newest = {
    python_full_version: `${python}.99`,
    implementation_version: `${python}.99`,
    platform_release: '9999',
    platform_version: '9999',
  };
  const isForNewest = ({ marker }: Demand): number => Number(evaluateMarker(machinePartOf(scope, marker), newest));
  const varying = lines.filter(({ marker }) => variesByMachine(scope, marker));
  const kept = lines.filter((line) => !varying.includes(line) && isInForce(scope, line.marker));
  const facts = new Map<string, boolean>();
  for (const line of varying.sort((a, b) => isForNewest(b) - isForNewest(a))) {
    const same = [line, ...kept.filter(({ name }) => name && name === line.name)];
    const fits =
      isSatisfiable(same.flatMap(({ specifiers }) => specifiers)) &&
      new Set(same.flatMap(({ source }) => source?.location ?? [])).size < 2;
    if (fits) kept.push(line);
    const marker = formatMarker(line.marker as Marker);
    facts.set(marker, fits && facts.get(marker) !== false);
  }
  return facts;
}

/** The demands with those markers decided, so that the resolver does not judge them. */
const decided = (scope: Scope, demands: Demand[]): Demand[] =>
  demands.flatMap((demand) => {
    if (!variesByMachine(scope, demand.marker)) return demand;
    return isInForce(scope, demand.marker) === false ? [] : { ...demand, marker: undefined };
  });

interface VaryingNeed {
  parent: Pin;
  need: Requirement;
  /** Needs do not record a URL, so this one cannot be asked for. */
  isByUrl: boolean;
}

/** The solution with every such need that its pins meet, as the metadata has it, and the needs that they do not meet. */
function withVaryingNeeds(scope: Scope, solution: Solution): { solution: Solution; unmet: VaryingNeed[] } {
  const unmet: VaryingNeed[] = [];
  const varies = ({ marker }: Requirement): boolean => variesByMachine(scope, marker);
  const isMet = ({ name, specifiers, extras }: Requirement): boolean =>
    solution.pins.some(
      (pin) =>
        pin.name === name &&
        (!pin.version || scope.overrides?.has(name) || satisfies(pin.version, specifiers)) &&
        extras.every((extra) => pin.needs?.some((list) => list.extra === extra)),
    );
  const pins = solution.pins.map((parent) => {
    const requiresDist = solution.requiresDistOf?.(parent) ?? [];
    if (!requiresDist.some((line) => MAY_VARY.test(line))) return parent;
    const metadata = requiresDist.flatMap(parseDependency);
    const needs = parent.needs?.map((list) => {
      const real = requirementsUnder(list.extra, parent.name, metadata);
      const names = new Set(real.filter(varies).map(({ name }) => name));
      const onThem = real.filter(({ name, marker }) => names.has(name) && mayHoldOnCPython(scope, marker));
      for (const need of onThem.filter((each) => varies(each) && !isMet(each)))
        unmet.push({ parent, need, isByUrl: metadata.some(({ name, url }) => url && name === need.name) });
      const others = list.requirements.filter(({ name }) => !names.has(name));
      return { ...list, requirements: [...others, ...onThem.filter(isMet)] };
    });
    return { ...parent, needs };
  });
  return { solution: { ...solution, pins }, unmet };
}

const demandFor = ({ need }: VaryingNeed): Demand => ({ ...need, marker: undefined, role: 'requirement' });

const leftOut = ({ parent, need }: VaryingNeed): Remark => ({
  package: parent.name,
  warning: warning(
    'left-out',
    `\`${formatRequirement({ ...need, marker: undefined })}\` cannot be locked, and \`${releaseName(parent)}\` needs it on some machines`,
    {
      package: need.name,
      details: [`it is needed where ${formatMarker(need.marker as Marker)}`],
      hints: [
        `if a machine of yours is such, give \`${need.name}\` a line, or allow another release of \`${parent.name}\``,
      ],
    },
  ),
});

/** A resolver that follows all such lines and needs. `lines` are the venv's own. */
export function forEveryMachine(resolver: Resolver, scope: Scope, lines: Demand[]): Resolver {
  /** The needs that rule out every solution, and not only those with the old pins. */
  async function impossibleAmong(needs: VaryingNeed[], earlier: Demand[]): Promise<VaryingNeed[]> {
    const demands = [...decided(scope, lines), ...earlier, ...needs.map(demandFor)];
    const result = await resolver.solve({ demands, skipNeeds: true });
    if (result.solved) return [];
    const blamed = needs.filter(({ need }) => result.involved.includes(need.name));
    return blamed.length > 0 ? blamed : needs;
  }

  async function solve(request: ResolveRequest): Promise<Solution | Failure> {
    const demands = decided(scope, request.demands);
    const added: Demand[] = [];
    const tried = new Set<string>();
    const keyOf = ({ need }: VaryingNeed): string => formatRequirement(need);
    let answer = await resolver.solve({ ...request, demands });
    while (answer.solved && !request.skipNeeds) {
      const { solution, unmet } = withVaryingNeeds(scope, answer);
      const wanted = unmet.filter((each) => !each.isByUrl && !tried.has(keyOf(each)));
      if (wanted.length === 0) return { ...solution, remarks: [...(solution.remarks ?? []), ...unmet.map(leftOut)] };
      const next = await resolver.solve({ ...request, demands: [...demands, ...added, ...wanted.map(demandFor)] });
      const done = next.solved ? wanted : await impossibleAmong(wanted, added);
      for (const each of done) tried.add(keyOf(each));
      if (next.solved) {
        added.push(...wanted.map(demandFor));
        answer = next;
      } else if (done.length === 0) {
        const blamed = wanted.filter(({ need }) => next.involved.includes(need.name));
        return { ...next, involved: [...next.involved, ...blamed.map(({ parent }) => parent.name)] };
      }
    }
    return answer;
  }
  return { ...resolver, solve };
}
