// A local package's `requires-python`, where its `pyproject.toml` states it.
import { tryParse } from '../standards/cursor.ts';
import { parseSpecifiers, satisfies } from '../standards/specifiers.ts';
import { tableAt } from '../support/collections.ts';
import { orUndefined, type Site } from '../support/diagnostics.ts';
import { isFile } from '../support/files.ts';
import type { Inputs } from './inputs.ts';
import { currentToml } from './pyproject.ts';
import { siteAt } from './toml-positions.ts';

/** The range and its line, if it excludes that Python. `3.10` is excluded only if every `3.10.x` is. */
export function unmetRequiresPython(
  path: string,
  python: string,
  { reader, workspace }: Inputs,
): { range: string; site: Site } | undefined {
  const toml = isFile(path) ? orUndefined(() => currentToml(path, reader, workspace.projects)) : undefined;
  const range = toml && tableAt(toml.data, 'project')['requires-python'];
  if (!toml || typeof range !== 'string') return undefined;
  const clauses = tryParse(parseSpecifiers, range) ?? [];
  const named = clauses
    .map(({ version }) => version)
    .filter((version) => version.startsWith(`${python}.`) && !version.endsWith('*'));
  const releases = python.split('.').length > 2 ? [python] : [`${python}.0`, `${python}.99`, ...named];
  if (clauses.every((clause) => releases.some((release) => satisfies(release, [clause])))) return undefined;
  return { range, site: siteAt(toml, ['project', 'requires-python']) };
}
