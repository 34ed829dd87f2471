// Generated packages with whole-number versions, and a judge that knows them by their data alone.
const VERSIONS = [1, 2, 3];

export const accepts = ({ operator, bound }, version) =>
  ({ '': true, '<': version < bound, '>=': version >= bound, '!=': version !== bound })[operator];

export function needText({ name, wantsExtra, operator, bound, underExtra }) {
  return `${name}${wantsExtra ? '[more]' : ''}${operator && operator + bound}${underExtra ? ' ; extra == "more"' : ''}`;
}

export function randomNeed(random, name, allowed = () => true) {
  for (;;) {
    const need = {
      name,
      wantsExtra: random.chance(0.25),
      operator: random.pick(['', '<', '<', '>=', '!=']),
      bound: random.pick([2, 3]),
    };
    if (allowed(need)) return need;
  }
}

/** With `planted`, those versions suit each other; the other releases' bounds are arbitrary, which forces backtracking. */
export function randomUniverse(random, names, planted) {
  const releasesOf = (name, at) =>
    VERSIONS.map((version) => {
      const allowed = (need) => planted?.[name] !== version || accepts(need, planted[need.name]);
      const needs = random
        .sample(names.slice(at + 1), random.below(4))
        .map((other) => randomNeed(random, other, allowed));
      return [version, needs.map((need) => ({ ...need, underExtra: random.chance(0.25) }))];
    });
  return Object.fromEntries(names.map((name, at) => [name, Object.fromEntries(releasesOf(name, at))]));
}

export const indexOf = (universe) =>
  Object.fromEntries(
    Object.entries(universe).flatMap(([name, releases]) =>
      Object.entries(releases).map(([version, needs]) => [
        `${name} ${version}`,
        [...needs.map(needText), `${name} ; extra == "more"`],
      ]),
    ),
  );

/** The sorted `name==version` that the needs come to under these versions, or `undefined` if one is not met. */
export function closure(universe, versions, needs) {
  const seen = new Set();
  const queue = [...needs];
  for (const need of queue) {
    const { name, wantsExtra } = need;
    if (!versions[name] || !accepts(need, versions[name])) return undefined;
    if (seen.has(`${name} ${wantsExtra}`)) continue;
    seen.add(`${name} ${wantsExtra}`);
    queue.push(...universe[name][versions[name]].filter(({ underExtra }) => wantsExtra || !underExtra));
  }
  return [...new Set(queue.map(({ name }) => `${name}==${versions[name]}`))].sort().join(' ');
}

export const everyChoice = (names) =>
  names.reduce(
    (choices, name) => choices.flatMap((choice) => VERSIONS.map((version) => ({ ...choice, [name]: version }))),
    [{}],
  );

export const versionsIn = (pins) =>
  Object.fromEntries([...pins.matchAll(/(\w+)==(\d+)/g)].map(([, name, version]) => [name, Number(version)]));
