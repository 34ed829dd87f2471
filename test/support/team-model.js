// Random projects whose releases and needs differ between three systems, and a judge that knows them by their data alone.
import { LINUX, MAC, MACHINES, WINDOWS } from './platform-project.js';
import { accepts, everyChoice, needText, randomNeed } from './universe.js';

export const TEAM = [LINUX, MAC, WINDOWS];
export const NAMES = [...'abcde'];
export const TARGETS = ['prod', 'dev'];

/** Markers in several spellings, each with the machines where it holds. */
const MARKERS = Object.entries({
  'sys_platform == "win32"': [WINDOWS],
  'os_name == "posix"': [LINUX, MAC],
  'platform_system == "Darwin"': [MAC],
  'platform_system != "Linux"': [MAC, WINDOWS],
  'platform_machine == "x86_64"': [LINUX],
  'platform_machine != "arm64" and implementation_name == "cpython"': [LINUX, WINDOWS],
});

const sometimesMarked = (random, need, chance) => ({
  ...need,
  on: random.chance(chance) ? random.pick(MARKERS) : undefined,
});

function lineOf(need) {
  return need.on ? `${needText(need)}${need.underExtra ? ' and' : ' ;'} ${need.on[0]}` : needText(need);
}

/** `machines` are those that it has a wheel for. Without them, its wheel is for all. */
function randomRelease(random, name) {
  const needs = random
    .sample(NAMES.slice(NAMES.indexOf(name) + 1), random.below(3))
    .map((other) => sometimesMarked(random, { ...randomNeed(random, other), underExtra: random.chance(0.15) }, 0.5));
  return { needs, machines: random.chance(0.25) ? random.sample(TEAM, 2) : undefined };
}

export function randomLine(random) {
  const need = randomNeed(random, random.pick(NAMES));
  return sometimesMarked(random, random.chance(0.7) ? { ...need, operator: '' } : need, 0.3);
}

export function randomModel(random) {
  const releasesOf = (name) => Array.from({ length: 1 + random.below(2) }, () => randomRelease(random, name));
  return {
    universe: Object.fromEntries(NAMES.map((name) => [name, releasesOf(name)])),
    lines: { prod: [{ name: 'a', operator: '' }], dev: [randomLine(random)] },
  };
}

export function withNewReleases(random, model) {
  const next = structuredClone(model);
  for (const name of random.sample(NAMES, 3))
    if (next.universe[name].length < 3) next.universe[name].push(randomRelease(random, name));
  return next;
}

export const filesOf = ({ lines }) => ({
  'prod.in': [...lines.prod.map(lineOf), ''].join('\n'),
  'dev.in': ['-r prod.in', ...lines.dev.map(lineOf), ''].join('\n'),
});

export function wheelsOf({ universe }) {
  const wheels = Object.entries(universe).flatMap(([name, releases]) =>
    releases.flatMap(({ needs, machines }, at) =>
      (machines?.map((machine) => ` py3-none-${MACHINES[machine].tag}`) ?? ['']).map((tag) => [
        `${name} ${at + 1}${tag}`,
        [...needs.map(lineOf), `${name} ; extra == "more"`],
      ]),
    ),
  );
  return Object.fromEntries(wheels);
}

/** The sorted `name==version` that a target comes to on a machine, or `undefined` if the versions do not suit it. */
export function closureOn({ universe, lines }, machine, versions, target = 'dev') {
  const applies = ({ on }) => !on || on[1].includes(machine);
  const queue = [...lines.prod, ...(target === 'dev' ? lines.dev : [])].filter(applies);
  const seen = new Set();
  for (const need of queue) {
    const { name, wantsExtra } = need;
    const release = universe[name][versions[name] - 1];
    if (!release || !accepts(need, versions[name]) || release.machines?.includes(machine) === false) return undefined;
    if (seen.has(`${name} ${wantsExtra}`)) continue;
    seen.add(`${name} ${wantsExtra}`);
    queue.push(...release.needs.filter((each) => applies(each) && (wantsExtra || !each.underExtra)));
  }
  return [...new Set(queue.map(({ name }) => `${name}==${versions[name]}`))].sort().join(' ');
}

const CHOICES = everyChoice(NAMES);

/** Whether one version of each package, with those that are `fixed`, suits all these machines. */
export const hasCommonSolution = (model, machines, fixed = {}) =>
  CHOICES.some(
    (versions) =>
      Object.entries(fixed).every(([name, version]) => versions[name] === version) &&
      machines.every((machine) => closureOn(model, machine, versions) !== undefined),
  );
