// The files of the `overrides` key, whose lines replace the bounds that packages put on each other.
import { type Flattened, flatten, siteOf } from '../requirements/flatten.ts';
import { IncludeGraph } from '../requirements/include-graph.ts';
import { resolvePath } from '../requirements/locations.ts';
import type { Reader } from '../requirements/reader.ts';
import { memoize } from '../support/collections.ts';
import { error, type Site } from '../support/diagnostics.ts';
import type { Project } from './config.ts';
import type { Venv } from './workspace.ts';

export type Overrides = Pick<Flattened, 'lines' | 'diagnostics'>;

function readOverrides(root: string, written: string, reader: Reader, env: NodeJS.ProcessEnv): Overrides | undefined {
  const graph = new IncludeGraph(reader, env);
  const node = graph.add(resolvePath(root, written));
  if (!node) return undefined;
  const { lines, options, includes, remoteIncludes, diagnostics } = flatten(node, root);
  const unsupported: Site[] = [
    ...lines.filter(({ name, source }) => name === '' || source?.editable).map(siteOf),
    ...options.map(siteOf),
    ...includes.filter(({ include }) => include.entry.flag === '-c').map(({ include }) => include.entry.origin),
    ...remoteIncludes.map(({ entry }) => entry.origin),
  ];
  const refusals = unsupported.map((site) =>
    error('malformed-line', 'an overrides file takes only named requirements, and `-r` of local files', {
      sites: [site],
      hints: ['write `name>=1` or `name @ URL`; anything else belongs in an `.in` file'],
    }),
  );
  return { lines, diagnostics: [...graph.diagnostics, ...diagnostics, ...refusals] };
}

function missingOverrides(project: Project, venv: Venv, written: string): Overrides {
  const table = project.venvs.find(({ name }) => name === venv.name) ?? venv;
  const missing = error('missing-input', `the overrides file \`${written}\` does not exist`, {
    sites: [table.siteOf('overrides', written)],
    hints: ['create it, or correct the path, which counts from the folder of `pyproject.toml`'],
  });
  return { lines: [], diagnostics: [missing] };
}

/** Gives a venv's overrides in one of its projects, and reads each file once. */
export function overridesReader(reader: Reader, env: NodeJS.ProcessEnv) {
  const readIn = memoize((root: string) => memoize((written: string) => readOverrides(root, written, reader, env)));
  return (project: Project, venv: Venv): Overrides => {
    const files = (venv.settings.overrides ?? []).map(
      (written) => readIn(project.root)(written) ?? missingOverrides(project, venv, written),
    );
    return { lines: files.flatMap(({ lines }) => lines), diagnostics: files.flatMap(({ diagnostics }) => diagnostics) };
  };
}
