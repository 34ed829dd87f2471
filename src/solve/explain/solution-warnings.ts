// Warnings about a valid solution that is unlikely to be what was meant, or to install.

import { join } from 'node:path';
import { type Pin, requirementsOf } from '../../model/pin.ts';
import { isInForce, mayHold, variesByMachine } from '../../model/scope.ts';
import type { Inputs } from '../../project/inputs.ts';
import { unmetRequiresPython } from '../../project/requires-python.ts';
import { listIn } from '../../requirements/declared.ts';
import { type Line, siteOf } from '../../requirements/flatten.ts';
import { isMovingRef } from '../../requirements/locations.ts';
import { canHoldTogether } from '../../standards/marker-logic.ts';
import { normalizeName } from '../../standards/names.ts';
import { formatRequirement } from '../../standards/requirement.ts';
import { satisfies } from '../../standards/specifiers.ts';
import { groupBy, tableAt, unique, uniqueBy } from '../../support/collections.ts';
import { type Diagnostic, warning } from '../../support/diagnostics.ts';
import { listOf, quoted } from '../../support/words.ts';
import type { VenvSolution } from '../venv/solution.ts';

const directDependantsOf = (name: string, pins: Pin[]): string[] =>
  unique(
    pins
      .filter((pin) => pin.name !== name && requirementsOf(pin).some((need) => need.name === name))
      .map((pin) => pin.name),
  );

const whoNeeds = (names: string[]): string => `${listOf(names.map(quoted))} ${names.length > 1 ? 'need' : 'needs'}`;

const askingFor = (name: string, { problem: { lines, scope } }: VenvSolution): Line[] =>
  lines.filter((line) => line.name === name && line.role === 'requirement' && isInForce(scope, line.marker));

function packagesOnBranches({ problem, pins }: VenvSolution): Diagnostic[] {
  const moving = pins.filter(({ source }) => source && isMovingRef(source));
  return uniqueBy(moving, ({ name }) => name).map(({ name }) =>
    warning('unverified', `\`${name}\` is not locked to a commit: a package asks for a branch or tag of it`, {
      venv: problem.venv.name,
      package: name,
      details: ['pip would refuse a lock that gave another URL'],
      hints: [`name a commit in the dependencies of that package; \`reqs why ${name}\` finds it`],
    }),
  );
}

/** uv heeds only the floor of `requires-python`. */
function localPackagesForOtherPythons({ problem, pins }: VenvSolution, inputs: Inputs): Diagnostic[] {
  const { venv, scope, environment } = problem;
  return pins.flatMap(({ name, source, marker }) => {
    const unmet =
      source?.kind === 'path' &&
      !(scope.universal && marker) &&
      unmetRequiresPython(join(source.location, 'pyproject.toml'), environment.python, inputs);
    if (!unmet) return [];
    const message = `pip will refuse \`${name}\`, which uv accepts: it needs Python ${unmet.range}, and this is ${environment.python}`;
    const hints = ['change `python_version` or the venv, or widen `requires-python`'];
    return warning('uninstallable', message, { venv: venv.name, package: name, sites: [unmet.site], hints });
  });
}

function excludedUnderHashes({ problem: { venv }, pins }: VenvSolution): Diagnostic[] {
  const { hashes, exclude } = venv.settings;
  return (hashes ? exclude : []).flatMap((name) => {
    const dependants = directDependantsOf(name, pins).filter((each) => !exclude.includes(each));
    if (dependants.length === 0) return [];
    return warning(
      'uninstallable',
      `\`exclude\` leaves out \`${name}\`, which ${whoNeeds(dependants)}, and pip wants a hash for it`,
      {
        venv: venv.name,
        package: name,
        hints: ['take it out of `exclude`, install it first, or install the lock with `--no-deps`'],
      },
    );
  });
}

function projectsFromIndex(solution: VenvSolution, inputs: Inputs): Diagnostic[] {
  const { venv } = solution.problem;
  const lists = inputs.ofVenv(venv).targets.flatMap(({ files }) => [...files].flatMap((file) => listIn(file) ?? []));
  // A package that needs itself to be built means an earlier release.
  if (lists.length > 0 && lists.every(({ kind }) => kind === 'build')) return [];
  const written = [
    tableAt(venv.project.pyproject.data, 'project').name,
    ...lists.map(({ packageName }) => packageName),
  ];
  return unique(written.filter((name) => typeof name === 'string').map(normalizeName)).flatMap((name) => {
    const pin = solution.byName.get(name)?.find(({ source }) => !source);
    if (!pin || venv.settings.exclude.includes(name) || askingFor(name, solution).length > 0) return [];
    const dependants = directDependantsOf(name, solution.pins);
    return warning(
      'shadowed-package',
      `\`${name} ${pin.version}\` is locked from the index, though it is your own package: ${whoNeeds(dependants)} it`,
      {
        venv: venv.name,
        package: name,
        sites: dependants.flatMap((each) => askingFor(each, solution)).map(siteOf),
        hints: ['add its folder to an `.in` file, as in `-e .`, or its name to `exclude`'],
      },
    );
  });
}

function overrideEffects(solution: VenvSolution, inputs: Inputs): Diagnostic[] {
  const { venv, scope } = solution.problem;
  return [...groupBy(inputs.ofVenv(venv).overrides, ({ name }) => name)].flatMap(([name, overrides]) => {
    const [own, pins] = [askingFor(name, solution), solution.byName.get(name) ?? []];
    const context = { venv: venv.name, package: name };
    if (pins.length === 0) {
      // Only the resolver knows of a package's need that was removed, and it tells of that itself.
      if (own.length === 0 || overrides.some(({ marker }) => !marker || (scope.universal && mayHold(scope, marker))))
        return [];
      return warning('not-locked', `an override whose marker is false here removes \`${name}\`, which you ask for`, {
        ...context,
        sites: [...overrides, ...own].map(siteOf),
        hints: ['to keep it, add a line for the other case, with the opposite marker'],
      });
    }
    const beaten = own.filter(({ specifiers, marker }) =>
      pins.some((pin) => pin.version && !satisfies(pin.version, specifiers) && canHoldTogether(marker, pin.marker)),
    );
    if (beaten.length === 0) return [];
    return warning('unmet-request', `an override sets aside your own bound on \`${name}\``, {
      ...context,
      sites: [...beaten, ...overrides].map(siteOf),
      hints: ['change one of them, so that they agree'],
    });
  });
}

/** A lock has one version of a package for a platform, and none for each kernel or patch release. */
function linesForOtherMachines({ problem: { venv, lines, scope } }: VenvSolution): Diagnostic[] {
  return (venv.siblings.length > 1 ? lines : [])
    .filter(({ marker }) => variesByMachine(scope, marker) && isInForce(scope, marker) === false)
    .map((line) =>
      warning(
        'left-out',
        `\`${formatRequirement({ ...line, marker: undefined })}\` is left out, though its marker holds on some machines`,
        {
          venv: venv.name,
          package: line.name,
          sites: [siteOf(line)],
          details: ['a line with that marker contradicts another, and a lock has one version for a platform'],
          hints: ['allow a version that suits both, or use `universal = true`'],
        },
      ),
    );
}

export const solutionWarnings = (solution: VenvSolution, inputs: Inputs): Diagnostic[] =>
  [
    packagesOnBranches,
    localPackagesForOtherPythons,
    excludedUnderHashes,
    projectsFromIndex,
    overrideEffects,
    linesForOtherMachines,
  ].flatMap((find) => find(solution, inputs));
