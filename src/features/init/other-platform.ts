// `check` lets a compiled file be for any platform, and `fix` makes it for this one. The markers of the target's lines
// may show that it was made on or for another.
import { expectedEnvironment } from '../../lockfile/venv-environment.ts';
import { isInForce, isLeftOpen, scopeOf } from '../../model/scope.ts';
import type { Target } from '../../project/workspace.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { groupBy } from '../../support/collections.ts';
import type { Compilation } from './candidate.ts';

export const ADOPT_THERE =
  'adopt a lock for another Python or platform in that environment, or name its Python in `.python-version`';

export const pinForElsewhere = (name: string): string =>
  `its pin of \`${name}\` is for another Python or platform, and \`fix\` would drop it`;

/** The reason to leave the lock out, if there is one. */
export function signOfOtherPlatform({ tool, file, lock }: Compilation, target: Target, trial: Snapshot) {
  const { settings, firstVenv } = target;
  if (!tool || settings.universal || settings.python_platform) return undefined;
  const here = scopeOf(expectedEnvironment(firstVenv));
  const asChecked = scopeOf({ python: settings.python_version });
  const lines = trial.inputs.ofTarget(target).lines.filter(({ role, name }) => role === 'requirement' && name);
  const byName = groupBy(lines, ({ name }) => name);
  const isOnlyElsewhere = (name: string): boolean =>
    byName.get(name)?.every(({ marker }) => isInForce(here, marker) === false) ?? false;
  // pip-compile copies a line's marker to its pin, which has been looked at already.
  const pins = tool === 'uv' && file.annotation ? lock.pins : [];
  const surplus = pins.find(({ name, parents }) => parents.length === 0 && isOnlyElsewhere(name));
  if (surplus) return pinForElsewhere(surplus.name);
  const pinned = [...lock.pins, ...trial.locks.includedPins(target)].map(({ name }) => name);
  const known = new Set([...pinned, ...file.omitted, ...settings.exclude]);
  const lacking = lines.find(
    ({ name, marker, source }) =>
      marker && !source && !known.has(name) && isLeftOpen(asChecked, marker) && isInForce(here, marker),
  );
  return (
    lacking && `it lacks \`${lacking.name}\`, which is asked for here, so it may be for another Python or platform`
  );
}
