// A small backtracking resolver over an index in the scenarios' notation, such as `{ 'a 1': ['x<2', 'python>=3.9'] }`.
// It knows released wheels in one environment, and refuses all else: real pip-compile and uv are tested end to end.
import { requirementsUnder, withNeeds } from '../../src/model/needs.ts';
import { evaluateMarker } from '../../src/standards/markers.ts';
import { normalizeName } from '../../src/standards/names.ts';
import { parseRequirement } from '../../src/standards/requirement.ts';
import { satisfies } from '../../src/standards/specifiers.ts';
import { compareVersionTexts, isPrereleaseText } from '../../src/standards/versions.ts';

export function unsupported(what) {
  throw new Error(`${what} cannot be tested in memory; use a Sandbox`);
}

const isRequiresPython = ({ name }) => name === 'python';

export const releasesIn = (index) =>
  Object.entries(index).map(([release, lines]) => {
    const [name, version, tag] = release.split(' ');
    if (tag || !Array.isArray(lines)) unsupported(`the release "${release}"`);
    const parsed = lines.map((line) => parseRequirement(line));
    return {
      name: normalizeName(name),
      version,
      metadata: parsed.filter((each) => !isRequiresPython(each)),
      pythons: parsed.filter(isRequiresPython).flatMap(({ specifiers }) => specifiers),
    };
  });

/** The releases of a name that this Python can take within the specifiers, newest first. */
export function candidatesOf(releases, name, specifiers, environment) {
  const fitting = releases
    .filter((release) => release.name === name && satisfies(release.version, specifiers))
    .filter(({ pythons }) => satisfies(environment.python_full_version, pythons))
    .sort((a, b) => compareVersionTexts(b.version, a.version));
  const final = fitting.filter(({ version }) => !isPrereleaseText(version));
  return final.length === 0 || specifiers.some(({ version }) => isPrereleaseText(version)) ? fitting : final;
}

/** A dead end is the needs on one name that could not all be met. A need's `route` is who asks for it, nearest first. */
function failureOf(deadEnds, releases) {
  const needs = deadEnds.flat();
  const contested = [...new Set(needs.map(({ name }) => name))];
  const involved = [...new Set([...contested, ...needs.flatMap(({ route }) => route)])];
  const isUnknown = contested.every((name) => !releases.some((release) => release.name === name));
  const kind = isUnknown ? 'unknown-package' : needs.length === deadEnds.length ? 'no-matching-version' : 'conflict';
  return { solved: false, kind, contested, involved, explanation: [] };
}

/** What `Resolver.solve` gives: the newest releases that fit, with earlier demands served first. */
export function solveInMemory(releases, demands, environment) {
  if (demands.some(({ source }) => source)) unsupported('a URL or a path');
  const isInForce = ({ marker }) => evaluateMarker(marker, environment);
  const needsOf = ({ name, metadata }, extra) => requirementsUnder(extra, name, metadata).filter(isInForce);
  const inForce = demands.filter(isInForce).map((demand) => ({ ...demand, route: [] }));
  const [requirements, constraints] = ['requirement', 'constraint'].map((role) =>
    inForce.filter((demand) => demand.role === role),
  );
  const deadEnds = [];

  /** Meets `needs[at]` and all after it. `expanded` has each name and extra whose own needs are in the list. */
  function search(needs, at, chosen, expanded) {
    if (at === needs.length) return chosen;
    const { name, extras, route } = needs[at];
    const bounds = [...needs, ...constraints].filter((each) => each.name === name);
    const specifiers = bounds.flatMap((each) => each.specifiers);
    const candidates = candidatesOf(chosen.has(name) ? [chosen.get(name)] : releases, name, specifiers, environment);
    if (candidates.length === 0) deadEnds.push(bounds);
    const newExtras = ['', ...extras].filter((extra) => !expanded.includes(`${name}[${extra}]`));
    for (const release of candidates) {
      const added = newExtras.flatMap((extra) => needsOf(release, extra));
      const found = search(
        [...needs, ...added.map((need) => ({ ...need, route: [name, ...route] }))],
        at + 1,
        new Map(chosen).set(name, release),
        [...expanded, ...newExtras.map((extra) => `${name}[${extra}]`)],
      );
      if (found) return found;
    }
    return undefined;
  }

  const chosen = search(requirements, 0, new Map(), []);
  if (!chosen) return failureOf(deadEnds, releases);
  const pins = [...chosen.keys()]
    .sort()
    .map((name) => ({ name, version: chosen.get(name).version, hashes: [], parents: [] }));
  return { solved: true, pins: withNeeds(pins, inForce, ({ name }, extra) => needsOf(chosen.get(name), extra)) };
}
