// What must be true of a random project's locks after each kind of step, by the brute-force search.
import { expect } from 'vitest';
import { agree, findSolution, holds, needsOf, walkTarget, walkVenv } from './brute-force.js';
import { lockedOn, NAMES } from './model.js';

export const pinsOf = (project, { venvs }) =>
  venvs.map(({ targets, python }) =>
    Object.fromEntries(targets.flatMap((target) => lockedOn(project, target, python))),
  );

/** Whether the locks are exact and compatible, on each venv's Python. */
export function areRight(project, model) {
  const pins = pinsOf(project, model);
  const isExact = (venv, at) =>
    walkVenv(model, venv, pins[at]) &&
    venv.targets.every(
      (target) =>
        String(lockedOn(project, target, venv.python).sort()) ===
        String(Object.entries(walkTarget(model, venv, pins[at], target).reached).sort()),
    );
  return (
    model.venvs.every(isExact) &&
    model.venvs.every((maker, a) =>
      model.venvs.every((reader, b) => a === b || agree(model, maker, pins[a], reader, pins[b], () => true)),
    )
  );
}

export const keeps = (pins, versions) =>
  Object.entries(pins).every(([name, version]) => (versions[name] ?? version) === version);

/** A shared lock's line is not split to keep or to raise a pin, so the judge does not split one either. */
export const splitIn = (project) => (name) => project.read('shared.lock').split(`\n${name}==`).length > 2;

const namedIn = (model, venv) =>
  venv.targets.flatMap((target) =>
    needsOf(model, target)
      .filter((need) => holds(need, venv.python))
      .map(({ name }) => name),
  );
const only = (pins, test) => Object.fromEntries(Object.entries(pins).filter(([name]) => test(name)));
const isNoLower = (floors, versions) =>
  Object.entries(floors).every(([name, version]) => (versions[name] ?? version) >= version);

/**
 * No moved pin could have stayed beside those that did, and no lowered pin could be higher. A package that drops out
 * has not stayed. A lowered package that a line names is as high as it can be, whatever else must move for that.
 */
export function expectOnlyForcedMoves(project, model, old, also = () => true) {
  const now = pinsOf(project, model);
  const isNamed = model.venvs.map((venv) => (name) => namedIn(model, venv).includes(name));
  const kept = old.map((pins, at) => only(pins, (name) => now[at][name] === pins[name]));
  const lowered = old.map((pins, at) => only(now[at], (name) => now[at][name] < pins[name]));
  const floors = old.map((pins, at) => ({ ...only(pins, (name) => name in now[at]), ...lowered[at] }));
  const stays = (pins, versions) => Object.entries(pins).every(([name, version]) => versions[name] === version);
  const find = (allows) =>
    findSolution(model, (at, versions) => allows(at, versions) && also(at, versions), splitIn(project));
  for (const [venv, pins] of old.entries()) {
    for (const name of Object.keys(pins).filter((each) => each in now[venv] && !(each in kept[venv]))) {
      const staying = find(
        (at, versions) =>
          stays(kept[at], versions) &&
          isNoLower(only(lowered[at], isNamed[at]), versions) &&
          (at !== venv || versions[name] === pins[name]),
      );
      expect(staying, `${name} need not have moved in venv ${venv}`).toBeUndefined();
      if (!(name in lowered[venv])) continue;
      const counts = (at) => (isNamed[venv](name) ? isNamed[at] : () => true);
      const higher = find(
        (at, versions) =>
          stays(only(kept[at], counts(at)), versions) &&
          isNoLower(only(floors[at], counts(at)), versions) &&
          (at !== venv || versions[name] > now[venv][name]),
      );
      expect(higher, `${name} went lower than it had to in venv ${venv}`).toBeUndefined();
    }
  }
}

export function expectUpgraded(project, model, old, name) {
  const now = pinsOf(project, model);
  const guards = model.venvs.map((venv, at) => {
    const { edges } = walkVenv(model, venv, old[at]);
    const dependants = new Set([name]);
    for (const child of dependants)
      for (const [parent] of edges.filter((edge) => edge[1] === child)) dependants.add(parent);
    dependants.delete(name);
    return (versions) =>
      Object.entries(old[at]).every(([each, version]) =>
        dependants.has(each) ? (versions[each] ?? version) === version : (versions[each] ?? version) >= version,
      );
  });
  expect(
    now.map((versions, at) => guards[at](versions)),
    'no pin is lowered and no dependant moves',
  ).not.toContain(false);
  const allows = (at, versions) => guards[at](versions) && (versions[name] ?? 9) >= (now[at][name] ?? 0);
  for (const venv of [...now.keys()].filter((at) => old[at][name] && now[at][name])) {
    const newer = findSolution(
      model,
      (at, versions) => allows(at, versions) && (at !== venv || versions[name] > now[at][name]),
      splitIn(project),
    );
    expect(newer, `${name} could be newer in venv ${venv}`).toBeUndefined();
  }
  expectOnlyForcedMoves(
    project,
    model,
    old,
    (at, versions) => guards[at](versions) && versions[name] === now[at][name],
  );
}

/** After `-U`, no package could be raised with all else as it is. */
export function expectNothingNewer(project, model) {
  const now = pinsOf(project, model);
  for (const name of NAMES) {
    const others = (versions) => String(Object.entries({ ...versions, [name]: name in versions }).sort());
    const allows = (at, versions) =>
      others(versions) === others(now[at]) && (versions[name] ?? 0) >= (now[at][name] ?? 0);
    for (const venv of now.keys()) {
      const newer = findSolution(
        model,
        (at, versions) => allows(at, versions) && (at !== venv || versions[name] > now[at][name]),
        splitIn(project),
      );
      expect(newer, `${name} could be newer in venv ${venv}`).toBeUndefined();
    }
  }
}
