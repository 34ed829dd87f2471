// Which lists of `pyproject.toml` a target's table names, for the commands that edit them.
import type { ListName } from '../requirements/declared.ts';
import { normalizeName } from '../standards/names.ts';
import { DEPENDENCIES, howGiven, keysOfList, namesOfKind } from './pyproject-lists.ts';
import type { Target } from './workspace.ts';

export interface OwnList extends ListName {
  /** The path of the `pyproject.toml`. */
  path: string;
  /** The keys that lead to the list, as written. `dependencies` and `requires` need not be there yet. */
  keys: string[];
}

/** The static lists that the table names itself: the dependencies, then extras, groups and what the build requires. */
export function ownLists({ table }: Target): OwnList[] {
  if (!table) return [];
  const { pyproject, project, extras, groups, build } = table;
  const named = (kind: ListName['kind'], names: string[]): ListName[] =>
    names.map((name) => ({ kind, name: normalizeName(name) }));
  return [
    ...(project ? [DEPENDENCIES] : []),
    ...named('extra', extras === 'all' ? namesOfKind(pyproject, 'extra') : extras),
    ...named('group', groups),
    ...named('build', build ? [''] : []),
  ]
    .filter(({ kind }) => howGiven(pyproject, kind) === 'static')
    .flatMap((list) => keysOfList(pyproject, list).map((keys) => ({ ...list, path: pyproject.path, keys })));
}
