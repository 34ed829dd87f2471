// Old pins stay when a package is added, so the new one may get an old release. This says so.

import { demandOf, type Pin, pinKey, releaseName } from '../../model/pin.ts';
import { isInForce } from '../../model/scope.ts';
import { prefersLowest } from '../../project/settings.ts';
import { isSatisfiable } from '../../standards/ranges.ts';
import { type Specifier, satisfies } from '../../standards/specifiers.ts';
import { compareVersionTexts } from '../../standards/versions.ts';
import { unique } from '../../support/collections.ts';
import { type Diagnostic, diagnosticsOf, note } from '../../support/diagnostics.ts';
import { listOf, quoted, shellWord } from '../../support/words.ts';
import { type GroupSolution, newestIn } from '../group/negotiate.ts';
import { namedPackages, type SolveGroup, solveFreeing } from '../preferences/free-pins.ts';
import { solveKeepingPins } from '../preferences/keep-pins.ts';
import { preferenceFor } from '../preferences/old-pins.ts';
import type { VenvSolver } from '../venv/solver.ts';
import { above, boundOn, isUnwantedPrerelease } from '../versions.ts';
import { forcedMoves } from './forced-moves.ts';

type Newest = Pick<Pin, 'name' | 'version'>;

/** The newest release of each package that a line newly names. It is looked up while the venv is being solved. */
export async function newestOfAdded(solver: VenvSolver): Promise<Newest[]> {
  const { oldLocks, lines, venv, upgrade, runsOn } = solver;
  const locked = new Set(oldLocks.flatMap(({ entries }) => entries.map(({ name }) => name)));
  if (locked.size === 0 || prefersLowest(runsOn.settings)) return [];
  const isLeftToChoose = (name: string): boolean =>
    !lines.some(
      (line) => line.name === name && (line.source || line.specifiers.some(({ operator }) => operator === '==')),
    );
  const added = [...namedPackages(solver)].filter(
    (name) =>
      !locked.has(name) && !venv.settings.exclude.includes(name) && !upgrade.moves(name) && isLeftToChoose(name),
  );
  if (added.length === 0) return [];
  try {
    return await (await solver.resolver()).newestReleases(added);
  } catch (cause) {
    // Solving meets the same fault, and reports it.
    diagnosticsOf(cause);
    return [];
  }
}

/** A note if a newly added package would get a higher version but for the old pins. */
export async function heldByOldPins(
  solve: SolveGroup,
  solved: GroupSolution,
  solver: VenvSolver,
  { name, version = '' }: Newest,
): Promise<Diagnostic[]> {
  const { venv, lines, scope } = solver;
  const taken = solved.venvs
    .get(venv)
    ?.byName.get(name)
    ?.find((pin) => pin.version && compareVersionTexts(version, pin.version) > 0);
  const asked = lines
    .filter((line) => line.name === name && isInForce(scope, line.marker))
    .flatMap(({ specifiers }) => specifiers);
  const newer = above(taken?.version ?? '');
  if (!taken || !isSatisfiable([...asked, ...newer])) return [];
  const preferences = [...solved.venvs.values()].flatMap(({ problem, pins }) =>
    pins.filter((pin) => pin.version && pin.name !== name).map((pin) => preferenceFor(problem, pin)),
  );
  const ranges: Specifier[][] = satisfies(version, asked) ? [[{ operator: '==', version }], newer] : [newer];
  for (const range of ranges) {
    const trial = await solveFreeing(solve, [{ venv, demand: boundOn(taken, ...range) }], preferences, {
      onlyBlamed: true,
    });
    const higher = trial.solved && newestIn(trial, venv, taken);
    if (!trial.solved || !higher || isUnwantedPrerelease(higher)) continue;
    const wasKept = (old: Pin): boolean =>
      solved.venvs.get(venv)?.pins.some((pin) => pinKey(pin) === pinKey(old)) ?? false;
    const least = await solveKeepingPins(solve, [{ venv, demand: demandOf(higher, 'constraint') }], preferences);
    const causes = (await forcedMoves(least.solved ? least : trial, solver)).filter(
      ({ old, cause }) => cause && wasKept(old),
    );
    if (causes.length === 0) return [];
    const pins = listOf(causes.map(({ old }) => quoted(releaseName(old))));
    const flags = `-P ${name}==${higher.version}${solved.venvs.size > 1 ? ` -e ${shellWord(venv.tableName)}` : ''}`;
    const verb = causes.length > 1 ? 'hold' : 'holds';
    const message = `\`${name}\` is locked at ${taken.version}: the locked ${pins} ${verb} ${higher.version} back`;
    const details = unique(causes.flatMap(({ cause }) => cause ?? []));
    const hints = [`\`reqs fix ${flags}\` takes it, and moves what it must`];
    return [note('held-back', message, { venv: venv.name, package: name, details, hints })];
  }
  return [];
}
