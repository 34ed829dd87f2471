// What an include means when it names a lock or an unlock that reqs writes.
import type { OutputLookup } from '../requirements/include-graph.ts';
import { groupBy } from '../support/collections.ts';
import { isFile } from '../support/files.ts';
import { pathKey } from '../support/paths.ts';
import type { Target, Venv, Workspace } from './workspace.ts';

/** Of the cells of one target, those that match the including venv's Python and platform. */
function cellsFor({ settings }: Venv, targets: Target[]): Target[] {
  const fits = ({ firstVenv: { cell } }: Target): boolean =>
    (cell?.python ?? settings.python_version) === settings.python_version &&
    (cell?.platform ?? settings.python_platform) === settings.python_platform;
  return targets.length > 1 ? targets.filter(fits) : targets;
}

function lookupAmong({ targets }: Workspace, venvs: [Venv, ...Venv[]]): OutputLookup {
  const locks = new Map(targets.map(({ lock }) => [pathKey(lock), lock]));
  const inputs = new Set(targets.filter(({ table }) => table).map(({ input }) => input));
  const byPlainName = groupBy(targets, ({ stem, settings }) => pathKey(stem + settings.lock_suffix));
  // A project that comes from pip-tools says `-r base.txt` whatever `lock_suffix` is.
  const namesOf = ({ lock, stem, settings, earlierLocks }: Target): string[] => [
    lock,
    ...[settings.lock_suffix, '.lock', '.txt'].map((suffix) => stem + suffix),
    ...earlierLocks.filter((path) => !locks.has(pathKey(path))),
  ];
  const siblings = new Map(
    venvs
      .flatMap((venv) => venv.targets)
      .flatMap((target) => namesOf(target).map((path) => [pathKey(path), target] as const)),
  );
  return (path, isDeclared) => {
    const sibling = siblings.get(pathKey(path));
    const isGuess = sibling && path !== sibling.lock && !path.endsWith(sibling.settings.lock_suffix);
    if (sibling && !(isGuess && isDeclared)) return { path: sibling.input, output: 'lock' };
    const lock = locks.get(pathKey(path));
    if (lock) return lock === path ? undefined : { path: lock };
    // The line says `prod.lock`, but a matrix or `lock_path` puts that lock of another venv elsewhere.
    const moved = byPlainName.get(pathKey(path));
    if (moved) {
      const [match, second] = cellsFor(venvs[0], moved);
      return match && !second ? { path: match.lock } : { path, candidates: moved.map(({ lock }) => lock) };
    }
    const input = path.replace(/\.unlock$/, '.in');
    return input !== path && (inputs.has(input) || isFile(input)) ? { path: input, output: 'unlock' } : undefined;
  };
}

/** `venvs` are those that list the including target. Most includes name an `.in` file, which is never an output. */
export function outputLookup(workspace: Workspace, venvs: [Venv, ...Venv[]]): OutputLookup {
  let lookUp: OutputLookup | undefined;
  return (path, isDeclared) => {
    if (path.endsWith('.in')) return undefined;
    lookUp ??= lookupAmong(workspace, venvs);
    return lookUp(path, isDeclared);
  };
}
