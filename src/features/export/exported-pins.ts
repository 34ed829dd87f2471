// What goes into each pylock file. The resolver tells what a lock in the style of pip-compile or uv does not record:
// the name of a local package, and the version of an excluded one.

import { placeOf } from '../../lockfile/formats/compiled/pin-text.ts';
import { demandOf, type LocatedPin, type Pin } from '../../model/pin.ts';
import { mayHold } from '../../model/scope.ts';
import type { Target, Venv } from '../../project/workspace.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { openVenvResolver } from '../../solve/venv/problem.ts';
import { memoize, sortedUnique } from '../../support/collections.ts';
import { fail } from '../../support/diagnostics.ts';
import type { Tools } from '../../tools/tools.ts';
import { isSupplied, recordedPins } from './recorded-pins.ts';
import { unrecordedPackages } from './unrecorded-packages.ts';

export interface ExportedPins {
  pins: LocatedPin[];
  /** The excluded packages that are needed, and that the file will not have. */
  leftOut: string[];
}

/** The venv's solution with every locked version kept. */
async function solveAsLocked(snapshot: Snapshot, venv: Venv, tools: Tools): Promise<Pin[]> {
  const { resolver, lines, scope } = await openVenvResolver(snapshot, venv, tools);
  const locked = venv.targets
    .flatMap((target) => recordedPins(snapshot.locks, target))
    .filter(({ version, marker }) => version && mayHold(scope, marker))
    .map((pin) => demandOf(pin, 'constraint'));
  const result = await resolver.solve({ demands: [...lines, ...locked], skipNeeds: true });
  if (result.solved) return result.pins;
  return fail(
    'compile-failed',
    'the locks do not record all that a pylock file needs, and their versions do not resolve',
    {
      venv: venv.ownName,
      details: result.explanation,
      hints: ['run `reqs fix --force`'],
    },
  );
}

export async function exportedPins(
  snapshot: Snapshot,
  venv: Venv,
  targets: Target[],
  tools: Tools,
): Promise<Map<Target, ExportedPins>> {
  const solutionOf = memoize((sibling: Venv) => solveAsLocked(snapshot, sibling, tools));
  /** From the first platform that has any. */
  async function solved(matches: (pin: Pin) => boolean): Promise<Pin[]> {
    for (const sibling of venv.siblings) {
      const found = (await solutionOf(sibling)).filter(matches);
      if (found.length > 0) return found;
    }
    return [];
  }

  async function withName(pin: LocatedPin): Promise<LocatedPin> {
    if (pin.name || !pin.source) return pin;
    const place = placeOf(pin.source);
    const [named] = await solved(({ source }) => source !== undefined && placeOf(source) === place);
    if (named) return { ...pin, name: named.name };
    return fail('compile-failed', 'a pylock file needs the name of this package, and the resolver did not give it', {
      sites: [pin.origin],
      hints: ['run `reqs fix --force`'],
    });
  }

  async function exportOf(target: Target): Promise<ExportedPins> {
    const { needed, possible } = unrecordedPackages(snapshot, target);
    const { label = '', entries = [] } = snapshot.locks.of(target) ?? {};
    const pins = await Promise.all(recordedPins(snapshot.locks, target).map(withName));
    const excluded = [...needed, ...entries.filter(({ isExcluded }) => isExcluded).map(({ name }) => name)];
    for (const name of [...needed.filter(isSupplied), ...possible]) {
      const found = await solved((pin) => pin.name === name);
      if (found.length > 0) excluded.push(name);
      if (isSupplied(name))
        pins.push(...found.map((pin) => ({ ...pin, origin: { file: label, line: 1, text: name } })));
    }
    return { pins, leftOut: sortedUnique(excluded).filter((name) => !pins.some((pin) => pin.name === name)) };
  }
  return new Map(await Promise.all(targets.map(async (target) => [target, await exportOf(target)] as const)));
}
