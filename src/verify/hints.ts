import type { Inputs } from '../project/inputs.ts';
import type { Target, Venv } from '../project/workspace.ts';
import type { Line } from '../requirements/flatten.ts';
import { unique, uniqueBy } from '../support/collections.ts';
import { where } from '../support/diagnostics.ts';
import { listOf, quoted, shellWord } from '../support/words.ts';

export const fixCommand = ({ ownName }: Venv, flags = ''): string =>
  quoted(`reqs fix --venv-relpath=${shellWord(ownName)}${flags}`);

function targetsReaching(inputs: Inputs, venv: Venv, { origin }: Line): Target[] {
  return venv.targets.filter((target) => inputs.ofTarget(target).lines.some((line) => line.origin === origin));
}

/** Says who else reads the lines' files, and so would feel an edit. */
export function sharedFileHints(inputs: Inputs, venvs: Venv[], lines: Line[]): string[] {
  return uniqueBy(lines, ({ file }) => file).flatMap(({ file }) => {
    const others = unique(inputs.venvsReaching(file).map(({ tableName }) => tableName)).filter(
      (name) => !venvs.some(({ tableName }) => tableName === name),
    );
    return others.length > 0 ? [`\`${file.label}\` is shared: an edit also affects ${listOf(others.map(quoted))}`] : [];
  });
}

export function looseningHint(lines: Line[]): string {
  const bounded = lines.filter(({ specifiers, source }) => specifiers.length > 0 || source);
  const places = (some: Line[]): string => listOf(unique(some.map(({ origin }) => where(origin))), 'or');
  return bounded.length > 0 ? `loosen or remove ${places(bounded)}` : `remove ${places(lines)}`;
}

/** What the user can do about lines of one venv that collide. */
export function conflictHints(inputs: Inputs, venv: Venv, lines: Line[]): string[] {
  const hints = [looseningHint(lines)];
  const reach = lines.map((line) => targetsReaching(inputs, venv, line));
  // Splitting the venv helps only if no single target holds all the lines.
  if (!venv.targets.some((target) => reach.every((targets) => targets.includes(target)))) {
    const fewest = reach.toSorted((a, b) => a.length - b.length)[0] ?? [];
    hints.push(
      `or move ${listOf(fewest.map(({ name }) => quoted(name)))} to a venv of ${fewest.length > 1 ? 'their' : 'its'} own`,
    );
  }
  return [...hints, ...sharedFileHints(inputs, [venv], lines)];
}
