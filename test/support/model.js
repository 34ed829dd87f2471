// Random projects and edits for the model-based test, and the files that stand for them.
import { stringify } from 'smol-toml';
import { needText, randomNeed } from './universe.js';

export const NAMES = [...'abcde'];

const lineOf = (need) => {
  const text = needText(need);
  return need.when
    ? `${text}${need.underExtra ? ' and' : ' ;'} python_version ${need.when.operator} "3.${need.when.minor}"`
    : text;
};

function sometimesMarked(random, need, chance, minor) {
  return random.chance(chance) ? { ...need, when: { operator: random.pick(['<', '>=']), minor } } : need;
}

/** `higher` is the minor version of the newer Python, at which markers and `Requires-Python` draw their line. */
function randomRelease(random, name, version, higher) {
  const later = NAMES.slice(NAMES.indexOf(name) + 1);
  const needs = random
    .sample(later, random.below(3))
    .map((other) =>
      sometimesMarked(random, { ...randomNeed(random, other), underExtra: random.chance(0.15) }, 0.2, higher),
    );
  return { needs, leastPython: version > 1 && random.chance(0.1) ? higher : undefined };
}

const randomLine = (random, higher) => {
  const need = randomNeed(random, random.pick(NAMES));
  return sometimesMarked(random, random.chance(0.7) ? { ...need, operator: '' } : need, 0.15, higher);
};

/**
 * One to three venvs, each with a target of its own. Most share another, and some include another venv's lock.
 * `minors` are two Pythons, such as `[11, 13]`. The venvs have the first, or with `twoPythons` both in turn.
 */
export function randomModel(random, minors, twoPythons) {
  const higher = Math.max(...minors);
  const universe = Object.fromEntries(
    NAMES.map((name) => [
      name,
      Object.fromEntries(
        [1, 2].slice(0, 1 + random.below(2)).map((version) => [version, randomRelease(random, name, version, higher)]),
      ),
    ]),
  );
  const plainLines = (count) => random.sample(NAMES, count).map((name) => ({ name, operator: '' }));
  const targets = { shared: { needs: plainLines(1 + random.below(2)), constraints: [], includes: [] } };
  const venvs = Array.from({ length: twoPythons ? 2 + random.below(2) : random.pick([1, 2, 2, 3, 3]) }, (_, at) => ({
    name: `.venv${at}`,
    python: minors[twoPythons ? at % 2 : 0],
    targets: [...(at === 0 || random.chance(0.75) ? ['shared'] : []), `own${at}`],
  }));
  for (const [at, venv] of venvs.entries()) {
    const includes = random.chance(0.3) ? [{ flag: '-r', target: 'shared' }] : [];
    for (const [other, maker] of venvs.entries()) {
      // A loop of `-r` would have no end, but one of `-c` is fine.
      const flag = other < at ? random.pick(['-c', '-r']) : '-c';
      if (other !== at && maker.python === venv.python && random.chance(0.3))
        includes.push({ flag, target: `own${other}`, asLock: true });
    }
    targets[`own${at}`] = { needs: plainLines(random.below(3)), constraints: [], includes };
  }
  return { universe, venvs, targets, higher };
}

export function filesOf({ targets }) {
  const files = Object.entries(targets).flatMap(([name, { needs, constraints, includes }]) => {
    const included = includes.map(({ flag, target, asLock }) => `${flag} ${target}${asLock ? '.lock' : '.in'}`);
    return [
      [`${name}.in`, [`-c pins-${name}.in`, ...included, ...needs.map(lineOf), ''].join('\n')],
      [`pins-${name}.in`, [...constraints.map(lineOf), ''].join('\n')],
    ];
  });
  return Object.fromEntries(files);
}

export function wheelsOf({ universe }) {
  const wheels = Object.entries(universe).flatMap(([name, releases]) =>
    Object.entries(releases).map(([version, { needs, leastPython }]) => [
      `${name} ${version}`,
      [...needs.map(lineOf), `${name} ; extra == "more"`, ...(leastPython ? [`python>=3.${leastPython}`] : [])],
    ]),
  );
  return Object.fromEntries(wheels);
}

/** `declaredPython` gives a venv's `python_version`, if it is to have one. */
export function pyprojectOf({ venvs }, resolver, declaredPython) {
  const tables = venvs.map((venv) => ({
    venv_base_path: venv.name,
    reqs: venv.targets,
    python_version: declaredPython(venv),
  }));
  return stringify({ tool: { wreck: { resolver, create_pins_unlock: false, venvs: tables } } });
}

/** Up to three packages get a new release. */
export function withNewReleases(random, model) {
  const next = structuredClone(model);
  for (const name of random.sample(NAMES, 3)) {
    const version = Object.keys(next.universe[name]).length + 1;
    if (version <= 3) next.universe[name][version] = randomRelease(random, name, version, model.higher);
  }
  return next;
}

/** An `add`, a `remove` or a `cap` in one target. */
export function withEdit(random, model, kind, name = random.pick(Object.keys(model.targets))) {
  const next = structuredClone(model);
  const { needs, constraints } = next.targets[name];
  if (kind === 'add') needs.push(randomLine(random, model.higher));
  else if (kind === 'cap')
    constraints.push({
      name: random.pick(NAMES),
      operator: random.pick(['<', '<', '>=', '!=']),
      bound: random.pick([2, 2, 3]),
    });
  else {
    const lines = constraints.length > 0 && random.chance(0.5) ? constraints : needs;
    lines.splice(random.below(lines.length), 1);
  }
  return next;
}

/** The `[name, version]` of each line of a lock that holds on a Python. */
export function lockedOn(sandbox, target, python) {
  const holds = (marker) =>
    new Function(
      `return ${marker
        .replace(/python_version (\S+) "3\.(\d+)"/g, `${python} $1 $2`)
        .replaceAll(' and ', ' && ')
        .replaceAll(' or ', ' || ')}`,
    )();
  return [...sandbox.read(`${target}.lock`).matchAll(/^(\w+)==(\d+)(?: ; (.*))?$/gm)]
    .filter(([, , , marker]) => !marker || holds(marker))
    .map(([, name, version]) => [name, Number(version)]);
}
