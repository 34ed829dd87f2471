// The files of the `overrides` key, whose lines replace the bounds that packages put on each other.
import { type Flattened, flatten, siteOf } from '../requirements/flatten.ts';
import { IncludeGraph } from '../requirements/include-graph.ts';
import { resolvePath } from '../requirements/locations.ts';
import type { Reader } from '../requirements/reader.ts';
import { error, type Site } from '../support/diagnostics.ts';
import type { Project } from './config.ts';
import { findLine } from './pyproject.ts';
import type { Settings } from './settings.ts';

export type Overrides = Pick<Flattened, 'lines' | 'diagnostics'>;

function readOverrides(
  { root, pyproject }: Project,
  written: string,
  reader: Reader,
  env: NodeJS.ProcessEnv,
): Overrides {
  const graph = new IncludeGraph(
    reader,
    () => undefined,
    env,
    () => false,
  );
  const node = graph.add(resolvePath(root, written));
  if (!node) {
    const missing = error('missing-input', `the overrides file \`${written}\` does not exist`, {
      sites: [findLine(pyproject, written)],
      hints: ['create it, or correct the path, which counts from the folder of `pyproject.toml`'],
    });
    return { lines: [], diagnostics: [missing] };
  }
  const { lines, options, includes, remoteIncludes, diagnostics } = flatten(node, root);
  const strays: Site[] = [
    ...lines.filter(({ name, source }) => name === '' || source?.editable).map(siteOf),
    ...options.map(siteOf),
    ...includes.filter(({ include }) => include.entry.flag === '-c').map(({ include }) => include.entry.origin),
    ...remoteIncludes.map(({ entry }) => entry.origin),
  ];
  const refusals = strays.map((site) =>
    error('malformed-line', 'an overrides file takes only named requirements, and `-r` of local files', {
      sites: [site],
      hints: ['write `name>=1` or `name @ URL`; anything else belongs in an `.in` file'],
    }),
  );
  return { lines, diagnostics: [...graph.diagnostics, ...diagnostics, ...refusals] };
}

/** Gives the overrides of some settings, and reads each file once. */
export function overridesReader(reader: Reader, env: NodeJS.ProcessEnv) {
  const known = new Map<string, Overrides>();
  return (project: Project, { overrides = [] }: Settings): Overrides => {
    const files = overrides.map((written) => {
      const key = `${project.root}\n${written}`;
      const read = known.get(key) ?? readOverrides(project, written, reader, env);
      known.set(key, read);
      return read;
    });
    return { lines: files.flatMap(({ lines }) => lines), diagnostics: files.flatMap(({ diagnostics }) => diagnostics) };
  };
}
