// Judges a project by trying every choice of versions. It shares no code with the product.
//
// A model is { universe, venvs, targets }. A venv has a `name`, a `python` such as 11, and `targets`.
// A target has `needs`, `constraints`, and `includes` such as { flag: '-c', target: 'dev', asLock: true }.
// A solution is a list with one { name: version } for each venv.
import { accepts } from './universe.js';

export const holds = ({ when }, python) =>
  !when || (when.operator === '<' ? python < when.minor : python >= when.minor);

/** A target's requirements, with those of what it includes with `-r`. */
export function needsOf(model, name) {
  const { needs, includes } = model.targets[name];
  return [...needs, ...includes.filter(({ flag }) => flag === '-r').flatMap(({ target }) => needsOf(model, target))];
}

/** The target itself, and those whose `.in` files it reads. */
function filesOf(model, name) {
  const direct = model.targets[name].includes.filter(({ asLock }) => !asLock);
  return [name, ...direct.flatMap(({ target }) => filesOf(model, target))];
}

/** The versions that some needs come to, and the edges between them. `undefined` if a need is not met. */
export function walk({ universe }, python, versions, roots) {
  const [reached, edges, seen] = [{}, [], new Set()];
  const queue = roots.filter((need) => holds(need, python));
  for (const need of queue) {
    const { name, wantsExtra } = need;
    const release = universe[name][versions[name]];
    if (!release || !accepts(need, versions[name]) || python < (release.leastPython ?? 0)) return undefined;
    reached[name] = versions[name];
    if (seen.has(`${name} ${wantsExtra}`)) continue;
    seen.add(`${name} ${wantsExtra}`);
    const own = release.needs.filter((each) => holds(each, python) && (wantsExtra || !each.underExtra));
    queue.push(...own);
    edges.push(...own.map((each) => [name, each.name]));
  }
  return { reached, edges };
}

export const walkTarget = (model, venv, versions, target) => walk(model, venv.python, versions, needsOf(model, target));

export function walkVenv(model, venv, versions) {
  const found = walk(
    model,
    venv.python,
    versions,
    venv.targets.flatMap((target) => needsOf(model, target)),
  );
  const constraints = venv.targets
    .flatMap((target) => filesOf(model, target))
    .flatMap((name) => model.targets[name].constraints);
  const isMet = (bound) =>
    !holds(bound, venv.python) || !found.reached[bound.name] || accepts(bound, found.reached[bound.name]);
  return found && constraints.every(isMet) ? found : undefined;
}

function venvSolutions(model, venv) {
  const choices = Object.entries(model.universe).reduce(
    (partial, [name, releases]) =>
      partial.flatMap((choice) => Object.keys(releases).map((version) => ({ ...choice, [name]: Number(version) }))),
    [{}],
  );
  const solutions = choices.flatMap((choice) => walkVenv(model, venv, choice)?.reached ?? []);
  return [...new Map(solutions.map((each) => [JSON.stringify(Object.entries(each).sort()), each])).values()];
}

/**
 * Whether `reader` has the versions of each lock that it shares with `maker` or includes from it.
 * Between Pythons, a shared lock has a line for each only for the packages that `mayDiffer`.
 */
export function agree(model, maker, made, reader, read, mayDiffer) {
  const included = reader.targets
    .flatMap((target) => filesOf(model, target))
    .flatMap((name) => model.targets[name].includes.filter(({ asLock }) => asLock).map(({ target }) => target));
  return maker.targets
    .filter((target) => reader.targets.includes(target) || included.includes(target))
    .every((target) => {
      const isApart = maker.python !== reader.python;
      const theirs = isApart ? walkTarget(model, reader, read, target).reached : read;
      return Object.entries(walkTarget(model, maker, made, target).reached).every(
        ([name, version]) => (theirs[name] ?? version) === version || (isApart && mayDiffer(name)),
      );
    });
}

/** A solution in which `allows(index of the venv, its versions)` for every venv, or `undefined`. */
export function findSolution(model, allows = () => true, mayDiffer = () => true) {
  const { venvs } = model;
  const options = venvs.map((venv, at) => venvSolutions(model, venv).filter((versions) => allows(at, versions)));
  function extend(chosen) {
    const at = chosen.length;
    if (at === venvs.length) return chosen;
    for (const versions of options[at]) {
      const fits = chosen.every(
        (other, before) =>
          agree(model, venvs[before], other, venvs[at], versions, mayDiffer) &&
          agree(model, venvs[at], versions, venvs[before], other, mayDiffer),
      );
      const whole = fits && extend([...chosen, versions]);
      if (whole) return whole;
    }
    return undefined;
  }
  return extend([]);
}
