// Conflicts that show in the lines themselves, with no resolver.

import { applyTogether, isOverridden, overridesByName, type Scope } from '../model/scope.ts';
import type { Inputs } from '../project/inputs.ts';
import type { Venv } from '../project/workspace.ts';
import { type Line, siteOf } from '../requirements/flatten.ts';
import { areSameMarker, truthTables } from '../standards/marker-logic.ts';
import { formatMarker } from '../standards/markers.ts';
import { isSatisfiable } from '../standards/ranges.ts';
import { specifiersKey } from '../standards/specifiers.ts';
import { groupBy, unique, uniqueBy } from '../support/collections.ts';
import { type Diagnostic, error, warning } from '../support/diagnostics.ts';
import { listOf, quoted } from '../support/words.ts';
import { conflictHints, looseningHint, sharedFileHints } from './hints.ts';

const collide = (lines: Line[]): boolean =>
  unique(lines.flatMap(({ source }) => source?.location ?? [])).length > 1 ||
  !isSatisfiable(lines.flatMap(({ specifiers }) => specifiers));

/** The most collisions that are reported for one package in one environment. */
const MAX_COLLISIONS = 20;

/** A minimal colliding set. The shortest colliding prefix ends in one member, and the rest are found before it. */
function coreOf(lines: Line[], needed: Line[] = []): Line[] {
  if (collide(needed)) return needed;
  let [fits, collides] = [0, lines.length];
  while (collides - fits > 1) {
    const middle = (fits + collides) >> 1;
    if (collide([...lines.slice(0, middle), ...needed])) collides = middle;
    else fits = middle;
  }
  return coreOf(lines.slice(0, fits), [...lines.slice(fits, collides), ...needed]);
}

/** Sets of the lines that collide, each as small as can be, no two sharing a line. */
function collisions(lines: Line[]): Line[][] {
  const found: Line[][] = [];
  let rest = uniqueBy(lines, ({ specifiers, source }) => source?.location ?? specifiersKey(specifiers));
  while (found.length < MAX_COLLISIONS && collide(rest)) {
    const core = coreOf(rest);
    found.push(core);
    rest = rest.filter((line) => !core.includes(line));
  }
  return found;
}

/** The collisions among one package's lines, in any environment. */
function collisionsAnywhere(lines: Line[]): Line[][] {
  if (lines.every(({ specifiers, source }) => specifiers.length === 0 && !source) || !collide(lines)) return [];
  const tables = uniqueBy(truthTables(lines.map(({ marker }) => marker)), String);
  const found = tables.flatMap((truths) => collisions(lines.filter((_, index) => truths[index])));
  return uniqueBy(found, (core) => core.map((line) => lines.indexOf(line)).join());
}

const byPackage = (lines: Line[]): Map<string, Line[]> =>
  groupBy(
    lines.filter(({ name }) => name),
    ({ name }) => name,
  );

/** Whether the lines hold a conflict that no resolver could get around in the scope. */
export const conflictDirectly = (lines: Line[], scope: Scope): boolean =>
  [...byPackage(lines).values()].some((same) => collisionsAnywhere(same).some((core) => isRequired(same, scope, core)));

/** Whether some line requires the package where all of `core` applies. Constraints alone install nothing. */
const isRequired = (lines: Line[], scope: Scope, core: Line[]): boolean =>
  lines.some(
    ({ role, marker }) => role === 'requirement' && applyTogether(scope, [marker, ...core.map((line) => line.marker)]),
  );

/** The venv's lines that no override replaces. */
function bindingLines(inputs: Inputs, venv: Venv): Line[] {
  const { lines, overrides } = inputs.ofVenv(venv);
  const replacing = { overrides: overridesByName(overrides) };
  return lines.filter((line) => !isOverridden(replacing, line));
}

/** Errors where no solution can exist, and warnings where the lines would collide elsewhere or once the package is needed. */
export function directConflicts(inputs: Inputs, venv: Venv, scope: Scope): Diagnostic[] {
  return [...byPackage(bindingLines(inputs, venv))].flatMap(([name, lines]) =>
    collisionsAnywhere(lines).map((core) => {
      const context = {
        venv: venv.name,
        package: name,
        sites: core.map(siteOf),
        hints: conflictHints(inputs, venv, core),
      };
      const message = `no version of \`${name}\` satisfies ${core.length > 1 ? 'these lines together' : 'this line'}`;
      if (isRequired(lines, scope, core)) return error('conflict', message, context);
      const markers = core.flatMap(({ marker }) => marker ?? []);
      const places = listOf(unique(markers.map(formatMarker)).map(quoted));
      const condition = applyTogether(scope, markers) ? 'should anything need it' : `where ${places}`;
      return warning('conflict', `${message}, ${condition}`, context);
    }),
  );
}

/** Lines of different venvs that collide over a package which a target they share asks for. */
export function sharedConflicts(inputs: Inputs, group: Venv[], scopeFor: (venv: Venv) => Scope): Diagnostic[] {
  const shared = unique(group.flatMap(({ targets }) => targets)).filter(({ venvs }) => venvs.length > 1);
  // Venvs on different Pythons or platforms can each have a line of their own in the lock.
  const areAlike = (a: Venv, b: Venv): boolean => areSameMarker(scopeFor(a).marker, scopeFor(b).marker);
  const active = (venv: Venv, lines: Line[]): Line[] =>
    lines.filter(({ marker }) => (scopeFor(venv).universal ? !marker : applyTogether(scopeFor(venv), [marker])));
  const sharers = shared.flatMap((target) => {
    const peersOf = (venv: Venv): Venv[] => target.venvs.filter((other) => other === venv || areAlike(venv, other));
    const sets = target.venvs.map((first) => ({ target, first, peers: peersOf(first) }));
    return uniqueBy(sets, ({ peers }) => peers.map(({ name }) => name).join('\n'));
  });
  const found = sharers.flatMap(({ target, first, peers }) => {
    const required = active(first, inputs.ofTarget(target).lines).filter(({ role }) => role === 'requirement');
    const venvOf = new Map(
      peers.flatMap((venv) => active(venv, bindingLines(inputs, venv)).map((line) => [line, venv] as const)),
    );
    const lines = byPackage([...venvOf.keys()]);
    return unique(required.map(({ name }) => name)).flatMap((name) =>
      collisions(lines.get(name) ?? [])
        .map((core) => ({ core, venvs: unique(core.flatMap((line) => venvOf.get(line) ?? [])) }))
        .filter(({ venvs }) => venvs.length > 1)
        .map(({ core, venvs }) =>
          error('conflict', noSharedVersion([name], venvs, [target.name]), {
            package: name,
            sites: core.map((line) => ({ ...siteOf(line), venv: venvOf.get(line)?.name })),
            hints: sharingHints(inputs, venvs, core),
          }),
        ),
    );
  });
  return uniqueBy(found, ({ sites }) => JSON.stringify(sites));
}

export const noSharedVersion = (names: string[], venvs: Venv[], targets: string[]): string =>
  `no version of ${listOf(names.map(quoted))} suits ${listOf(venvs.map(({ name }) => quoted(name)))}, which share ${listOf(targets.map(quoted))}`;

export const sharingHints = (inputs: Inputs, venvs: Venv[], lines: Line[], isListed = true): string[] => [
  looseningHint(lines),
  isListed
    ? "or list the shared target in one venv only, and include its `.in` file with `-r` in the other's"
    : "or stop including the other venv's lock",
  ...sharedFileHints(inputs, venvs, lines),
];
